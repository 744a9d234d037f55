import { type Extent, isConstant, prim, size, type Variable } from "@tensorloom/ir/internal";
import { requireAtMost } from "../core/checks.ts";
import { requireAll } from "./parameters.ts";
import type { Sizes, Source } from "./source.ts";

const { add, cast, le, lt, mul, sub, where } = prim;

/** The remainder of 64 random bits by a span up to this is uniform to within one part in 2^32. */
const SMALL_SPAN = 2n ** 32n;

/** Uniform int64 values from `least` to `most`, both included. */
export function integers(source: Source, shape: Sizes, least: Variable, most: Variable): Variable {
  const base = cast(least, "uint64");
  // It wraps to 0 for the whole range of int64, where the bits serve as they are.
  const span = add(sub(cast(most, "uint64"), base), 1);
  const isSmall =
    isConstant(least) &&
    isConstant(most) &&
    least.ndim + most.ndim === 0 &&
    BigInt(most.value.data[0]) - BigInt(least.value.data[0]) < SMALL_SPAN;
  const offset = isSmall
    ? prim.mod(source.bits(shape), span)
    : source.firstAccepted(prim.full(shape, 0, "uint64"), (fresh) => {
        const bits = fresh.bits(shape);
        const remainder = where(prim.eq(span, 0), bits, prim.mod(bits, span));
        // The last, incomplete run of `span` values would favour small remainders.
        return [remainder, le(sub(bits, remainder), sub(0, span))];
      });
  return cast(add(base, offset), "int64");
}

/** Positions along the last axis, in proportion to float64 weights. Each draw is a binary search of their running sum. */
export function weightedPositions(source: Source, shape: Sizes, weights: Variable): Variable {
  const axis = shape.length;
  const count = size.of(weights, -1);
  const filled = requireAtMost(weights, 1, count, "there is nothing to choose from", "value");
  const running = prim.padRank(prim.cumsum(filled, weights.ndim - 1), axis + 1);
  const total = prim.window(running, axis, size.sub(count, 1), 1);
  const checked = requireAll(
    total,
    prim.and(lt(0, total), lt(total, Infinity)),
    "the weights must have a positive, finite sum",
  );
  const target = mul(source.uniform([...shape, 1], "float64"), checked);
  const carries = [
    prim.full([...shape, 1], 0, "int64"),
    prim.broadcast(prim.sizeVariable(size.sub(count, 1)), [...shape, 1]),
  ];
  const search = prim.loop({ steps: 32, carries }, ([first, last]) => {
    const middle = prim.shiftRight(add(first, last), 1);
    const isBefore = lt(target, prim.gather(running, middle, axis));
    const next = [where(isBefore, first, prim.minimum(add(middle, 1), last)), where(isBefore, middle, last)];
    return { carries: next, done: prim.all(prim.eq(next[0], next[1])) };
  });
  return prim.squeeze(search.carries[0], [axis]);
}

/** For each line along `axis`, its positions in a random order. */
export function randomOrder(source: Source, shape: Sizes, axis: number): Variable {
  return prim.argsort(source.uniform(shape, "float64"), axis);
}

/** Distinct positions below `count`, in the order of drawing. With weights, they are the first to finish a race. */
export function distinctPositions(
  source: Source,
  shape: Sizes,
  count: Extent,
  weights: Variable | undefined,
): Variable {
  const wanted = size.product(shape);
  const available = weights ? size.from(prim.sum(cast(lt(0, weights), "int64"))) : count;
  const order = weights
    ? prim.argsort(sub(prim.log(source.exponential([count], "float64")), prim.log(weights)), 0)
    : randomOrder(source, [count], 0);
  const message = `cannot take {0} of {1} elements${weights ? " with a positive weight" : ""} without replacement`;
  return prim.reshape(prim.window(requireAtMost(order, wanted, available, message, "value"), 0, 0, wanted), shape);
}
