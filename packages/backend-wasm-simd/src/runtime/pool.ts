import { BackendError } from "@tensorloom/ir/internal";
import { platform } from "#platform";
import { CONTROL } from "./control-block.ts";
import type { Heap } from "./heap.ts";
import { Pacer } from "./pacer.ts";
import type { WorkerHandle } from "./platform.ts";
import { WORKER_SOURCE, type WorkerMessage } from "./worker-source.ts";

/** Workers keep this many modules; one that was dropped is sent again when it runs. */
const MODULES_KEPT = 64;
/** Starting a worker costs about this much, so a process that does less parallel work in all is better off without. */
const CYCLES_BEFORE_STARTING = 5e7;
/** Where workers keep dying, calls go on without. */
const MOST_LOSSES = 3;
/** A chunk is a small share of a job, so a worker this late is dead. The wait grows with the call's own length. */
const PATIENCE_MS = 10_000;
/** A longer gap between two looks at the clock means that the whole process was suspended. */
const LONGEST_GAP_MS = 100;

/** The worker threads. They start once there has been enough work, and never keep the process alive. */
export class Pool {
  readonly #heap: Heap;
  #workers: WorkerHandle[] = [];
  /** The ids of the modules that workers have, oldest first. */
  readonly #sent = new Set<number>();
  #cyclesSoFar = 0;
  #losses = 0;
  #isForbidden = false;
  #isPolicyTested = false;
  readonly #pacer = new Pacer();
  /** The id of the module that is running. */
  #running = 0;
  #callStart = 0;
  #jobStart = 0;
  #wait = { allowed: 0, lastLook: 0, paysUntil: 0 };

  constructor(heap: Heap) {
    this.#heap = heap;
  }

  /** Whether there are workers or can be, as far as is known. */
  get hasThreads(): boolean {
    return platform.sharesMemory && !this.#isForbidden && this.#losses < MOST_LOSSES;
  }

  /** Starts the first worker ahead of the work, where that is the only way to learn that it is forbidden. */
  testPolicy(): void {
    if (!this.#isPolicyTested && platform.mayForbidWorkers()) this.#growTo(1);
    this.#isPolicyTested = true;
  }

  /** Readies the workers for a call of a module that has parallel jobs. */
  enlist(id: number, module: WebAssembly.Module, threads: number, cycles: number): void {
    this.#running = id;
    this.#callStart = performance.now();
    this.#cyclesSoFar += cycles;
    if (this.#sent.has(id) || this.#cyclesSoFar < CYCLES_BEFORE_STARTING) return;
    this.#growTo(threads - 1);
    // Only the first workers get it, since its scratch space is laid out for that many.
    this.#send((thread) => ({ id, module: thread < threads ? module : undefined }));
    this.#sent.add(id);
    if (this.#sent.size > MODULES_KEPT) this.forget(this.#sent.values().next().value as number);
  }

  forget(id: number): void {
    if (this.#sent.delete(id)) this.#send(() => ({ id }));
  }

  #growTo(count: number): void {
    const { memory, words } = this.#heap;
    while (this.hasThreads && this.#workers.length < count) {
      const worker = platform.spawn(WORKER_SOURCE, (isForbidden) => {
        this.#isForbidden ||= isForbidden;
        if (this.#workers.includes(worker as WorkerHandle)) this.#disband();
      });
      if (!worker) {
        this.#isForbidden = this.#workers.length === 0;
        return;
      }
      worker.post({ memory, thread: this.#workers.push(worker), mailSoFar: Atomics.load(words, CONTROL.mail / 4) });
    }
  }

  #send(messageFor: (thread: number) => WorkerMessage): void {
    const { words } = this.#heap;
    Atomics.add(words, CONTROL.mail / 4, 1);
    for (const [i, worker] of this.#workers.entries()) worker.post(messageFor(i + 1));
    Atomics.add(words, CONTROL.wake / 4, 1);
    Atomics.notify(words, CONTROL.wake / 4);
  }

  /** Stops every worker. The next call starts new ones. */
  #disband(): void {
    this.#losses++;
    for (const worker of this.#workers.splice(0)) worker.stop();
    this.#sent.clear();
    Atomics.store(this.#heap.words, CONTROL.broken / 4, 0);
  }

  /** Called with 0 as a job starts, and then with 1, 2 and so on for as long as workers keep the caller waiting. */
  stall(count: number): void {
    if (count === 0) this.#startJob();
    else this.#awaitWorkers(count === 1);
  }

  #startJob(): void {
    this.#jobStart = performance.now();
    this.#heap.words[CONTROL.module / 4] = this.#pacer.wantsWorkers(this.#jobStart) ? this.#running : 0;
  }

  /** When the caller would have finished the job by itself, going by the chunks that it has done. */
  #endIfAlone(now: number): number {
    const { words } = this.#heap;
    const ownChunks = Atomics.load(words, CONTROL.ticket / 4) & 0xffff;
    const otherChunks = Atomics.load(words, CONTROL.finished / 4) + this.#workers.length;
    return now + ((now - this.#jobStart) * otherChunks) / ownChunks;
  }

  #awaitWorkers(isFirstLook: boolean): void {
    const now = performance.now();
    if (isFirstLook) {
      const allowed = PATIENCE_MS + 10 * (now - this.#callStart);
      this.#wait = { allowed, lastLook: now, paysUntil: this.#endIfAlone(now) };
    }
    if (now > this.#wait.paysUntil) this.#pacer.lose(now - Math.max(this.#wait.lastLook, this.#wait.paysUntil), now);
    this.#wait.allowed -= Math.min(now - this.#wait.lastLook, LONGEST_GAP_MS);
    this.#wait.lastLook = now;
    if (this.#wait.allowed < 0 || Atomics.load(this.#heap.words, CONTROL.broken / 4)) {
      this.#disband();
      throw new BackendError("a worker thread died during the call, so shared variables may be partly updated");
    }
    platform.pause();
  }
}
