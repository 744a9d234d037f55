import { type DType, integerRange, isBigInteger, isFloat, range } from "@tensorloom/ir/internal";
import { type I32, i32, i32x4, i64, i64x2, type Local, offsetBy, type V128, v128 } from "../asm/index.ts";
import { unitOf } from "../plan/view.ts";
import type { Combiner } from "../plan/work.ts";
import { integerLanes } from "../simd/integers.ts";
import type { Lanes, Place } from "../simd/lanes.ts";
import { scalarOp } from "../simd/scalar-ops.ts";
import type { Nest, Total } from "./nest.ts";

/** Where each access of a nest stands. */
export type Pointers = readonly Local<"i32">[];

/** The value that combining with changes nothing. */
export function identityOf(combine: Combiner, dtype: DType): number | bigint {
  if (combine !== "maximum" && combine !== "minimum") return Number(combine === "mul" || combine === "and");
  const [least, greatest] = isFloat(dtype) ? [-Infinity, Infinity] : integerRange(dtype);
  return combine === "maximum" ? least : greatest;
}

/** Writes the code for one vector of positions of a nest. */
export class NestBody {
  readonly #nest: Nest;
  readonly #lanes: Lanes;
  /** By access, how far apart the lanes of a vector lie. */
  readonly #strides: readonly number[];

  constructor(nest: Nest, lanes: Lanes, strides: readonly number[]) {
    this.#nest = nest;
    this.#lanes = lanes;
    this.#strides = strides;
  }

