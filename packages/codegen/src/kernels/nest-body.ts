import { type DType, isBigInteger, isFloat, range } from "@tensorloom/ir/internal";
import {
  type Amount,
  asWord,
  i32,
  i64,
  type Local,
  offsetBy,
  type Vector,
  vec,
  vi32,
  vi64,
  type Word,
  word,
} from "../code/index.ts";
import { integerLanes } from "../simd/integers.ts";
import { type Lanes, type Place, placeAfter } from "../simd/lanes.ts";
import { identityOf, scalarOp } from "../simd/scalar-ops.ts";
import type { Nest, Total } from "../steps/index.ts";
import type { AmountOf } from "./routine.ts";
import type { Pointers, Slot } from "./sweep.ts";

/** Pointers with fixed indices applied, and by value the loads that do not change along the inner dimension. */
export interface Invariants {
  readonly pointers: Pointers;
  readonly loads: readonly (Vector | undefined)[];
}

/** A word in every lane of this width. */
const splat = (width: 4 | 8, value: Word): Vector =>
  width === 8 ? vi64.splat(i64.fromWord(value)) : vi32.splat(i32.fromWord(value));

/** Writes the code for one vector of positions of a nest. */
export class NestBody {
  readonly #nest: Nest;
  readonly #lanes: Lanes;
  /** By access, how far apart the lanes of a vector lie. */
  readonly #strides: readonly Amount[];
  readonly #amountOf: AmountOf;

  constructor(nest: Nest, lanes: Lanes, strides: readonly Amount[], amountOf: AmountOf) {
    this.#nest = nest;
    this.#lanes = lanes;
    this.#strides = strides;
    this.#amountOf = amountOf;
  }

