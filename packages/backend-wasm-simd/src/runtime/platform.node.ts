import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import type { Platform } from "./platform.ts";

/** Loads a module on first use, which keeps importing the backend quick. */
const builtIn = createRequire(import.meta.url);

const RELAXED_SIMD = "experimental-wasm-relaxed-simd";
/** From Node 21 on it is always there. */
const NEEDS_SWITCH = process.versions.v8.startsWith("11.3.") && !process.execArgv.includes(`--${RELAXED_SIMD}`);

const PRELUDE = 'const listen = (handler) => require("node:worker_threads").parentPort.on("message", handler);';
const neverSet = new Int32Array(new SharedArrayBuffer(4));

export const platform: Platform = {
  sharesMemory: true,
  cores: availableParallelism(),
  spawn(source, onLost) {
    const { Worker } = builtIn("node:worker_threads") as typeof import("node:worker_threads");
    try {
      // The process's own flags, such as loaders and preloads, are of no use to it.
      const worker = new Worker(PRELUDE + source, { eval: true, execArgv: [], env: {} });
      worker.on("error", onLost).on("exit", onLost).unref();
      return { post: (message) => worker.postMessage(message), stop: () => void worker.terminate() };
    } catch {
      return undefined;
    }
  },
  withRelaxedSimd(compile) {
    if (!NEEDS_SWITCH) return compile();
    const { setFlagsFromString } = builtIn("node:v8") as typeof import("node:v8");
    // A module keeps the features that it was compiled with, so nothing else in the process need see the switch.
    setFlagsFromString(`--${RELAXED_SIMD}`);
    try {
      return compile();
    } finally {
      setFlagsFromString(`--no-${RELAXED_SIMD}`);
    }
  },
  // `fill` is the one copy from shared memory that is a plain memcpy.
  copyBytes: ({ buffer, byteOffset, byteLength }) =>
    Buffer.allocUnsafeSlow(byteLength).fill(new Uint8Array(buffer, byteOffset, byteLength)).buffer as ArrayBuffer,
  pause() {
    Atomics.wait(neverSet, 0, 0, 0.05);
  },
};
