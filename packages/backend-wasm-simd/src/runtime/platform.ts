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
  readonly cores: number;
  /** Starts a worker whose source may call `listen(handler)`. It gives nothing where workers are forbidden. */
  spawn(source: string, onLost: () => void): WorkerHandle | undefined;
  /** Runs `compile` with relaxed SIMD switched on, in an engine that has it only behind a switch. */
  withRelaxedSimd<T>(compile: () => T): T;
  /** A quicker way than the language has to copy a large array out of shared memory. */
  copyBytes?(data: TypedArray): ArrayBuffer;
  /** Gives up the core for a moment, where the calling thread is allowed to. */
  pause(): void;
}
