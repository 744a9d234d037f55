const EVENTS: readonly unknown[] = ["uncaughtException", "unhandledRejection"];
/** The whole text, less spaces and semicolons, of the two handlers in TensorFlow.js's loader. */
const RETHROWS = /^function\((\w+)\)\{(throw\1|if\(!\(\1instanceof\w+\)\)\{?throw\1\}?)\}$/;

/**
 * Runs `start`, and takes off the process the handlers that TensorFlow.js puts there meanwhile. They throw again
 * whatever they are given, which ends a program that handles such errors itself. They are known by their text, since
 * the program may add its own while this waits.
 */
export async function withoutRethrowingHandlers<T>(start: () => Promise<T>): Promise<T> {
  const watch = (event: string, handler: () => void): void => {
    if (!EVENTS.includes(event) || !RETHROWS.test(String(handler).replace(/[\s;]/g, ""))) return;
    // This is called just before the handler is added.
    queueMicrotask(() => process.off(event, handler));
  };
  globalThis.process?.on?.("newListener", watch);
  try {
    return await start();
  } finally {
    globalThis.process?.off?.("newListener", watch);
  }
}
