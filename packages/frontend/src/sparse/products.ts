import { prim, promoteTypes, size, type Variable } from "@tensorloom/ir/internal";
import { requireEqual, requireRank } from "../core/checks.ts";
import { define } from "../core/lift.ts";
import { asVariable, promote, type TensorLike } from "../core/operands.ts";
import { along, takeSlices } from "../core/shapes.ts";
import { mul } from "../tensor/elementwise/arithmetic.ts";
import type { MixedFunction } from "./arithmetic.ts";
import { addInto, type Entries, everyElement, flipped, grouped, merged, pick, runsOf, tally } from "./entries.ts";
import {
  agreeing,
  asSparse,
  countable,
  entriesAs,
  isSparse,
  matrixOf,
  refilled,
  type SparseLike,
  structured,
} from "./operands.ts";
import type { SparseVariable } from "./variable.ts";

type Operand = SparseLike | TensorLike;

const INNER = "the inner sizes differ ({0} and {1})";

/** A gather, a product and a scatter, which a fusing backend runs as one loop over the entries. */
function timesDense(matrix: SparseVariable, operand: TensorLike, side: "left" | "right"): Variable {
  const x = requireRank(asVariable(operand), 1, 2, "the dense operand");
  const entries = entriesAs(matrix, promoteTypes(matrix.dtype, x.type.dtype));
  const [{ data, row, col, shape }, axis] = side === "right" ? [entries, 0] : [flipped(entries), x.ndim - 1];
  const inner = [shape[1], size.of(x, axis)];
  const [first, second] = side === "right" ? inner : inner.toReversed();
  const slices = takeSlices(requireEqual(prim.cast(x, data.type.dtype), first, second, INNER), col, axis);
  return addInto(shape[0], row, mul(along(data, axis, x.ndim), slices), axis);
}

/** An entry for each pair of entries that meet, unmerged. Those of `b` must be grouped by row. */
export function pairings(a: Entries, b: Entries): Entries {
  const left = agreeing(a, a.shape[1], b.shape[0], INNER);
  const lengths = tally(b.row, b.shape[0]);
  const inner = requireEqual(a.col, a.shape[1], b.shape[0], INNER);
  const counts = pick(lengths, inner);
  const ends = prim.cumsum(counts, 0);
  const total = prim.sum(counts);
  const fromA = runsOf(ends, total);
  // A run of pairs ends where its row of `b` does.
  const fromB = prim.add(prim.iota(total), pick(prim.sub(pick(prim.cumsum(lengths, 0), inner), ends), fromA));
  return {
    data: mul(pick(left.data, fromA), pick(b.data, fromB)),
    row: pick(left.row, fromA),
    col: pick(b.col, fromB),
    shape: [a.shape[0], b.shape[1]],
  };
}

function timesSparse(a: SparseVariable, b: SparseVariable, format = a.format): SparseVariable {
  const dtype = promoteTypes(a.dtype, b.dtype);
  const right = entriesAs(b, dtype);
  const pairs = pairings(entriesAs(a, dtype), b.format === "csr" ? right : grouped(right, "csr"));
  return matrixOf(format, merged(pairs, format));
}

function product(a: Operand, b: Operand): SparseVariable | Variable {
  if (!isSparse(a)) return timesDense(asSparse(b), a, "left");
  return isSparse(b) ? timesSparse(asSparse(a), asSparse(b)) : timesDense(asSparse(a), b, "right");
}

/** The matrix product: dense with a dense vector or matrix on either side, and sparse for two sparse matrices. */
export const dot = define("sparse.dot", product) as MixedFunction;

/** `dot`, with each sparse operand's pattern taken as fixed: even `regularGrad` is 0 where nothing is stored. */
export const structuredDot = define("sparse.structuredDot", (a: Operand, b: Operand) =>
  product(isSparse(a) ? structured(a) : a, isSparse(b) ? structured(b) : b),
) as MixedFunction;

/** The matrix product as a sparse matrix, even if one operand is dense. */
export const trueDot = define("sparse.trueDot", (a: Operand, b: Operand): SparseVariable => {
  // The zeros of a dense operand are stored too, so that they get their gradient.
  const whole = (x: TensorLike): SparseVariable =>
    matrixOf("csr", everyElement(requireRank(asVariable(x), 2, 2, "the dense operand"), "csr"));
  if (isSparse(a)) return timesSparse(asSparse(a), isSparse(b) ? asSparse(b) : whole(b));
  const right = asSparse(b);
  return timesSparse(whole(a), right, right.format);
});

/** `multiply(pattern, x @ y.T)`, computed only where `pattern` has entries. */
export const samplingDot = define(
  "sparse.samplingDot",
  (x: TensorLike, y: TensorLike, pattern: SparseLike): SparseVariable => {
    const [left, right] = promote([x, y]).map((factor) => requireRank(factor, 2, 2, "each factor"));
    const given = asSparse(pattern);
    const matrix = countable(given, promoteTypes(given.dtype, left.type.dtype));
    const { data, row, col, shape } = matrix.entries;
    const rows = requireEqual(left, size.of(left, 0), shape[0], "x has {0} rows, and the pattern {1}");
    const columns = requireEqual(right, size.of(right, 0), shape[1], "y has {0} rows, and the pattern {1} columns");
    const fitted = requireEqual(columns, size.of(left, 1), size.of(right, 1), INNER);
    const terms = mul(takeSlices(rows, row, 0), takeSlices(fitted, col, 0));
    return refilled(matrix, mul(data, (terms.type.dtype === "bool" ? prim.any : prim.sum)(terms, [1])));
  },
);
