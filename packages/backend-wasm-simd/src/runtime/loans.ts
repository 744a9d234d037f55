import { BackendError } from "@tensorloom/ir/internal";
import type { Heap } from "./heap.ts";

const LEAST_BYTES = 1024;

/** The memory that running code asks for, when it has measured a size. All of it goes back when the call ends. */
export class Loans {
  readonly #heap: Heap;
  /** By the address of the table's entry that points to it. */
  readonly #loans = new Map<number, { address: number; bytes: number }>();

  constructor(heap: Heap) {
    this.#heap = heap;
  }

  /** The code generator's `grow`. Room at least doubles, so growing a step at a time costs little. */
  grow(entry: number, wanted: number, keeps: boolean): void {
    const heap = this.#heap;
    const old = this.#loans.get(entry);
    if (old && !keeps) this.#repay(entry);
    const loan = this.#borrow(wanted, Math.max(wanted, LEAST_BYTES, 2 * (old?.bytes ?? 0)));
    if (old && keeps) {
      new Uint8Array(heap.memory.buffer).copyWithin(loan.address, old.address, old.address + old.bytes);
      this.#repay(entry);
    }
    this.#loans.set(entry, loan);
    heap.words[entry / 4] = loan.address;
    heap.words[entry / 4 + 2] = loan.bytes;
  }

  /** Near the end of the memory, it settles for less and less to spare. */
  #borrow(wanted: number, generous: number): { address: number; bytes: number } {
    try {
      return { address: this.#heap.lend(generous), bytes: generous };
    } catch (error) {
      if (generous === wanted || !(error instanceof BackendError)) throw error;
      return this.#borrow(wanted, wanted + Math.floor((generous - wanted) / 4));
    }
  }

  #repay(entry: number): void {
    const loan = this.#loans.get(entry);
    if (loan) this.#heap.takeBack(loan.address, loan.bytes);
    this.#loans.delete(entry);
  }

  repayAll(): void {
    if (this.#loans.size > 0) for (const entry of this.#loans.keys()) this.#repay(entry);
  }
}
