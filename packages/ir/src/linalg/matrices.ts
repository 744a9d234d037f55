// Helpers for stacks of matrices, whose last two axes are the rows and the columns.
import type { DType } from "../arrays/dtype.ts";
import { broadcastShapes } from "../graph/shape-rules.ts";
import * as size from "../graph/size.ts";
import type { Variable } from "../graph/variable.ts";
import { gather, pad, window } from "../prim/indexing.ts";
import { broadcast, expandDims, padRank, squeeze } from "../prim/layout.ts";
import { all, max, sum } from "../prim/reductions.ts";
import {
  abs,
  cast,
  div,
  eq,
  floor,
  le,
  log,
  lt,
  maximum,
  minimum,
  mul,
  pow,
  sqrt,
  sub,
  where,
} from "../prim/scalar.ts";
import { iota, sizeVariable } from "../prim/sizes.ts";
import { byPrecision, epsilonOf, square } from "../special/formula.ts";

export const rowCount = (a: Variable): size.Extent => size.of(a, -2);
export const columnCount = (a: Variable): size.Extent => size.of(a, -1);
export const diagonalLength = (a: Variable): size.Extent => size.minimum(rowCount(a), columnCount(a));
export const batchOf = (...stacks: Variable[]): readonly size.Extent[] =>
  broadcastShapes(stacks.map((a) => size.shapeOf(a).slice(0, -2)));
export const matrixAxes = (a: Variable): number[] => [a.ndim - 2, a.ndim - 1];

/** Stacks of vectors as matrices of one row or one column, and stacks of scalars as matrices of one element. */
export const asRow = (v: Variable): Variable => expandDims(v, [v.ndim - 1]);
export const asColumn = (v: Variable): Variable => expandDims(v, [v.ndim]);
export const perMatrix = (x: Variable): Variable => expandDims(x, [x.ndim, x.ndim + 1]);

/** The position of each row, or column, in a shape that broadcasts against `a`. */
export const rowIndex = (a: Variable): Variable => padRank(asColumn(iota(rowCount(a))), a.ndim);
export const columnIndex = (a: Variable): Variable => padRank(iota(columnCount(a)), a.ndim);

export const rowsOf = (a: Variable, start: size.SizeLike, count: size.SizeLike = 1): Variable =>
  window(a, a.ndim - 2, start, count);
export const columnsOf = (a: Variable, start: size.SizeLike, count: size.SizeLike = 1): Variable =>
  window(a, a.ndim - 1, start, count);

/** `a` with zeros above the diagonal, or below it; with `strict`, on it too. */
export function triangle(a: Variable, side: "lower" | "upper", strict = false): Variable {
  const [low, high] = side === "lower" ? [columnIndex(a), rowIndex(a)] : [rowIndex(a), columnIndex(a)];
  return where(le(low, strict ? sub(high, 1) : high), a, 0);
}

export const onDiagonal = (a: Variable): Variable => eq(rowIndex(a), columnIndex(a));

export function diagonalOf(a: Variable): Variable {
  const count = diagonalLength(a);
  return squeeze(gather(rowsOf(a, 0, count), padRank(asColumn(iota(count)), a.ndim), a.ndim - 1), [a.ndim - 1]);
}

/** A stack of identity matrices. */
export function identities(
  batch: readonly size.Extent[],
  rows: size.Extent,
  columns: size.Extent,
  dtype: DType,
): Variable {
  return broadcast(cast(eq(asColumn(iota(rows)), iota(columns)), dtype), [...batch, rows, columns]);
}

export const identityLike = (a: Variable): Variable =>
  identities(batchOf(a), rowCount(a), columnCount(a), a.type.dtype);

/** `result` with NaN throughout each matrix for which some element of the vector `sound` is false. */
export function nanUnless(sound: Variable, result: Variable): Variable {
  return where(perMatrix(all(sound, [sound.ndim - 1])), result, NaN);
}

/** The greatest absolute value along `axes`, which are kept with size 1. It is 0 if they are empty. */
export function greatestMagnitude(x: Variable, axes: readonly number[]): Variable {
  const padded = axes.reduce((y, axis) => pad(y, axis, 0, size.maximum(size.sub(1, size.of(x, axis)), 0)), abs(x));
  return expandDims(max(padded, axes), axes);
}

/** A power of two near the greatest absolute value along `axes`. Dividing by it is exact, and makes squares safe. */
export function scaleOf(x: Variable, axes: readonly number[]): Variable {
  const limit = byPrecision(x, 120, 1000);
  return pow(2, maximum(minimum(floor(mul(log(greatestMagnitude(x, axes)), Math.LOG2E)), limit), -limit));
}

/** The Euclidean length along an axis, which is kept with size 1. */
export function lengthAlong(x: Variable, axis: number): Variable {
  const scale = scaleOf(x, [axis]);
  return mul(sqrt(expandDims(sum(square(div(x, scale)), [axis]), [axis])), scale);
}

/** For each matrix, whether all its elements are finite. */
export const isFiniteMatrix = (a: Variable): Variable => all(lt(abs(a), Infinity), matrixAxes(a));

/** Which singular values of `a` exceed `tolerance` times the greatest; by default, what rounding could explain. */
export function isSignificant(values: Variable, a: Variable, tolerance: number | null): Variable {
  const longest = cast(sizeVariable(size.maximum(rowCount(a), columnCount(a))), a.type.dtype);
  return lt(mul(greatestMagnitude(values, [values.ndim - 1]), tolerance ?? mul(longest, epsilonOf(a))), values);
}
