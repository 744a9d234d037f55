import type { Platform } from "./platform.ts";

const PRELUDE = "const listen = (handler) => { onmessage = (event) => handler(event.data); };";

/** A worker, unless the page's policy is known at once to forbid it. Its error event would come only in a later task. */
function startWorker(url: string): Worker | undefined {
  const violations = globalThis.ReportingObserver && new ReportingObserver(() => {}, { types: ["csp-violation"] });
  violations?.observe();
  try {
    const worker = new Worker(url);
    const isEnforced = ({ body }: Report): boolean => (body as { disposition?: string }).disposition === "enforce";
    return violations?.takeRecords().some(isEnforced) ? undefined : worker;
  } catch {
    return undefined;
  } finally {
    violations?.disconnect();
  }
}

export const platform: Platform = {
  sharesMemory: globalThis.crossOriginIsolated === true,
  mayForbidWorkers: () => true,
  addressSpaceLeft: () => Number.POSITIVE_INFINITY,
  memoryRemedy: "close other pages",
  cores: () => globalThis.navigator?.hardwareConcurrency ?? 1,
  spawn(source, onLost) {
    const worker = startWorker(URL.createObjectURL(new Blob([PRELUDE, source], { type: "text/javascript" })));
    if (!worker) return undefined;
    // A script that ran and threw gives an ErrorEvent, and one that could not be loaded a plain event.
    worker.onerror = (event) => onLost(!(event instanceof ErrorEvent));
    return { post: (message) => worker.postMessage(message), stop: () => worker.terminate() };
  },
  // A page's main thread may not sleep.
  pause() {},
};
