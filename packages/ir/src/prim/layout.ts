import type { DType } from "../arrays/dtype.ts";
import { sameShape } from "../arrays/ndarray.ts";
import { ShapeError } from "../base/errors.ts";
import { LIMITS } from "../base/limits.ts";
import { apply } from "../graph/apply.ts";
import { range } from "../graph/shape-rules.ts";
import type { SizeLike } from "../graph/size.ts";
import * as size from "../graph/size.ts";
import { literal } from "../graph/type.ts";
import type { Variable } from "../graph/variable.ts";
import { layoutOps, NEW_AXIS } from "../ops/layout.ts";
import { sum } from "./reductions.ts";
import { sizeVariables } from "./sizes.ts";

const hasShape = (x: Variable, shape: readonly SizeLike[]): boolean => sameShape(size.shapeOf(x), shape.map(size.from));

/** The same elements in another shape. */
export function reshape(x: Variable, shape: readonly SizeLike[]): Variable {
  return hasShape(x, shape) ? x : apply(layoutOps.reshape, [x, ...sizeVariables(shape)], {});
}

/** `x` stretched to `shape`. */
export function broadcast(x: Variable, shape: readonly SizeLike[]): Variable {
  return hasShape(x, shape) ? x : apply(layoutOps.broadcast, [x, ...sizeVariables(shape)], {});
}

/** `x` summed down to `shape`. Where the sizes tell which axes that takes, it is a plain `sum`. */
export function sumTo(x: Variable, shape: readonly SizeLike[]): Variable {
  const from = size.shapeOf(x);
  const to = shape.map(size.from);
  const lead = from.length - to.length;
  if (lead < 0 || to.some((own, axis) => own !== 1 && own !== from[lead + axis])) {
    return apply(layoutOps.sumTo, [x, ...sizeVariables(shape)], {});
  }
  const stretched = range(to.length).filter((axis) => to[axis] !== from[lead + axis]);
  return expandDims(sum(x, [...range(lead), ...stretched.map((axis) => lead + axis)]), stretched);
}

/** One value, repeated to fill `shape`. */
export function full(shape: readonly SizeLike[], value: number | bigint | boolean, dtype: DType): Variable {
  return broadcast(literal(value, dtype), shape);
}

/** Zeros with the shape and dtype of `x`. */
export function zerosLike(x: Variable): Variable {
  return full(size.shapeOf(x), 0, x.type.dtype);
}

/** Reorders axes, adds one for each -1, and drops those left out, which must have size 1. */
export function dimshuffle(x: Variable, axes: readonly number[]): Variable {
  return sameShape(axes, range(x.ndim)) ? x : apply(layoutOps.dimshuffle, [x], { axes });
}

/** Adds axes of size 1 at these positions of the result. */
export function expandDims(x: Variable, positions: readonly number[]): Variable {
  let next = 0;
  return dimshuffle(
    x,
    range(x.ndim + positions.length).map((axis) => (positions.includes(axis) ? NEW_AXIS : next++)),
  );
}

/** Adds leading axes of size 1, up to `rank`. */
export function padRank(x: Variable, rank: number): Variable {
  if (rank > LIMITS.rank) throw new ShapeError(`at most ${LIMITS.rank} axes, got ${rank}`);
  return expandDims(x, range(Math.max(rank - x.ndim, 0)));
}

/** Drops these axes, which must have size 1. */
export function squeeze(x: Variable, axes: readonly number[]): Variable {
  return dimshuffle(
    x,
    range(x.ndim).filter((axis) => !axes.includes(axis)),
  );
}

/** Moves one axis, keeping the order of the rest. */
export function moveAxis(x: Variable, from: number, to: number): Variable {
  return dimshuffle(x, range(x.ndim).toSpliced(from, 1).toSpliced(to, 0, from));
}

/** Swaps the last two axes. */
export function matrixTranspose(x: Variable): Variable {
  return moveAxis(x, x.ndim - 1, x.ndim - 2);
}

/** Joins along an axis that all have. */
export function concat(parts: readonly Variable[], axis: number): Variable {
  return parts.length === 1 && axis < parts[0].ndim ? parts[0] : apply(layoutOps.concat, parts, { axis });
}
