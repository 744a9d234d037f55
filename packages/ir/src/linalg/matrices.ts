// Helpers for stacks of matrices, whose last two axes are the rows and the columns.
import type { DType } from "../dtype.ts";
import { gather, pad, window } from "../prim/indexing.ts";
import { broadcast, expandDims, padRank, squeeze } from "../prim/layout.ts";
import { all, max } from "../prim/reductions.ts";
import { abs, cast, eq, le, sub, where } from "../prim/scalar.ts";
import { iota } from "../prim/sizes.ts";
import { broadcastShapes } from "../shape-rules.ts";
import * as size from "../size.ts";
import type { Variable } from "../variable.ts";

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