  /** Whether each lane of an indexed access has its own position. */
  #isScattered(access: number): boolean {
    const { index } = this.#nest.accesses[access];
    return index !== undefined && this.#strides[index.positions] !== 0;
  }

  /** Whether two lanes of a store may hit one element, so that it must go a lane at a time. */
  get mustBeScalar(): boolean {
    return this.#nest.stores.some(
      ({ access, adds }) => this.#isScattered(access) || (adds && this.#strides[access] === 0),
    );
  }

  /** The address of an indexed access, moved by the position that lies `at` elements along. */
  #indexed(access: number, pointers: Pointers, at: number): Local<"word"> {
    const { index } = this.#nest.accesses[access];
    if (!index) return pointers[access];
    const { f } = this.#lanes;
    const position = f.let(i64.load(...placeAfter([pointers[index.positions], 0], at, this.#strides[index.positions])));
    const ifNegative = word.and(word.fromI64(i64.shrS(position, 63)), this.#amountOf(index.length));
    const fromStart = word.add(word.fromI64(position), ifNegative);
    return f.let(offsetBy(pointers[access], fromStart, this.#amountOf(index.stride)));
  }

  /** Does what is the same all along the inner dimension. The results hold for as long as only that one advances. */
  hoist(pointers: Pointers): Invariants {
    const { accesses, values } = this.#nest;
    const moved = accesses.map((_, i) => (this.#isScattered(i) ? pointers[i] : this.#indexed(i, pointers, 0)));
    const isFixed = (access: number): boolean => this.#strides[access] === 0 && !this.#isScattered(access);
    const loads = values.map((value) =>
      value.kind === "load" && isFixed(value.access)
        ? this.#lanes.f.let(this.#load(this.#lanes, value.access, moved, 0))
        : undefined,
    );
    return { pointers: moved, loads };
  }

  #place(access: number, pointers: Pointers, at: number): Place {
    const pointer = this.#isScattered(access) ? this.#indexed(access, pointers, at) : pointers[access];
    return placeAfter([pointer, 0], at, this.#strides[access]);
  }

  #load(lanes: Lanes, access: number, pointers: Pointers, at: number): Vector {
    const { dtype, role } = this.#nest.accesses[access];
    const stride = this.#strides[access];
    if (this.#isScattered(access)) {
      return lanes.gather(
        dtype,
        range(lanes.active).map((lane) => this.#place(access, pointers, at + lane)),
      );
    }
    if (role !== "count") return lanes.load(dtype, this.#place(access, pointers, at), stride);
    const width = isBigInteger(dtype) ? 8 : 4;
    const { add, mul } = integerLanes(dtype);
    if (typeof stride === "number") return add(splat(width, pointers[access]), lanes.numbered(width, stride, at));
    // A word does not tell whether it is negative, so the counts wrap around as words do.
    const counts = add(splat(width, pointers[access]), mul(splat(width, stride), lanes.numbered(width, 1, at)));
    return width > lanes.unit.target.pointerBytes ? vec.and(counts, splat(width, asWord(-1))) : counts;
  }

  /**
   * Computes and stores the positions of one slot, and folds them into `accumulators`, one for each total.
   * With a `lane`, the slot is one element, and a total along the lanes takes it in that one.
   */
  step(
    { pointers, loads }: Invariants,
    { at, active }: Slot,
    accumulators: readonly Local<"vector">[],
    lane?: Word,
  ): void {
    const { values, stores, totals, accesses } = this.#nest;
    const lanes = this.#lanes.only(active);
    const { f } = lanes;
    f.scope(() => {
      const vectors: Vector[] = [];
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
        const { dtype } = accesses[access];
        const place = this.#place(access, pointers, at);
        const stride = this.#strides[access];
        const old = adds && f.let(lanes.load(dtype, place, stride));
        const stored = old ? scalarOp("add", { lanes, dtype, result: dtype }, old, vectors[value]) : vectors[value];
        lanes.store(dtype, place, stride, stored);
      }
      for (const [i, total] of totals.entries()) {
        const terms = total.values.map((value) => vectors[value]);
        f.set(accumulators[i], this.#accumulated(lanes, total, accumulators[i], terms, lane));
      }
    });
  }

  #accumulated(lanes: Lanes, total: Total, accumulator: Vector, [a, b]: readonly Vector[], lane?: Word): Vector {
    const dtype = this.#dtypeOf(total);
    // A total along the lanes must not see the inactive ones.
    const isPadded = lanes.active < lanes.count && this.#strides[total.access] === 0;
    if (b && isFloat(dtype) && !isPadded) return lanes.floats(dtype).madd(a, b, accumulator);
    const term = b ? scalarOp("mul", { lanes, dtype, result: dtype }, a, b) : a;
    if (!isPadded) return this.combine(total, accumulator, term);
    const padded = lane ? this.#inLane(total, term, lane) : lanes.padded(dtype, term, this.identity(total));
    return this.combine(total, accumulator, lanes.f.let(padded));
  }

  /** The first element of `term` in one lane, and the total's identity in the others. */
  #inLane(total: Total, term: Vector, lane: Word): Vector {
    const width = this.#lanes.widthOf(this.#dtypeOf(total));
    const isThere = (width === 8 ? vi64 : vi32).eq(this.#lanes.numbered(width), splat(width, lane));
    return vec.bitselect(vec.shuffle(width, term, term, [0]), this.identity(total), isThere);
  }

  #dtypeOf({ access }: Total): DType {
    return this.#nest.accesses[access].dtype;
  }

  identity(total: Total): Vector {
    const dtype = this.#dtypeOf(total);
    return this.#lanes.constant(dtype, identityOf(total.combine, dtype));
  }

  combine(total: Total, a: Vector, b: Vector): Vector {
    const dtype = this.#dtypeOf(total);
    return scalarOp(total.combine, { lanes: this.#lanes, dtype, result: dtype }, a, b);
  }

  /** Combines the lanes of a local into its first, half of them at a time. */
  acrossLanes(total: Total, vector: Vector): Vector {
    const lanes = this.#lanes;
    const width = lanes.widthOf(this.#dtypeOf(total));
    let folded = vector;
    for (let half = lanes.count / 2; half >= 1; half /= 2) {
      const upper = range(half).map((lane) => half + lane);
      folded = this.combine(total, folded, lanes.f.let(vec.shuffle(width, folded, folded, upper)));
    }
    return folded;
  }

  storeTotal(total: Total, pointers: Pointers, { at, active }: Slot, vector: Vector): void {
    const stride = this.#strides[total.access];
    const place = placeAfter([pointers[total.access], 0], at, stride);
    this.#lanes.only(active).store(this.#dtypeOf(total), place, stride, vector);
  }
}
