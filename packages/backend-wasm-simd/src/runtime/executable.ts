import {
  BackendError,
  type Cell,
  type Executable,
  NDArray,
  type Shape,
  type TypedArray,
} from "@tensorloom/ir/internal";
import { MAX_PAGES, PAGE_BYTES } from "../asm/index.ts";
import type { Compiled, Port } from "../compile.ts";
import type { Target } from "../unit.ts";
import { CONTROL } from "./control-block.ts";
import { instantiate } from "./engine.ts";
import { copyOf, type Heap, tooLarge } from "./heap.ts";
import { lodgerOf } from "./lodger.ts";
import type { Machine } from "./machine.ts";
import type { Pool } from "./pool.ts";

let modulesMade = 0;

/** One compiled module. A call copies the arguments in, enters the module once, and copies the results out. */
export class WasmExecutable implements Executable<false> {
  readonly bytes: number;
  readonly #id = ++modulesMade;
  readonly #heap: Heap;
  readonly #pool: Pool;
  readonly #layout: Omit<Compiled, "bytes">;
  readonly #module: WebAssembly.Module;
  readonly #main: (frame: number) => void;
  readonly #threads: number;
  readonly #addresses: Int32Array;
  /** Arrays over the arguments' and results' places in the frame, and the epoch that they are good for. */
  #inputs: (TypedArray | undefined)[] = [];
  #outputs: TypedArray[] = [];
  #epoch = -1;

  constructor({ heap, pool }: Machine, { bytes, ...layout }: Compiled, target: Target) {
    const residentBytes = (source: Cell | NDArray): number => lodgerOf(heap, source).bytes;
    this.bytes = layout.residents.reduce((total, source) => total + residentBytes(source), layout.frameBytes);
    if (this.bytes + CONTROL.end > MAX_PAGES * PAGE_BYTES) throw tooLarge(this.bytes);
    const { module, exports } = instantiate(bytes, target, {
      memory: heap.memory,
      stall: (count) => pool.stall(count),
      fail(site) {
        throw layout.failures[site]([...(heap.arrayAt(CONTROL.details, "int64", [10]) as BigInt64Array)]);
      },
    });
    this.#module = module;
    this.#main = exports.main as (frame: number) => void;
    this.#threads = target.threads;
    this.#heap = heap;
    this.#pool = pool;
    this.#layout = layout;
    this.#addresses = new Int32Array(layout.residents.length);
  }

  run(args: readonly NDArray[], into?: readonly (NDArray | undefined)[]): NDArray[] {
    const heap = this.#heap;
    const { outputs, updated, parallelCycles } = this.#layout;
    this.#settleIn();
    const inputs = this.#inputs;
    for (let i = 0; i < inputs.length; i++) (inputs[i] as Float64Array | undefined)?.set(args[i].data as Float64Array);
    if (parallelCycles > 0) this.#pool.enlist(this.#id, this.#module, this.#threads, parallelCycles);
    try {
      this.#main(heap.frame);
    } catch (cause) {
      throw cause instanceof WebAssembly.RuntimeError
        ? new BackendError(`a kernel trapped: ${cause.message}`, { cause })
        : cause;
    }
    for (let i = 0; i < updated.length; i++)
      if (updated[i].resident?.home === heap) updated[i].moveTo(lodgerOf(heap, updated[i]));

    const results = new Array<NDArray>(outputs.length);
    for (let i = 0; i < outputs.length; i++) {
      const { dtype, shape } = outputs[i].type;
      const target = into?.[i];
      (target?.data as Float64Array | undefined)?.set(this.#outputs[i] as Float64Array);
      results[i] = target ?? new NDArray(dtype, shape as Shape, copyOf(this.#outputs[i]));
    }
    return results;
  }

  /** Gets the frame and the resident values into memory, and writes their addresses at the start of the frame. */
  #settleIn(): void {
    const heap = this.#heap;
    heap.clock++;
    try {
      this.#reserve();
    } catch (error) {
      if (!(error instanceof BackendError)) throw error;
      heap.clear();
      this.#reserve();
    }
    const { words, frame } = heap;
    for (let i = 0; i < this.#addresses.length; i++) words[frame / 4 + i] = this.#addresses[i];
    if (this.#epoch === heap.epoch) return;
    const arrayFor = ({ type, offset }: Port): TypedArray =>
      heap.arrayAt(frame + offset, type.dtype, type.shape as Shape);
    this.#inputs = this.#layout.inputs.map((port) => port && arrayFor(port));
    this.#outputs = this.#layout.outputs.map(arrayFor);
    this.#epoch = heap.epoch;
  }

  #reserve(): void {
    const { residents, frameBytes } = this.#layout;
    for (let i = 0; i < residents.length; i++) this.#addresses[i] = lodgerOf(this.#heap, residents[i]).use();
    this.#heap.reserveFrame(frameBytes);
  }

  dispose(): void {
    this.#pool.forget(this.#id);
  }
}
