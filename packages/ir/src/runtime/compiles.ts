import type { Executable } from "../backend/contract.ts";

export const FIRST_CALL = "the first call";

/** The compiles that had one cause. */
export interface Compile {
  readonly cause: string;
  count: number;
  milliseconds: number;
}

/** Is told of a compile that began at `start` on the clock of `performance.now()`, and has just ended. */
export type CompileListener = (cause: string, start: number) => void;

/** What a backend has compiled for one function. */
export class CompileLog {
  /** The most bytes that a compiled part has worked in. */
  bytes = 0;
  readonly #byCause = new Map<string, Compile>();
  readonly #listener: CompileListener | undefined;

  constructor(listener?: CompileListener) {
    this.#listener = listener;
  }

  /** In the order in which they first happened. */
  get entries(): Compile[] {
    return [...this.#byCause.values()];
  }

  add(cause: string, start: number): void {
    const entry = this.#byCause.get(cause) ?? { cause, count: 0, milliseconds: 0 };
    entry.count++;
    entry.milliseconds += performance.now() - start;
    this.#byCause.set(cause, entry);
    this.#listener?.(cause, start);
  }

  uses(executable: Executable | undefined): void {
    this.bytes = Math.max(this.bytes, executable?.bytes ?? 0);
  }
}
