import { prim, type Variable } from "@tensorloom/ir/internal";
import { define } from "../core/lift.ts";
import { asBool, type SizeArgument } from "../core/operands.ts";
import type { SparseFormat } from "../values/sparse-storage.ts";
import { densified, flipped, grouped, kept, merged, sortingOrder, taken } from "./entries.ts";
import { asSparse, matrixOf, type SparseLike, storedEntries } from "./operands.ts";
import type { SparseVariable } from "./variable.ts";

export type SparseFunction = (x: SparseLike) => SparseVariable;

/** The dense matrix. */
export const toDense = define("sparse.toDense", (x: SparseLike): Variable => densified(asSparse(x).entries));

/** The arrays that `csr` or `csc` builds the matrix from. */
export const csmProperties = define(
  "sparse.csmProperties",
  (x: SparseLike): [data: Variable, indices: Variable, indptr: Variable, shape: SizeArgument[]] => {
    const { data, indices, indptr, shape } = asSparse(x);
    return [data, indices, indptr, shape];
  },
);

/** The stored values with their rows and columns, in the order in which they are stored. */
export const toCoo = define("sparse.toCoo", (x: SparseLike): [data: Variable, row: Variable, col: Variable] => {
  const { data, row, col } = storedEntries(asSparse(x));
  return [data, prim.identity(row), prim.identity(col)];
});

function inFormat(x: SparseVariable, format: SparseFormat): SparseVariable {
  return x.format === format ? x : matrixOf(format, grouped(x.entries, format));
}

/** The matrix in compressed sparse row format. */
export const toCsr = define<SparseFunction>("sparse.toCsr", (x) => inFormat(asSparse(x), "csr"));
/** The matrix in compressed sparse column format. */
export const toCsc = define<SparseFunction>("sparse.toCsc", (x) => inFormat(asSparse(x), "csc"));

/** The transpose. It has the other format, so nothing moves. */
export const transpose = define<SparseFunction>("sparse.transpose", (x) => {
  const { format, entries } = asSparse(x);
  return matrixOf(format === "csr" ? "csc" : "csr", flipped(entries));
});

/** The same entries, with increasing indices in each row or column. */
export const sortIndices = define<SparseFunction>("sparse.sortIndices", (x) => {
  const { format, entries } = asSparse(x);
  return matrixOf(format, taken(entries, sortingOrder(entries, format)));
});

/** The same matrix, with sorted indices and one entry for each place. */
export const sumDuplicates = define<SparseFunction>("sparse.sumDuplicates", (x) => {
  const { format, entries } = asSparse(x);
  return matrixOf(format, merged(entries, format));
});

/** The same matrix without its stored zeros, which then get no gradient. */
export const eliminateZeros = define<SparseFunction>("sparse.eliminateZeros", (x) => {
  const matrix = asSparse(x);
  return matrixOf(matrix.format, kept(storedEntries(matrix), asBool(matrix.data)));
});
