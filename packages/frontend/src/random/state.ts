import {
  type Boundary,
  Cell,
  describeValue,
  type Extent,
  leavesOf,
  literal,
  NDArray,
  prim,
  SharedVariable,
  TensorType,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { threefry, threefryOnHost } from "./threefry.ts";

const LAST_WORD = 2 ** 32 - 1;

/** A whole number from 0 to 2^64 - 1. */
export type Seed = number | bigint;

/** The first key of the draw at `position` among those made from one seed. */
export function keyFor(seed: Seed, position: number): Uint32Array {
  const whole = typeof seed === "bigint" || Number.isSafeInteger(seed) ? BigInt(seed) : -1n;
  if (BigInt.asUintN(64, whole) !== whole) {
    throw new ValueError(`a seed must be a whole number from 0 to 2^64 - 1, got ${describeValue(seed)}`);
  }
  return Uint32Array.from(threefryOnHost([Number(BigInt.asUintN(32, whole)), Number(whole >> 32n)], [position, 0]));
}

/** The state of one draw: a Threefry key, which counts up by one for each call that uses the draw. */
export class RandomState extends SharedVariable {
  constructor(key: Uint32Array, name: string) {
    super(new TensorType("uint32", [2]), new Cell(new NDArray("uint32", [2], key)), name);
    this.defaultUpdate = advance(this);
  }

  /** Restarts this draw alone, as if it were the first of a stream with this seed. */
  seed(seed: Seed): void {
    this.setValue(keyFor(seed, 0));
  }
}

/** The next key: one more, as a 64-bit number with its low word first. */
export function advance(key: Variable): Variable {
  const overflows = prim.cast(prim.eq(prim.window(key, 0, 0, 1), LAST_WORD), "uint32");
  return prim.add(key, prim.concat([prim.full([1], 1, "uint32"), overflows], 0));
}

/** An unrelated key, for a loop to count on from. It comes from a position past the end of any array. */
export function fork(key: Variable, lane = LAST_WORD): Variable {
  return prim.concat(threefry(key, prim.full([1], LAST_WORD, "uint32"), literal(lane, "uint32")), 0);
}

/** `count` unrelated keys, as the rows of a matrix. They come from a lane that no draw uses. */
export function split(key: Variable, count: Extent): Variable {
  const words = threefry(key, prim.cast(prim.iota(count), "uint32"), literal(LAST_WORD, "uint32"));
  return prim.concat(
    words.map((word) => prim.expandDims(word, [1])),
    1,
  );
}

/** The states of the draws that `outputs` use and that are not `older`. */
export function drawsSince(older: Boundary, outputs: readonly Variable[]): Variable[] {
  return leavesOf(outputs, older).filter((leaf) => leaf instanceof RandomState && !older.has(leaf));
}