  /** Whether each lane of an indexed access has its own position. */
  #isScattered(access: number): boolean {
    const { positions } = this.#nest.accesses[access];
    return positions !== undefined && this.#strides[positions] !== 0;
  }

  /** Whether two lanes of a store may hit one element, so that it must go a lane at a time. */
  get mustBeScalar(): boolean {
    return this.#nest.stores.some(({ access }) => this.#isScattered(access));
  }

  /** The address of an indexed access, moved by the position that lies `at` elements along. */
  #indexed(access: number, pointers: Pointers, at: number): I32 {
    const { view, positions } = this.#nest.accesses[access];
    if (!view.index || positions === undefined) return pointers[access];
    const { f } = this.#lanes;
    const position = f.let(i32.load(pointers[positions], at * this.#strides[positions]));
    const fromStart = i32.add(position, i32.and(i32.shrS(position, 31), view.index.length));
    return f.let(offsetBy(pointers[access], fromStart, view.index.stride * unitOf(view)));
  }

  /** Does what is the same all along the inner dimension. The results hold for as long as only that one advances. */
  hoist(pointers: Pointers): Invariants {
    const { accesses, values } = this.#nest;
    const moved = accesses.map((_, i) =>
      this.#isScattered(i) ? pointers[i] : (this.#indexed(i, pointers, 0) as Local<"i32">),
    );
    const isFixed = (access: number): boolean => this.#strides[access] === 0 && !this.#isScattered(access);
    const loads = values.map((value) =>
      value.kind === "load" && isFixed(value.access)
        ? this.#lanes.f.let(this.#load(this.#lanes, value.access, moved, 0))
        : undefined,
    );
    return { pointers: moved, loads };
  }

  #place(access: number, pointers: Pointers, at: number): Place {
    return [
      this.#isScattered(access) ? this.#indexed(access, pointers, at) : pointers[access],
      at * this.#strides[access],
    ];
  }

  #load(lanes: Lanes, access: number, pointers: Pointers, at: number): V128 {
    const { dtype, buffer } = this.#nest.accesses[access].view;
    const stride = this.#strides[access];
    if (this.#isScattered(access)) {
      return lanes.gather(
        dtype,
        range(lanes.active).map((lane) => this.#place(access, pointers, at + lane)),
      );
    }
    if (buffer) return lanes.load(dtype, this.#place(access, pointers, at), stride);
    const counts = range(4).map((lane) => (at + lane) * stride);
    const first = isBigInteger(dtype) ? i64x2.splat(i64.extendU(pointers[access])) : i32x4.splat(pointers[access]);
    const steps = isBigInteger(dtype) ? BigInt64Array.from(counts.slice(0, 2), BigInt) : Int32Array.from(counts);
    return integerLanes(dtype).add(first, v128.const(steps));
  }

  /** Computes and stores `active` positions from `at` on, and folds them into `accumulators`, one for each total. */
  step({ pointers, loads }: Invariants, at: number, active: number, accumulators: readonly Local<"v128">[]): void {
    const { values, stores, totals, accesses } = this.#nest;
    const lanes = this.#lanes.only(active);
    const { f } = lanes;
    f.scope(() => {
      const vectors: V128[] = [];
      for (const [i, value] of values.entries()) {
        if (value.kind === "literal") vectors.push(lanes.constant(value.dtype, value.literal));
        else if (value.kind === "load") vectors.push(loads[i] ?? f.let(this.#load(lanes, value.access, pointers, at)));
        else {
          const operands = value.args.map((arg) => values[arg]);
          const constants = operands.map((operand) => (operand.kind === "literal" ? operand.literal : undefined));
          const site = { lanes, dtype: operands[operands.length - 1].dtype, result: value.dtype, constants };
          vectors.push(scalarOp(value.kind, site, ...value.args.map((arg) => vectors[arg])));
        }
      }
      // Stores come last, since a result may be written over an operand.
      for (const { access, value, adds } of stores) {
        const { dtype } = accesses[access].view;
        const place = this.#place(access, pointers, at);
        const stride = this.#strides[access];
        const old = adds && f.let(lanes.load(dtype, place, stride));
        lanes.store(
          dtype,
          place,
          stride,
          old ? scalarOp("add", { lanes, dtype, result: dtype }, old, vectors[value]) : vectors[value],
        );
      }
      for (const [i, total] of totals.entries()) {
        const terms = total.values.map((value) => vectors[value]);
        f.set(accumulators[i], this.#accumulated(lanes, total, accumulators[i], terms));
      }
    });
  }

  #accumulated(lanes: Lanes, total: Total, accumulator: V128, [a, b]: readonly V128[]): V128 {
    const dtype = this.#dtypeOf(total);
    // A total along the lanes must not see the inactive ones.
    const isPadded = lanes.active < lanes.count && this.#strides[total.access] === 0;
    if (b && isFloat(dtype) && !isPadded) return lanes.floats(dtype).madd(a, b, accumulator);
    const term = b ? scalarOp("mul", { lanes, dtype, result: dtype }, a, b) : a;
    return this.combine(
      total,
      accumulator,
      isPadded ? lanes.f.let(lanes.padded(dtype, term, this.identity(total))) : term,
    );
  }

  #dtypeOf({ access }: Total): DType {
    return this.#nest.accesses[access].view.dtype;
  }

  identity(total: Total): V128 {
    const dtype = this.#dtypeOf(total);
    return this.#lanes.constant(dtype, identityOf(total.combine, dtype));
  }

  combine(total: Total, a: V128, b: V128): V128 {
    const dtype = this.#dtypeOf(total);
    return scalarOp(total.combine, { lanes: this.#lanes, dtype, result: dtype }, a, b);
  }

  /** Combines the lanes of a local into its first. */
  acrossLanes(total: Total, vector: V128): V128 {
    const lanes = this.#lanes;
    const width = lanes.widthOf(this.#dtypeOf(total));
    const folded = (whole: V128, picks: number[]): V128 =>
      this.combine(total, whole, lanes.f.let(v128.shuffle(width, whole, whole, picks)));
    return folded(lanes.count === 4 ? folded(vector, [2, 3]) : vector, [1]);
  }

  storeTotal(total: Total, pointers: Pointers, at: number, active: number, vector: V128): void {
    const stride = this.#strides[total.access];
    this.#lanes.only(active).store(this.#dtypeOf(total), [pointers[total.access], at * stride], stride, vector);
  }
}

/** Pointers with fixed indices applied, and by value the loads that do not change along the inner dimension. */
export interface Invariants {
  readonly pointers: Pointers;
  readonly loads: readonly (V128 | undefined)[];
}
