// Axes that a model takes as an input. Ranks stay fixed, since the number of axes is; the sizes are computed.
import { type Extent, prim, range, size, type Variable } from "@tensorloom/ir/internal";
import { itemOf, stack, vectorOf } from "./helpers.ts";
import { demand } from "./refusal.ts";

export function sizeVector(sizes: readonly Extent[]): Variable {
  return sizes.length ? stack(prim.sizeVariables(sizes), 0) : vectorOf([], "int64");
}

const sizesIn = (vector: Variable, count: number): Extent[] => range(count).map((i) => size.from(itemOf(vector, i)));

/** For each of `rank` axes, whether it is among `axes`. The call fails if one repeats or does not exist. */
export function axisMask(axes: readonly Extent[], rank: number): Variable {
  const listed = prim.expandDims(sizeVector(axes), [1]);
  const all = prim.iota(rank);
  const mask = prim.any(prim.or(prim.eq(listed, all), prim.eq(listed, prim.sub(all, rank))), [0]);
  const areDistinct = prim.eq(prim.sum(prim.cast(mask, "int64")), axes.length);
  return prim.check(mask, areDistinct, { error: "value", message: `the axes must be distinct ones among ${rank}` });
}

/** `x` without the given axes, which have size 1. */
export function dropAxes(x: Variable, axes: readonly Extent[]): Variable {
  demand(axes.length <= x.ndim, `${x.type} does not have ${axes.length} axes`);
  const keptFirst = prim.gather(sizeVector(size.shapeOf(x)), prim.argsort(axisMask(axes, x.ndim), 0), 0);
  return prim.reshape(x, sizesIn(keptFirst, x.ndim - axes.length));
}

/** `x` with axes of size 1 at the given positions of the result. */
export function insertAxes(x: Variable, axes: readonly Extent[]): Variable {
  const rank = x.ndim + axes.length;
  const isOld = prim.cast(prim.not(axisMask(axes, rank)), "int64");
  const sources = prim.mul(prim.cumsum(isOld, 0), isOld);
  return prim.reshape(x, sizesIn(prim.gather(sizeVector([1, ...size.shapeOf(x)]), sources, 0), rank));
}

/** Applies `step`, which keeps the rank, along each axis that the mask selects. */
export function alongMasked(x: Variable, mask: Variable, step: (x: Variable, axis: number) => Variable): Variable {
  return range(x.ndim).reduce((value, axis) => prim.ifelse(itemOf(mask, axis), [step(value, axis)], [value])[0], x);
}
