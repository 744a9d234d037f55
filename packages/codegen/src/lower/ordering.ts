import { DTYPE_INFO } from "@tensorloom/ir/internal";
import { add, and, ceilDiv, lt, mul, type Size, typicalOf } from "../sizes/index.ts";
import type { Dimension, Nest } from "../steps/index.ts";
import type { Lowering } from "./lowering.ts";

/** A dimension at least this long is never too short for vectors to run along it. */
const LONG_ENOUGH = 32;

/** The loops of a nest from the outermost, and other loops for calls in which the innermost turns out too short. */
export interface Ordering {
  readonly usual: readonly Dimension[];
  readonly other?: { readonly condition: Size; readonly dimensions: readonly Dimension[] };
}

function merged(dimensions: readonly Dimension[]): Dimension[] {
  const result: Dimension[] = [];
  for (const inner of dimensions) {
    const outer = result.at(-1);
    const continues =
      outer?.reduced === inner.reduced &&
      outer.serial === inner.serial &&
      outer.strides.every((stride, i) => stride === mul(inner.strides[i], inner.size));
    if (continues) result[result.length - 1] = { ...inner, size: mul(outer.size, inner.size) };
    else result.push(inner);
  }
  return result;
}

/** Whether an access finds the neighbours of an element somewhere other than beside it. */
export function jumps({ accesses }: Nest, { strides }: Dimension, i: number): boolean {
  const { dtype, role, index } = accesses[i];
  if (index && strides[index.positions] !== 0) return true;
  if (role === "positions" || role === "count" || strides[i] === 0) return false;
  return typicalOf(strides[i]) !== DTYPE_INFO[dtype].bytes;
}

/** About how many cycles one sweep takes if vectors run along this dimension and it has this size. */
function sweepCost(nest: Nest, dimension: Dimension, size: Size): Size {
  const { laneCount, accesses, cycles } = nest;
  const penalty = accesses.reduce(
    (sum, { role }, i) => sum + (jumps(nest, dimension, i) ? (role === "load" ? 4 : 6) : 0),
    0,
  );
  return add(mul(ceilDiv(size, laneCount), Math.ceil(cycles) + penalty), dimension.reduced ? 10 : 4);
}

/** Kept dimensions come first, then reduced ones, and last the one that vectors run along. */
export function orderDimensions({ pin }: Lowering, nest: Nest, given: readonly Dimension[]): Ordering {
  const reach = ({ strides }: Dimension): number =>
    strides.reduce<number>(
      (sum, stride, i) => sum + (nest.accesses[i].role === "total" ? 0 : Math.abs(typicalOf(stride))),
      0,
    );
  const dimensions = merged(merged(given).sort((a, b) => reach(b) - reach(a)));
  if (dimensions.length === 0) {
    return { usual: [{ size: 1, strides: nest.accesses.map(() => 0), reduced: false, serial: false }] };
  }
  if (dimensions.length === 1) return { usual: dimensions };

  const costPerPosition = (dimension: Dimension): number => {
    const size = Math.max(typicalOf(dimension.size), 1);
    return (sweepCost(nest, dimension, size) as number) / size;
  };
  const endingWith = (inner: Dimension): Dimension[] => {
    const outer = dimensions.filter((dimension) => dimension !== inner);
    return [...outer.filter(({ reduced }) => !reduced), ...outer.filter(({ reduced }) => reduced), inner];
  };
  const [best, second] = dimensions.toReversed().sort((a, b) => costPerPosition(a) - costPerPosition(b));
  const isSettled = typeof second.size === "number" && (typeof best.size === "number" || second.size < nest.laneCount);
  if (isSettled) return { usual: endingWith(best) };
  const bestSize = pin(best.size);
  const secondSize = pin(second.size);
  const secondIsCheaper = lt(
    mul(sweepCost(nest, second, secondSize), bestSize),
    mul(sweepCost(nest, best, bestSize), secondSize),
  );
  const condition = and(lt(bestSize, LONG_ENOUGH), secondIsCheaper);
  return { usual: endingWith(best), other: { condition, dimensions: endingWith(second) } };
}
