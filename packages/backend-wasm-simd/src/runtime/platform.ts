import type { TypedArray } from "@tensorloom/ir/internal";
import type { WorkerMessage } from "./worker-source.ts";

export interface WorkerHandle {
  post(message: WorkerMessage): void;
  stop(): void;
}

/** What differs between Node and a browser. */
export interface Platform {
  /** Whether threads can share memory. */
  readonly sharesMemory: boolean;
  /** Whether a policy or a limit may be in force that forbids workers, which starting one will show. */
  mayForbidWorkers(): boolean;
  /** In bytes; Infinity where no limit is known. */
  addressSpaceLeft(): number;
  /** What a user can do when the engine reserves no memory. */
  readonly memoryRemedy: string;
  /** How many threads can run at once. */
  cores(): number;
  /**
   * Starts a worker whose source may call `listen(handler)`. Where workers are forbidden, it gives nothing or says so
   * later through `onLost`.
   */
  spawn(source: string, onLost: (isForbidden: boolean) => void): WorkerHandle | undefined;
  /** Turns relaxed SIMD on or off for the whole process, in an engine that has it only behind a switch. */
  readonly switchRelaxedSimd?: (isOn: boolean) => void;
  /** A quicker way than the language has to copy a large array out of shared memory. */
  copyBytes?(data: TypedArray): ArrayBuffer;
  /** Gives up the core for a moment, where the calling thread is allowed to. */
  pause(): void;
}
