import {
  constantOf,
  type DType,
  DTypeError,
  describeValue,
  type Extent,
  isVariable,
  prim,
  size,
  type Variable,
} from "@tensorloom/ir/internal";
import { requireEqual } from "../core/checks.ts";
import { SparseArray } from "../values/sparse-array.ts";
import { splitArray } from "../values/sparse-kind.ts";
import type { SparseFormat } from "../values/sparse-storage.ts";
import { type Entries, merged } from "./entries.ts";
import { SparseVariable } from "./variable.ts";

/** A symbolic sparse matrix, or a value that is copied into a constant. */
export type SparseLike = SparseVariable | SparseArray;

export function isSparse(x: unknown): x is SparseLike {
  return x instanceof SparseVariable || x instanceof SparseArray;
}

export function asSparse(x: unknown): SparseVariable {
  if (x instanceof SparseVariable) return x;
  if (x instanceof SparseArray)
    return new SparseVariable(
      x.format,
      splitArray(x).map((part) => constantOf(part.copy())),
    );
  throw new DTypeError(`expected a sparse matrix, got ${isVariable(x) ? x : describeValue(x)}; see sparse.fromDense`);
}

/** The entries, for functions whose result depends on which of them are stored. */
export function storedEntries({ parts: [data, row, col, frame] }: SparseVariable): Entries {
  return { data, row, col, shape: size.shapeOf(frame).slice(1) };
}

/** The matrix of entries that are grouped as the format says. Its parts are its own, so replacing it changes no other. */
export function matrixOf(format: SparseFormat, { data, row, col, shape }: Entries, pattern?: object): SparseVariable {
  const parts = [data, row, col, prim.full([0, ...shape], 0, "int32")];
  return new SparseVariable(
    format,
    parts.map((part) => prim.identity(part)),
    pattern,
  );
}

/** `x` with other values in its places. */
export function refilled(x: SparseVariable, data: Variable, places: Entries = x.entries): SparseVariable {
  return matrixOf(x.format, { ...places, data }, x.pattern);
}

/** `x` for a function that takes its pattern as fixed. */
export function structured(x: SparseLike): SparseVariable {
  const matrix = asSparse(x);
  return refilled(matrix, matrix.data, storedEntries(matrix));
}

/** `x` ready for arithmetic in `dtype`, where a `true` that is stored twice must not count as 2. */
export function countable(x: SparseVariable, dtype: DType): SparseVariable {
  return x.dtype === "bool" && dtype !== "bool" ? matrixOf(x.format, merged(x.entries, x.format)) : x;
}

/** The entries with their values in a dtype that holds them. */
export function entriesAs(x: SparseVariable, dtype: DType): Entries {
  const { entries } = countable(x, dtype);
  return { ...entries, data: prim.cast(entries.data, dtype) };
}

/** The entries, if two sizes are equal. */
export function agreeing(entries: Entries, a: Extent, b: Extent, message: string): Entries {
  return { ...entries, data: requireEqual(entries.data, a, b, message), row: requireEqual(entries.row, a, b, message) };
}

/** The entries, if their matrix has this size on each of `axes`. */
export function fitting(entries: Entries, shape: readonly Extent[], axes: readonly number[] = [0, 1]): Entries {
  const messages = ["the matrices have {0} and {1} rows", "the matrices have {0} and {1} columns"];
  return axes.reduce((checked, axis) => agreeing(checked, shape[axis], entries.shape[axis], messages[axis]), entries);
}
