import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { addressSpaceLeft, cpuQuota } from "./linux-limits.ts";
import type { Platform } from "./platform.ts";

/** Loads a module on first use, which keeps importing the backend quick. */
const builtIn = createRequire(import.meta.url);

const PRELUDE = 'const listen = (handler) => require("node:worker_threads").parentPort.on("message", handler);';
const neverSet = new Int32Array(new SharedArrayBuffer(4));

/** A worker reserves most of this, and the engine ends the whole process if it cannot. */
const WORKER_ADDRESS_SPACE = 2 ** 30;

let cores: number | undefined;
let liveWorkers = 0;

function switchRelaxedSimd(isOn: boolean): void {
  const { setFlagsFromString } = builtIn("node:v8") as typeof import("node:v8");
  setFlagsFromString(`--${isOn ? "" : "no-"}experimental-wasm-relaxed-simd`);
}

export const platform: Platform = {
  sharesMemory: true,
  mayForbidWorkers: () => "permission" in process || addressSpaceLeft() < WORKER_ADDRESS_SPACE,
  addressSpaceLeft,
  memoryRemedy:
    "it needs 10 GiB of address space, so raise `ulimit -v`, start Node 20.15 or later with --disable-wasm-trap-handler",
  cores() {
    // Node 20 counts the cores that the process may run on, whatever its quota.
    cores ??= Math.max(1, Math.min(availableParallelism(), Math.floor(cpuQuota())));
    return cores;
  },
  spawn(source, onLost) {
    // Those that are still starting have not taken their share yet.
    if (addressSpaceLeft() < (liveWorkers + 1) * WORKER_ADDRESS_SPACE) return undefined;
    const { Worker } = builtIn("node:worker_threads") as typeof import("node:worker_threads");
    try {
      // The process's own flags, such as loaders and preloads, are of no use to it.
      const worker = new Worker(PRELUDE + source, { eval: true, execArgv: [], env: {} });
      liveWorkers++;
      worker.on("error", () => onLost(false));
      worker.on("exit", () => {
        liveWorkers--;
        onLost(false);
      });
      worker.unref();
      return { post: (message) => worker.postMessage(message), stop: () => void worker.terminate() };
    } catch {
      return undefined;
    }
  },
  // From Node 21 on it is always there.
  switchRelaxedSimd: process.versions.v8.startsWith("11.3.") ? switchRelaxedSimd : undefined,
  // `fill` is the one copy from shared memory that is a plain memcpy.
  copyBytes: ({ buffer, byteOffset, byteLength }) =>
    Buffer.allocUnsafeSlow(byteLength).fill(new Uint8Array(buffer, byteOffset, byteLength)).buffer as ArrayBuffer,
  pause() {
    Atomics.wait(neverSet, 0, 0, 0.05);
  },
};
