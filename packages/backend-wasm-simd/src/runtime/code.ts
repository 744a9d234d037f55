import { errorOf, type Generated } from "@tensorloom/codegen";
import { BackendError, type FusedKernel, type KernelTimer, type OpenCode, type Shape } from "@tensorloom/ir/internal";
import { instantiate } from "./engine.ts";
import { WasmExecutable } from "./executable.ts";
import type { WasmTarget } from "./features.ts";
import type { Heap } from "./heap.ts";
import { Loans } from "./loans.ts";
import type { Machine } from "./machine.ts";
import type { Pool } from "./pool.ts";

let modulesMade = 0;

/** One compiled module, with the host's side of what it calls. */
export class WasmCode implements OpenCode {
  readonly heap: Heap;
  readonly generated: Generated;
  readonly loans: Loans;
  readonly #id = ++modulesMade;
  readonly #pool: Pool;
  readonly #main: (frame: number) => void;
  readonly #isTimed: boolean;
  #lapStart = 0;

  constructor(
    { heap, pool }: Machine,
    target: WasmTarget,
    generated: Generated,
    bytes: Uint8Array<ArrayBuffer>,
    timeKernel?: KernelTimer,
  ) {
    const { failures, layout, details, timed = [] } = generated;
    const kernels = timed.map(({ kind, nodes = [] }): FusedKernel => ({ kind, nodes }));
    const { module, exports } = instantiate(bytes, target, {
      memory: heap.memory,
      enlist: (cycles) => pool.enlist(this.#id, module, target.threads, cycles),
      stall: (count) => pool.stall(count),
      grow: (entry, wanted, keeps) => this.loans.grow(entry >>> 0, wanted, keeps !== 0),
      fail(site) {
        const seen = heap.arrayAt(heap.frame + layout.positionOf(details), "int64", [failures[site].detailCount]);
        throw errorOf(failures[site], [...seen]);
      },
      lap: (timer) => {
        timeKernel?.(kernels[timer], performance.now() - this.#lapStart);
        this.#lapStart = performance.now();
      },
    });
    this.heap = heap;
    this.generated = generated;
    this.loans = new Loans(heap);
    this.#pool = pool;
    this.#main = exports.main as (frame: number) => void;
    this.#isTimed = timeKernel !== undefined;
  }

  forShapes(shapes: readonly Shape[]): WasmExecutable | undefined {
    const layout = this.generated.layout.forShapes(shapes);
    return layout && new WasmExecutable(this, layout);
  }

  /** Does a whole call in the heap's frame. */
  enter(): void {
    if (this.#isTimed) this.#lapStart = performance.now();
    try {
      this.#main(this.heap.frame);
    } catch (cause) {
      throw cause instanceof WebAssembly.RuntimeError
        ? new BackendError(`a kernel trapped: ${cause.message}`, { cause })
        : cause;
    }
  }

  dispose(): void {
    this.#pool.forget(this.#id);
  }
}
