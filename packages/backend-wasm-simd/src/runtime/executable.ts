import type { CallLayout, PlacedPort } from "@tensorloom/codegen";
import { BackendError, type Executable, NDArray, sameShape, type TypedArray } from "@tensorloom/ir/internal";
import type { WasmCode } from "./code.ts";
import { CONTROL } from "./control-block.ts";
import { copyOf, type Heap, tooLarge } from "./heap.ts";
import { lodgerOf } from "./lodger.ts";

const WORD_RANGE = 2 ** 32;

/** A module with one set of shapes. A call copies the arguments in, enters the module once, and copies the results out. */
export class WasmExecutable implements Executable<false> {
  readonly bytes: number;
  readonly #code: WasmCode;
  readonly #heap: Heap;
  readonly #layout: CallLayout;
  readonly #addresses: Int32Array;
  /** Arrays over the arguments' and results' places in the frame, and the epoch that they are good for. */
  #inputs: (TypedArray | undefined)[] = [];
  #outputs: TypedArray[] | undefined;
  #epoch = -1;

  constructor(code: WasmCode, layout: CallLayout) {
    const { heap, generated } = code;
    this.bytes = generated.residents.reduce(
      (total, { source }) => total + lodgerOf(heap, source).bytes,
      layout.frameBytes,
    );
    if (this.bytes + CONTROL.end > heap.maxBytes) throw tooLarge(this.bytes, heap.maxBytes);
    this.#code = code;
    this.#heap = heap;
    this.#layout = layout;
    this.#addresses = new Int32Array(generated.residents.length);
  }

  run(args: readonly NDArray[], into?: readonly (NDArray | undefined)[]): NDArray[] {
    this.#settleIn();
    const inputs = this.#inputs;
    for (let i = 0; i < inputs.length; i++) (inputs[i] as Float64Array | undefined)?.set(args[i].data as Float64Array);
    try {
      this.#code.enter();
      return this.#collect(into);
    } finally {
      this.#code.loans.repayAll();
    }
  }

  /** Copies the results out, and finishes the updates. */
  #collect(into: readonly (NDArray | undefined)[] | undefined): NDArray[] {
    const heap = this.#heap;
    const { updated, resized } = this.#code.generated;
    for (let i = 0; i < updated.length; i++)
      if (updated[i].resident?.home === heap) updated[i].moveTo(lodgerOf(heap, updated[i]));

    const ports = this.#layout.outputs ?? this.#layout.outputsAfter((at) => this.#numberAt(at));
    const arrays = (this.#epoch === heap.epoch && this.#outputs) || ports.map((port) => this.#arrayFor(port));
    const results = new Array<NDArray>(ports.length);
    for (let i = 0; i < ports.length; i++) {
      const { dtype, shape } = ports[i];
      const target = into?.[i];
      const fits = target !== undefined && sameShape(target.shape, shape);
      if (fits) (target.data as Float64Array).set(arrays[i] as Float64Array);
      results[i] = fits ? target : new NDArray(dtype, shape, copyOf(arrays[i]));
    }
    for (let i = resized.length - 1; i >= 0; i--) resized[i].write(results.pop() as NDArray);
    return results;
  }

  #numberAt(at: number): number {
    const { words, frame } = this.#heap;
    return (words[(frame + at) / 4] >>> 0) + WORD_RANGE * words[(frame + at) / 4 + 1];
  }

  #arrayFor(port: PlacedPort): TypedArray {
    const { frame, words } = this.#heap;
    const address = "offset" in port ? frame + port.offset : words[(frame + port.addressAt) / 4] >>> 0;
    return this.#heap.arrayAt(address, port.dtype, port.shape);
  }

  /** Gets the frame and the resident values into memory, and fills in the frame's table. */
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
    this.#fillTable();
    if (this.#epoch === heap.epoch) return;
    this.#inputs = this.#layout.inputs.map((port) => port && this.#arrayFor(port));
    this.#outputs = this.#layout.outputs?.map((port) => this.#arrayFor(port));
    this.#epoch = heap.epoch;
  }

  #reserve(): void {
    const { residents } = this.#code.generated;
    for (let i = 0; i < residents.length; i++) this.#addresses[i] = lodgerOf(this.#heap, residents[i].source).use();
    this.#heap.reserveFrame(this.#layout.frameBytes);
  }

  #fillTable(): void {
    const { words, frame } = this.#heap;
    const { residents, layout } = this.#code.generated;
    const { numbers, addresses } = this.#layout;
    for (let i = 0; i < residents.length; i++)
      words[(frame + layout.positionOf(residents[i].entry)) / 4] = this.#addresses[i];
    for (let i = 0; i < addresses.length; i++) words[(frame + addresses[i].at) / 4] = frame + addresses[i].value;
    for (let i = 0; i < numbers.length; i++) {
      const { at, value } = numbers[i];
      words[(frame + at) / 4] = value;
      words[(frame + at) / 4 + 1] = Math.floor(value / WORD_RANGE);
    }
  }
}
