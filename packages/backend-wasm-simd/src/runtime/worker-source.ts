import { CONTROL } from "./control-block.ts";

/** What the pool sends: first the memory, then modules to take or to drop. */
export type WorkerMessage =
  | { readonly memory: WebAssembly.Memory; readonly thread: number; readonly mailSoFar: number }
  | { readonly id: number; readonly module?: WebAssembly.Module };

const word = (address: number): number => address / 4;

/**
 * A worker's whole program, given `listen(handler)` for its messages. It is text so that no bundler need know of it.
 * Between messages it helps with jobs or sleeps; it goes back to its event loop only when it has mail.
 */
export const WORKER_SOURCE: string = `
const helpers = new Map();
let memory, words, thread, mailRead;
function serve() {
  while (Atomics.load(words, ${word(CONTROL.mail)}) === mailRead) {
    const id = Atomics.load(words, ${word(CONTROL.ticket) + 1});
    try {
      helpers.get(id)?.(thread, id);
    } catch {
      Atomics.store(words, ${word(CONTROL.broken)}, 1);
    }
    const wake = Atomics.load(words, ${word(CONTROL.wake)});
    if (Atomics.load(words, ${word(CONTROL.ticket) + 1}) !== id || Atomics.load(words, ${word(CONTROL.mail)}) !== mailRead) continue;
    Atomics.add(words, ${word(CONTROL.sleepers)}, 1);
    Atomics.wait(words, ${word(CONTROL.wake)}, wake);
    Atomics.sub(words, ${word(CONTROL.sleepers)}, 1);
  }
}
listen((message) => {
  if (message.memory) {
    ({ memory, thread, mailSoFar: mailRead } = message);
    words = new Int32Array(memory.buffer);
  } else {
    const env = { memory, remainder: (a, b) => a % b, fail() {}, stall() {} };
    if (message.module) helpers.set(message.id, new WebAssembly.Instance(message.module, { math: Math, env }).exports.help);
    else helpers.delete(message.id);
    mailRead++;
  }
  serve();
});
`;
