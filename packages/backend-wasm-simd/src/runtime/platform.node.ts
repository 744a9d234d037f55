import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { Platform } from "./platform.ts";

const PRELUDE = 'const listen = (handler) => require("node:worker_threads").parentPort.on("message", handler);';
const neverSet = new Int32Array(new SharedArrayBuffer(4));

export const platform: Platform = {
  sharesMemory: true,
  cores: availableParallelism(),
  spawn(source, onLost) {
    try {
      // The process's own flags, such as loaders and preloads, are of no use to it.
      const worker = new Worker(PRELUDE + source, { eval: true, execArgv: [], env: {} });
      worker.on("error", onLost).on("exit", onLost).unref();
      return { post: (message) => worker.postMessage(message), stop: () => void worker.terminate() };
    } catch {
      return undefined;
    }
  },
  pause() {
    Atomics.wait(neverSet, 0, 0, 0.05);
  },
};
