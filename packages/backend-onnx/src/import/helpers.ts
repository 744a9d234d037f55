// Pieces that several families of operators are built from.
import {
  broadcastShapes,
  constantOf,
  type DType,
  type Extent,
  isFloat,
  LIMITS,
  literal,
  prim,
  range,
  type SizeLike,
  size,
  toNDArray,
  type Variable,
} from "@tensorloom/ir/internal";
import { demand } from "./refusal.ts";

/** An axis that may count from the end, as a position. */
export function axisIn(axis: number, rank: number): number {
  demand(axis >= -rank && axis < rank, `there is no axis ${axis} among ${rank}`);
  return axis < 0 ? axis + rank : axis;
}

/** Several axes, in the order given. */
export function axesIn(axes: readonly number[], rank: number): number[] {
  const positions = axes.map((axis) => axisIn(axis, rank));
  demand(new Set(positions).size === positions.length, `the axes [${axes}] repeat`);
  return positions;
}

export const ascending = (axes: readonly number[]): number[] => axes.toSorted((a, b) => a - b);
export const axesFrom = (first: number, x: Variable): number[] => range(x.ndim).slice(first);
export const isNumber = (extent: unknown): extent is number => typeof extent === "number";

export function demandRank(x: Variable, least: number, most: number = LIMITS.rank): void {
  const wanted = least === most ? least : most === LIMITS.rank ? `at least ${least}` : `${least} to ${most}`;
  demand(x.ndim >= least && x.ndim <= most, `expected ${wanted} axes, got ${x.type}`);
}

export const vectorOf = (values: readonly (number | bigint)[], dtype: DType): Variable =>
  constantOf(toNDArray(values, { dtype }));

/** The only element of a tensor. */
export const scalarOf = (x: Variable): Variable => prim.reshape(x, []);

/** Element `i` of a vector, or slice `i` along an axis. */
export const itemOf = (x: Variable, i: SizeLike, axis = 0): Variable =>
  prim.squeeze(prim.window(x, axis, i, 1), [axis]);

export function stack(parts: readonly Variable[], axis: number): Variable {
  return prim.concat(
    parts.map((part) => prim.expandDims(part, [axis])),
    axis,
  );
}

/** A size as a scalar of any dtype. */
export function sizeAs(extent: Extent, dtype: DType): Variable {
  return isNumber(extent) && isFloat(dtype) ? literal(extent, dtype) : prim.cast(prim.sizeVariable(extent), dtype);
}

/** `a` if the size equals `value`, else `b`. */
export function whenEqual(extent: Extent, value: number, a: Extent, b: Extent): Extent {
  if (isNumber(extent)) return extent === value ? a : b;
  const [tested, ...choices] = prim.sizeVariables([extent, a, b]);
  return size.from(prim.where(prim.eq(tested, value), choices[0], choices[1]));
}

/** A vector laid along one axis of a tensor of this rank. */
export function along(vector: Variable, axis: number, rank: number): Variable {
  demandRank(vector, 1, 1);
  return prim.expandDims(vector, range(rank).toSpliced(axis, 1));
}

/** 0, 1, 2 and so on along one axis of `x`. */
export const positionsAlong = (x: Variable, axis: number): Variable => along(prim.iota(size.of(x, axis)), axis, x.ndim);

/** `x` with the axes from `start` up to `end` made one. */
export function merged(x: Variable, start: number, end = x.ndim): Variable {
  const shape = size.shapeOf(x);
  return prim.reshape(x, shape.toSpliced(start, end - start, size.product(shape.slice(start, end))));
}

/** NumPy's `take`. */
export function take(x: Variable, indices: Variable, axis: number): Variable {
  const picked = prim.gather(x, along(merged(indices, 0), axis, x.ndim), axis);
  return prim.reshape(picked, size.shapeOf(x).toSpliced(axis, 1, ...size.shapeOf(indices)));
}

export const stretchedTo = (x: Variable, shape: readonly Extent[]): Variable =>
  prim.broadcast(x, broadcastShapes([size.shapeOf(x), shape]));

export const clip = (x: Variable, low: Variable | number, high: Variable | number): Variable =>
  prim.minimum(prim.maximum(x, low), high);

export const square = (x: Variable): Variable => prim.mul(x, x);

/** Integer division that rounds toward zero. */
export function truncatedDiv(a: Variable, b: Variable): Variable {
  const isLow = prim.and(prim.ne(prim.mod(a, b), 0), prim.xor(prim.lt(a, 0), prim.lt(b, 0)));
  return prim.add(prim.floorDiv(a, b), prim.cast(isLow, a.type.dtype));
}

export const divide = (a: Variable, b: Variable): Variable => (isFloat(a.type.dtype) ? prim.div : truncatedDiv)(a, b);

/** The mean over axes in increasing order, which stay with size 1. */
export function meanKeeping(x: Variable, axes: readonly number[]): Variable {
  const count = size.product(axes.map((axis) => size.of(x, axis)));
  return prim.expandDims(divide(prim.sum(x, axes), sizeAs(count, x.type.dtype)), axes);
}

/** The positions at which a bool vector is true. Their number is known only from the data. */
export function truePositions(mask: Variable): Variable {
  const count = prim.sum(prim.cast(mask, "int64"));
  return prim.window(prim.argsort(prim.not(mask), 0), 0, 0, count);
}

/** `x` with `before` and `after` elements of `fill` added along an axis. A negative number removes elements. */
export function padOrCrop(
  x: Variable,
  axis: number,
  before: Extent,
  after: Extent,
  fill: Variable | number = 0,
): Variable {
  const first = size.maximum(before, 0);
  const last = size.maximum(after, 0);
  const length = size.add(size.add(size.of(x, axis), before), after);
  const padded = prim.pad(x, axis, first, last, fill);
  return first === before && last === after ? padded : prim.window(padded, axis, size.sub(first, before), length);
}
