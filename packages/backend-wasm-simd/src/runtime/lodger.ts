import { Cell, NDArray, type Resident } from "@tensorloom/ir/internal";
import { copyOf, type Heap, type Tenant } from "./heap.ts";

let lodgersMade = 0;

/** A shared value or a constant in linear memory. It must not refer to its cell, or that could never be collected. */
class Lodger implements Resident, Tenant {
  readonly id: number = lodgersMade++;
  readonly home: Heap;
  readonly bytes: number;
  lastUse = 0;
  /** 0 while the value is on the JavaScript heap. */
  #address = 0;
  #value: NDArray | undefined;
  #wasEvicted = false;
  readonly #form: Pick<NDArray, "dtype" | "shape">;

  constructor(home: Heap, value: NDArray) {
    this.home = home;
    this.bytes = value.data.byteLength;
    this.#value = value;
    this.#form = { dtype: value.dtype, shape: value.shape };
  }

  /** The address of the value, for one call. */
  use(): number {
    this.lastUse = this.home.clock;
    if (this.#value) this.#moveIn(this.#value);
    return this.#address;
  }

  #moveIn({ dtype, shape, data }: NDArray): void {
    this.#address = this.home.admit(this, this.#wasEvicted);
    (this.home.arrayAt(this.#address, dtype, shape) as Float64Array).set(data as Float64Array);
    this.#value = undefined;
  }

  read(): NDArray {
    const { dtype, shape } = this.#form;
    return this.#value ?? new NDArray(dtype, shape, copyOf(this.home.arrayAt(this.#address, dtype, shape)));
  }

  evict(): void {
    this.#value = this.read();
    this.#wasEvicted = true;
    this.home.dismiss(this.id);
  }

  release(): void {
    this.home.dismiss(this.id);
    collected.unregister(this);
  }
}

// By id, so that an evicted value goes as soon as its owner does. Even a WeakRef would hold it to the end of the turn.
const collected = /* @__PURE__ */ new FinalizationRegistry<[Heap, number]>(([heap, id]) => heap.dismiss(id));
const constants = /* @__PURE__ */ new WeakMap<NDArray, Lodger>();

function lodge(heap: Heap, owner: object, value: NDArray): Lodger {
  const lodger = new Lodger(heap, value);
  collected.register(owner, [heap, lodger.id], lodger);
  return lodger;
}

/** The heap's copy of a shared value or a constant, made on first use and freed when that is collected. */
export function lodgerOf(heap: Heap, source: Cell | NDArray): Lodger {
  if (source instanceof Cell) {
    if (source.resident?.home !== heap) source.moveTo(lodge(heap, source, source.read()));
    return source.resident as Lodger;
  }
  if (!constants.has(source)) constants.set(source, lodge(heap, source, source));
  return constants.get(source) as Lodger;
}
