import { DTYPE_INFO, type DType } from "@tensorloom/ir/internal";
import { type Buffer, isWhole, keyOf, unitOf, type View } from "../plan/view.ts";
import { type Combiner, type Instruction, isPlain, type Loop } from "../plan/work.ts";
import { laneCountFor } from "../simd/lanes.ts";
import { cyclesOf } from "../simd/scalar-ops.ts";

/** A view that a nest walks with a pointer. */
export interface Access {
  readonly view: View;
  /** For an indexed view, the number of the access that reads its positions. */
  readonly positions?: number;
  readonly role: "load" | "positions" | "store" | "total";
}

/** A value at one position. Operands and accesses are given by number. */
export type Value =
  | { readonly kind: "literal"; readonly dtype: DType; readonly literal: number | bigint }
  | { readonly kind: "load"; readonly dtype: DType; readonly access: number }
  | { readonly kind: Exclude<Instruction["op"], "copy">; readonly dtype: DType; readonly args: readonly number[] };

export interface Store {
  readonly access: number;
  readonly value: number;
  readonly adds: boolean;
}

export interface Total {
  readonly access: number;
  readonly combine: Combiner;
  /** One value, or two whose product is taken. */
  readonly values: readonly number[];
}

/** One loop of a nest. */
export interface Dimension {
  readonly size: number;
  /** By access, how far its pointer moves in one step. */
  readonly strides: readonly number[];
  readonly reduced: boolean;
  /** A write may come to the same element again along it, so one thread must take all of it. */
  readonly serial: boolean;
}

/** What a fused loop does at each position, with repeated loads merged and copies gone. */
export class Nest {
  readonly accesses: Access[] = [];
  readonly values: Value[] = [];
  readonly stores: Store[] = [];
  readonly totals: Total[] = [];
  /** One for each axis of the loop's shape. */
  readonly dimensions: readonly Dimension[];
  readonly laneCount: 2 | 4;
  /** About how long one vector of positions takes. */
  readonly cycles: number;
  readonly #numbers = new Map<string, number>();

  constructor({ shape, instructions, stored }: Loop) {
    for (const instruction of instructions) this.#add(instruction, stored);
    this.dimensions = shape.map((size, axis) => ({
      size,
      strides: this.accesses.map(({ view }) => view.strides[axis] * unitOf(view)),
      reduced: instructions.some(({ combine, out }) => combine && out.strides[axis] === 0),
      serial: instructions.some(({ revisits }) => revisits?.[axis]),
    }));
    this.laneCount = laneCountFor(this.values.map(({ dtype }) => dtype));
    const cyclesFor = (value: Value): number =>
      "args" in value ? cyclesOf(value.kind) : Number(value.kind === "load");
    this.cycles = this.values.reduce(
      (total, value) => total + cyclesFor(value),
      this.stores.length + this.totals.length,
    );
  }

  #access(view: View, role: Access["role"]): number {
    const positions = view.index && this.#access(view.index.positions, "positions");
    return this.accesses.push({ view, role, positions }) - 1;
  }

  #read(view: View): number {
    const key = keyOf(view);
    const { dtype, literal } = view;
    if (!this.#numbers.has(key)) {
      const value: Value =
        literal === undefined
          ? { kind: "load", dtype, access: this.#access(view, "load") }
          : { kind: "literal", dtype, literal };
      this.#numbers.set(key, this.values.push(value) - 1);
    }
    return this.#numbers.get(key) as number;
  }

  #add(instruction: Instruction, stored: ReadonlySet<Buffer>): void {
    const { op, out, combine, write } = instruction;
    const args = instruction.args.map((arg) => this.#read(arg));
    if (combine) {
      this.totals.push({ access: this.#access(out, "total"), combine, values: args });
      return;
    }
    const value = op === "copy" ? args[0] : this.values.push({ kind: op, dtype: out.dtype, args }) - 1;
    if (isPlain(instruction)) this.#numbers.set(keyOf(out), value);
    if (write || stored.has(out.buffer as Buffer)) {
      this.stores.push({ access: this.#access(out, "store"), value, adds: write === "add" });
    }
  }

  /** The views that it reads and those that it writes. */
  get views(): { reads: View[]; writes: View[] } {
    const withRoles = (...roles: Access["role"][]): View[] =>
      this.accesses.filter(({ role }) => roles.includes(role)).map(({ view }) => view);
    return { reads: withRoles("load", "positions"), writes: withRoles("store", "total") };
  }

  /** The buffers that it reads only where it then writes `result`, so that the two may be one. */
  reusable(result: Buffer): Buffer[] {
    const users = (buffer: Buffer | undefined): Access[] => this.accesses.filter(({ view }) => view.buffer === buffer);
    const [written] = users(result);
    if (written?.role !== "store" || !isWhole(written.view) || this.stores.some((store) => store.adds)) return [];
    const width = ({ dtype }: View): number => DTYPE_INFO[dtype].bytes;
    const fits = ({ view, role }: Access): boolean =>
      role === "load" && isWhole(view) && width(view) === width(written.view) && users(view.buffer).length === 1;
    return this.accesses.filter(fits).map(({ view }) => view.buffer as Buffer);
  }
}
