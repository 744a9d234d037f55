import { DTYPE_INFO } from "@tensorloom/ir/internal";
import { laneCountFor } from "../simd/lanes.ts";
import { cyclesOf } from "../simd/scalar-ops.ts";
import { mul } from "../sizes/index.ts";
import {
  type Access,
  type Buffer,
  buffersOf,
  type Dimension,
  type Instruction,
  isPlain,
  isWhole,
  type Loop,
  type Nest,
  readAlike,
  type Store,
  type Total,
  unitOf,
  type Value,
  type View,
} from "../steps/index.ts";
import type { Lowering } from "./lowering.ts";

const cyclesFor = (value: Value): number => ("args" in value ? cyclesOf(value.kind) : Number(value.kind === "load"));

/** Works out the nest of a fused loop, and the view that each of its accesses walks. */
export class NestBuilder {
  readonly nest: Nest;
  readonly views: View[] = [];
  /** One for each axis of the loop's shape, with no size pinned. */
  readonly dimensions: readonly Dimension[];
  readonly #lowering: Lowering;
  readonly #accesses: Access[] = [];
  readonly #values: Value[] = [];
  readonly #stores: Store[] = [];
  readonly #totals: Total[] = [];
  /** By buffer or literal, the views whose elements are among the values. */
  readonly #held = new Map<unknown, { readonly view: View; readonly value: number }[]>();

  constructor(lowering: Lowering, { shape, instructions, stored }: Loop) {
    this.#lowering = lowering;
    for (const instruction of instructions) this.#add(instruction, stored);
    this.dimensions = shape.map((size, axis) => ({
      size,
      strides: this.views.map((view) => mul(view.strides[axis], unitOf(view))),
      reduced: instructions.some(({ combine, out }) => combine && out.strides[axis] === 0),
      serial: instructions.some(({ revisits }) => revisits?.[axis]),
    }));
    const values = this.#values;
    this.nest = {
      accesses: this.#accesses,
      values,
      stores: this.#stores,
      totals: this.#totals,
      laneCount: laneCountFor(
        lowering.target,
        values.map(({ dtype }) => dtype),
      ),
      cycles: values.reduce((total, value) => total + cyclesFor(value), this.#stores.length + this.#totals.length),
    };
  }

  #access(view: View, role: Access["role"]): number {
    const { pin } = this.#lowering;
    const index = view.index && {
      positions: this.#access(view.index.positions, "positions"),
      stride: pin(mul(view.index.stride, unitOf(view))),
      length: pin(view.index.length),
    };
    this.views.push(view);
    return this.#accesses.push({ dtype: view.dtype, role, index }) - 1;
  }

  #hold(view: View, value: number): number {
    const source = view.buffer ?? view.literal;
    if (!this.#held.get(source)?.push({ view, value })) this.#held.set(source, [{ view, value }]);
    return value;
  }

  #read(view: View): number {
    const { dtype, literal, buffer } = view;
    const held = this.#held.get(buffer ?? literal)?.findLast((each) => readAlike(each.view, view));
    if (held) return held.value;
    const value: Value =
      literal === undefined
        ? { kind: "load", dtype, access: this.#access(view, buffer ? "load" : "count") }
        : { kind: "literal", dtype, literal };
    return this.#hold(view, this.#values.push(value) - 1);
  }

  #add(instruction: Instruction, stored: ReadonlySet<Buffer>): void {
    const { op, out, combine, write } = instruction;
    const args = instruction.args.map((arg) => this.#read(arg));
    if (combine) {
      this.#totals.push({ access: this.#access(out, "total"), combine, values: args });
      return;
    }
    const value = op === "copy" ? args[0] : this.#values.push({ kind: op, dtype: out.dtype, args }) - 1;
    if (isPlain(instruction)) this.#hold(out, value);
    if (write || stored.has(out.buffer as Buffer)) {
      this.#stores.push({ access: this.#access(out, "store"), value, adds: write === "add" });
    }
  }

  /** The buffers of the accesses that have one of these roles. */
  buffersFor(...roles: Access["role"][]): Buffer[] {
    return this.views.filter((_, i) => roles.includes(this.#accesses[i].role)).map(({ buffer }) => buffer as Buffer);
  }

  /** For each result, the buffers that are read only where it is then written, so that the two may be one. */
  overwrites(spared: readonly Buffer[] = []): Map<Buffer, Buffer[]> {
    if (this.#stores.some((store) => store.adds)) return new Map();
    const users = buffersOf(this.views);
    const isSole = ({ buffer }: View): boolean =>
      users.indexOf(buffer as Buffer) === users.lastIndexOf(buffer as Buffer);
    const whole = (role: Access["role"]): View[] =>
      this.views.filter((view, i) => this.#accesses[i].role === role && isWhole(view) && isSole(view));
    const width = ({ dtype }: View): number => DTYPE_INFO[dtype].bytes;
    const loads = whole("load").filter(({ buffer }) => !spared.includes(buffer as Buffer));
    return new Map(
      whole("store").map((result) => [
        result.buffer as Buffer,
        buffersOf(loads.filter((load) => width(load) === width(result))),
      ]),
    );
  }
}
