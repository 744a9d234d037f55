import type { Platform } from "./platform.ts";

export const platform: Platform = {
  sharesMemory: globalThis.crossOriginIsolated === true,
  cores: globalThis.navigator?.hardwareConcurrency ?? 1,
  spawn(source, onLost) {
    const prelude = "const listen = (handler) => { onmessage = (event) => handler(event.data); };";
    try {
      const worker = new Worker(URL.createObjectURL(new Blob([prelude, source], { type: "text/javascript" })));
      worker.onerror = onLost;
      return { post: (message) => worker.postMessage(message), stop: () => worker.terminate() };
    } catch {
      return undefined;
    }
  },
  withRelaxedSimd: (compile) => compile(),
  // A page's main thread may not sleep.
  pause() {},
};
