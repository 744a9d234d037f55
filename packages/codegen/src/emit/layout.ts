import type { DType, Shape } from "@tensorloom/ir/internal";
import { aligned } from "../lower/allocator.ts";
import { ENTRY_BYTES, type Frame, type Region } from "../memory/frame.ts";
import type { OpenAxis } from "../shapes/index.ts";
import { type Atom, type AtomValues, atomsUnder, evaluate, LONGEST_AXIS, numberOf, type Size } from "../sizes/index.ts";
import type { Place, Sizes } from "../steps/index.ts";

/** An argument or a result. It is dense. */
export interface Port {
  readonly dtype: DType;
  readonly shape: Sizes;
  readonly place: Place;
}

/** An argument or a result in one call. Distances are from the start of the frame. */
export type PlacedPort = { readonly dtype: DType; readonly shape: Shape } & (
  | { readonly offset: number }
  /** Where the frame has its address. */
  | { readonly addressAt: number }
);

/** Something that the caller writes into the frame, at a distance from its start, as 8 bytes. */
export interface Setting {
  readonly at: number;
  readonly value: number;
}

/** The frame of a call with certain shapes. */
export interface CallLayout {
  readonly frameBytes: number;
  readonly numbers: readonly Setting[];
  /** Each is written as the address that lies `value` bytes into the frame. */
  readonly addresses: readonly Setting[];
  /** `undefined` for an argument that nothing reads. */
  readonly inputs: readonly (PlacedPort | undefined)[];
  /** The results, if they are known before the call. */
  readonly outputs: readonly PlacedPort[] | undefined;
  /** The results after the call, given a way to read an int64 in the frame. */
  outputsAfter(read: (at: number) => number): PlacedPort[];
}

export interface Interface {
  readonly axes: readonly OpenAxis[];
  readonly conditions: readonly Size[];
  readonly inputs: readonly (Port | undefined)[];
  readonly outputs: readonly Port[];
}

/** The cheap pass at a call: it checks the shapes against what the code assumes, and lays out the frame for them. */
export class Layout {
  readonly #interface: Interface;
  readonly #regions: readonly Region[];
  readonly #tableOffset: number;
  readonly #tableEnd: number;
  /** The atoms that the shapes settle, each after its operands; and the measured sizes of the results. */
  readonly #settled: readonly Atom[];
  readonly #measured: readonly Atom[];
  /** The settled atoms that the results' shapes need. */
  readonly #inShapes: readonly Atom[];
  /** Reused by every call. */
  readonly #values: AtomValues;
  readonly #entries: ReadonlyMap<Atom, number>;

  constructor(frame: Frame, ports: Interface) {
    const { conditions, inputs, outputs } = ports;
    const shapes = [...inputs, ...outputs].flatMap((port) => port?.shape ?? []);
    const rooms = frame.regions.flatMap(({ grows, sizes }) => (grows ? [] : [...sizes]));
    const atoms = atomsUnder([...conditions, ...shapes, ...rooms], [...frame.atoms.keys()]);
    this.#interface = ports;
    this.#regions = frame.regions;
    this.#settled = atoms.filter(({ level }) => level === 0);
    this.#measured = atomsUnder(shapes).filter(({ level }) => level > 0);
    this.#inShapes = atomsUnder(shapes).filter(({ level }) => level === 0);
    const given = ports.axes.map(({ atom }) => atom);
    this.#values = new Float64Array([...atoms, ...given].reduce((most, { id }) => Math.max(most, id + 1), 0));
    this.#entries = frame.atoms;
    this.#tableOffset = frame.tableOffset;
    this.#tableEnd = aligned(this.positionOf(frame.entries));
  }

  /** How far into the frame an entry of its table lies. */
  positionOf(entry: number): number {
    return this.#tableOffset + entry * ENTRY_BYTES;
  }

  /** The atoms' values for these shapes of the inputs and shared variables, if the code serves them. */
  #valuesFor(shapes: readonly Shape[]): AtomValues | undefined {
    const { axes, conditions } = this.#interface;
    const values = this.#values;
    for (const { leaf, axis, atom, pinned } of axes) {
      const size = shapes[leaf][axis];
      if (size !== (pinned ?? size) || size > LONGEST_AXIS) return undefined;
      values[atom.id] = size;
    }
    const isExact = evaluate(this.#settled, values);
    return isExact && conditions.every((condition) => numberOf(condition, values) !== 0) ? values : undefined;
  }

  /** Gives nothing if the code does not serve these shapes. */
  forShapes(shapes: readonly Shape[]): CallLayout | undefined {
    const values = this.#valuesFor(shapes);
    if (!values) return undefined;
    const numbers: Setting[] = [];
    for (const [{ id, level }, entry] of this.#entries) {
      if (level === 0) numbers.push({ at: this.positionOf(entry), value: values[id] });
    }
    const addresses: Setting[] = [];
    const offsets = new Map<number, number>();
    let end = this.#tableEnd;
    for (const { entry, grows, sizes } of this.#regions) {
      // One that grows starts with no capacity, at an address that is safe to read.
      addresses.push({ at: this.positionOf(entry), value: grows ? 0 : end });
      if (grows) {
        numbers.push({ at: this.positionOf(entry + 1), value: 0 });
        continue;
      }
      offsets.set(entry, end);
      let bytes = 0;
      for (const size of sizes) bytes = Math.max(bytes, numberOf(size, values));
      end += aligned(bytes);
    }

    const placed = ({ dtype, shape: sizes, place }: Port): PlacedPort => {
      const shape = sizes.map((size) => numberOf(size, values));
      const offset = "offset" in place ? place.offset : offsets.get(place.entry);
      return offset === undefined
        ? { dtype, shape, addressAt: this.positionOf((place as { entry: number }).entry) }
        : { dtype, shape, offset };
    };
    const { inputs, outputs } = this.#interface;
    const isSettled =
      this.#measured.length === 0 && outputs.every(({ place }) => "offset" in place || offsets.has(place.entry));
    const kept = isSettled ? [] : this.#inShapes.map(({ id }) => values[id]);
    return {
      frameBytes: end,
      numbers,
      addresses,
      inputs: inputs.map((port) => port && placed(port)),
      outputs: isSettled ? outputs.map(placed) : undefined,
      outputsAfter: (read) => {
        for (const [i, { id }] of this.#inShapes.entries()) values[id] = kept[i];
        for (const atom of this.#measured) values[atom.id] = read(this.positionOf(this.#entries.get(atom) as number));
        return outputs.map(placed);
      },
    };
  }
}
