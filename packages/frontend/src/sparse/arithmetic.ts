import { type DType, prim, promoteTypes, size, type Variable } from "@tensorloom/ir/internal";
import { requireEqual, requireRank } from "../core/checks.ts";
import { define } from "../core/lift.ts";
import { asVariable, inexactType, isWeak, resultType, type TensorLike } from "../core/operands.ts";
import { flat } from "../core/shapes.ts";
import * as dense from "../tensor/elementwise/arithmetic.ts";
import type { SparseFunction } from "./conversions.ts";
import {
  densified,
  type Entries,
  flatPositions,
  joined,
  kept,
  lengthOf,
  merged,
  opensPlace,
  pick,
  previous,
  sortingOrder,
  taken,
} from "./entries.ts";
import { asSparse, countable, entriesAs, fitting, isSparse, matrixOf, refilled, type SparseLike } from "./operands.ts";
import type { SparseVariable } from "./variable.ts";

type Operand = SparseLike | TensorLike;
type Combine = (a: TensorLike, b: TensorLike) => Variable;

/** Two sparse matrices give a sparse one, and one with a dense tensor gives a dense one. */
export interface MixedFunction {
  (a: SparseLike, b: SparseLike): SparseVariable;
  (a: SparseLike, b: TensorLike): Variable;
  (a: TensorLike, b: SparseLike): Variable;
  (a: Operand, b: Operand): SparseVariable | Variable;
}

/** The elements of a dense operand at the places of the entries. It may broadcast to the matrix, but not the reverse. */
export function sampled(operand: TensorLike, { row, col, shape }: Entries): Variable | number | bigint {
  if (isWeak(operand)) return operand;
  const given = requireRank(asVariable(operand), 0, 2, "the dense operand");
  if (given.ndim === 0) return given;
  const matrix = prim.padRank(given, 2);
  const [i, j] = [row, col].map((positions, axis) => {
    const length = size.of(matrix, axis);
    const message = `the dense operand has {0} ${axis ? "columns" : "rows"}, and the sparse one {1}`;
    if (typeof length === "number" && length !== 1) return requireEqual(positions, length, shape[axis], message);
    const [own, wanted] = prim.sizeVariables([length, shape[axis]]);
    const fits = prim.or(prim.eq(own, 1), prim.eq(own, wanted));
    return prim.check(prim.minimum(positions, prim.sub(own, 1)), fits, { error: "shape", message }, own, wanted);
  });
  return pick(flat(matrix), flatPositions({ row: i, col: j, shape: size.shapeOf(matrix) }));
}

/** For each sum that relies on its operands having one pattern, what builds it without that. */
export const generalSums = new WeakMap<SparseVariable, () => SparseVariable>();

/** `b`, if it still has the places of `a`. Only replacing one of the two in `compile` can make them differ. */
function inPlacesOf(a: Entries, b: Entries): Entries {
  const message = "the matrices were built with one pattern, but one was replaced; replace what both are made from";
  const counted = (x: Variable): Variable => requireEqual(x, lengthOf(a.row), lengthOf(b.row), message);
  const same = prim.all(prim.and(prim.eq(a.row, counted(b.row)), prim.eq(a.col, counted(b.col))));
  const tie = (x: Variable): Variable => prim.check(x, same, { error: "value", message });
  return { ...a, data: tie(b.data), row: tie(a.row) };
}

/** @__NO_SIDE_EFFECTS__ */
function additive(name: string, combine: Combine, signed: (data: Variable) => Variable): MixedFunction {
  return define(name, (a: Operand, b: Operand) => {
    if (!isSparse(a)) return combine(a, densified(asSparse(b).entries));
    if (!isSparse(b)) return combine(densified(asSparse(a).entries), b);
    const x = asSparse(a);
    const y = asSparse(b);
    const dtype = promoteTypes(x.dtype, y.dtype);
    const left = entriesAs(x, dtype);
    const right = fitting(entriesAs(y, dtype), left.shape);
    const general = (): SparseVariable =>
      matrixOf(x.format, merged(joined([left, { ...right, data: signed(right.data) }], left.shape), x.format));
    if (x.pattern !== y.pattern || x.dtype !== y.dtype) return general();
    // A step of gradient descent comes this way, and needs no sort.
    const matched = inPlacesOf(left, right);
    const result = refilled(x, combine(left.data, matched.data), matched);
    generalSums.set(result, general);
    return result;
  }) as MixedFunction;
}

/** `a + b`. A sparse result stores the places of both, even where they cancel. */
export const add = additive("sparse.add", dense.add, (data) => data);
/** `a - b`. A sparse result stores the places of both, even where they cancel. */
export const sub = additive("sparse.sub", dense.sub, dense.neg);

/** `-x`. */
export const neg = define<SparseFunction>("sparse.neg", (x) => {
  const matrix = asSparse(x);
  return refilled(matrix, dense.neg(matrix.entries.data));
});

/** Scaling distributes over duplicates, so the pattern stays as it is. */
function scaled(x: SparseLike, factor: TensorLike, combine: Combine, adjust = (dtype: DType) => dtype): SparseVariable {
  const given = asSparse(x);
  const operand = isWeak(factor) ? factor : asVariable(factor);
  const matrix = countable(given, adjust(resultType([given.data, operand])));
  return refilled(matrix, combine(matrix.entries.data, sampled(operand, matrix.entries)));
}

function intersected(a: SparseVariable, b: SparseVariable): SparseVariable {
  const { format } = a;
  const dtype = promoteTypes(a.dtype, b.dtype);
  const left = merged(entriesAs(a, dtype), format);
  const right = merged(entriesAs(b, dtype), format);
  const both = joined([left, fitting(right, left.shape)], left.shape);
  // A place that comes twice is in both.
  const sorted = taken(both, sortingOrder(both, format));
  const repeats = prim.not(opensPlace(sorted));
  const [first, second] = [previous(sorted.data), sorted.data].map((data) => kept({ ...sorted, data }, repeats));
  return matrixOf(format, { ...first, data: dense.mul(first.data, second.data) });
}

/** The elementwise product, which is sparse. A dense operand may be a scalar, a row, a column or a matrix. */
export const multiply = define("sparse.multiply", (a: Operand, b: Operand): SparseVariable => {
  if (!isSparse(a)) return scaled(asSparse(b), a, dense.mul);
  return isSparse(b) ? intersected(asSparse(a), asSparse(b)) : scaled(a, b, dense.mul);
});

/** The stored values divided by a dense scalar, row, column or matrix. */
export const div = define(
  "sparse.div",
  (x: SparseLike, divisor: TensorLike): SparseVariable => scaled(x, divisor, dense.div, inexactType),
);

/** @__NO_SIDE_EFFECTS__ */
function scaling(name: string, axis: number, lines: string): (x: SparseLike, factors: TensorLike) => SparseVariable {
  return define(name, (x: SparseLike, factors: TensorLike) => {
    const given = asSparse(x);
    const vector = requireRank(asVariable(factors), 1, 1, "the factors");
    const matrix = countable(given, promoteTypes(given.dtype, vector.type.dtype));
    const { data, row, col, shape } = matrix.entries;
    const checked = requireEqual(vector, lengthOf(vector), shape[axis], `got {0} factors for {1} ${lines}`);
    return refilled(matrix, dense.mul(data, pick(checked, axis ? col : row)));
  });
}

/** Each row times its own factor. */
export const rowScale = scaling("sparse.rowScale", 0, "rows");
/** Each column times its own factor. */
export const colScale = scaling("sparse.colScale", 1, "columns");
