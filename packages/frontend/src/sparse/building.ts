import {
  type DType,
  type Extent,
  param,
  prim,
  promoteTypes,
  ShapeError,
  size,
  type Variable,
} from "@tensorloom/ir/internal";
import { requireEqual, requireRank, requireWithin } from "../core/checks.ts";
import { config } from "../core/config.ts";
import { define } from "../core/lift.ts";
import {
  asBool,
  asIntegers,
  asList,
  asSize,
  asVariable,
  type SizeArgument,
  type TensorLike,
} from "../core/operands.ts";
import { readOptions } from "../core/options.ts";
import { asShape, flat, type ShapeArgument } from "../core/shapes.ts";
import { truePositions } from "../tensor/indexing/indices.ts";
import { majorFirst, type SparseFormat } from "../values/sparse-storage.ts";
import { type Entries, flipped, grouped, joined, lengthOf, merged, pick, previous, runsOf } from "./entries.ts";
import { asSparse, entriesAs, fitting, matrixOf, type SparseLike } from "./operands.ts";
import type { SparseVariable } from "./variable.ts";

export interface FormatOptions {
  /** "csr" by default. */
  readonly format?: SparseFormat;
}

const formatSpec = param.oneOf("csr", "csc");
const readFormat = (options?: FormatOptions): SparseFormat | undefined =>
  readOptions(options, { format: formatSpec }).format;

function matrixShape(given: ShapeArgument): Extent[] {
  const shape = asShape(given);
  if (shape.length !== 2) throw new ShapeError(`a sparse matrix has 2 axes, got ${shape.length}`);
  if (shape.some((length) => typeof length === "number" && length < 0))
    throw new ShapeError("a size cannot be negative");
  return shape;
}

const asValues = (data: TensorLike): Variable => requireRank(asVariable(data), 1, 1, "data");

function asPositions(given: TensorLike, data: Variable, length: Extent, what: string): Variable {
  const vector = requireRank(asIntegers(given, what), 1, 1, what);
  const inside = requireWithin(vector, 0, size.sub(length, 1), `${what} has an entry outside the matrix`);
  return requireEqual(inside, lengthOf(vector), lengthOf(data), `${what} has {0} entries, but data has {1}`);
}

/** Ties the checks on the positions to the values, so that a function that reads only those is refused too. */
function vouchedFor(entries: Entries): Entries {
  const checked = prim.and(prim.all(prim.le(0, entries.row)), prim.all(prim.le(0, entries.col)));
  const tie = (x: Variable): Variable => prim.check(x, checked, { error: "value", message: "the arrays do not agree" });
  return { data: tie(entries.data), row: tie(entries.row), col: tie(entries.col), shape: entries.shape };
}

/** The group of each of `count` entries. */
function groupsFrom(given: TensorLike, groups: Extent, count: Extent): Variable {
  const vector = requireRank(asIntegers(given, "indptr"), 1, 1, "indptr");
  const indptr = requireEqual(
    vector,
    lengthOf(vector),
    size.add(groups, 1),
    "indptr has {0} entries, but the shape needs {1}",
  );
  const first = prim.sum(prim.window(indptr, 0, 0, 1));
  const last = prim.sum(prim.window(indptr, 0, groups, 1));
  const spans = prim.and(prim.eq(first, 0), prim.eq(last, prim.sizeVariable(count)));
  const message = "indptr must run from 0 to the {0} entries of data, got {1} to {2}";
  const spanning = prim.check(indptr, spans, { error: "value", message }, count, first, last);
  const rises = prim.all(prim.le(previous(indptr), indptr));
  const sound = prim.check(spanning, rises, { error: "value", message: "indptr cannot decrease" });
  return prim.sub(runsOf(sound, count), 1);
}

type FromCompressed = (
  data: TensorLike,
  indices: TensorLike,
  indptr: TensorLike,
  shape: ShapeArgument,
) => SparseVariable;

/** @__NO_SIDE_EFFECTS__ */
function compressed(format: SparseFormat): FromCompressed {
  return define<FromCompressed>(`sparse.${format}`, (values, indices, indptr, sizes) => {
    const data = asValues(values);
    const shape = matrixShape(sizes);
    const [groups, length] = majorFirst(format, shape);
    const minor = asPositions(indices, data, length, "indices");
    const major = groupsFrom(indptr, groups, lengthOf(data));
    const [row, col] = majorFirst(format, [major, minor]);
    return matrixOf(format, vouchedFor({ data, row, col, shape }));
  });
}

/** The CSR matrix with these arrays, in the order given. They are checked at the call. */
export const csr = compressed("csr");
/** The CSC matrix with these arrays, in the order given. They are checked at the call. */
export const csc = compressed("csc");

/** The matrix with `data[i]` at `(row[i], col[i])`. The entries are sorted, and duplicates are added up. */
export const fromCoo = define(
  "sparse.fromCoo",
  (
    data: TensorLike,
    row: TensorLike,
    col: TensorLike,
    shape: ShapeArgument,
    options?: FormatOptions,
  ): SparseVariable => {
    const values = asValues(data);
    const sizes = matrixShape(shape);
    const format = readFormat(options) ?? "csr";
    const i = asPositions(row, values, sizes[0], "row");
    const j = asPositions(col, values, sizes[1], "col");
    return matrixOf(format, merged({ data: values, row: i, col: j, shape: sizes }, format));
  },
);

function nonzeroEntries(x: Variable): Entries {
  const found = truePositions(asBool(x));
  const columns = prim.sizeVariable(size.of(x, 1));
  return {
    data: pick(flat(x), found),
    row: prim.floorDiv(found, columns),
    col: prim.mod(found, columns),
    shape: size.shapeOf(x),
  };
}

/** The nonzero elements of a dense matrix. As with a mask, a gradient reaches only those. */
export const fromDense = define("sparse.fromDense", (x: TensorLike, options?: FormatOptions): SparseVariable => {
  const dense = requireRank(asVariable(x), 2);
  const format = readFormat(options) ?? "csr";
  return matrixOf(
    format,
    format === "csr" ? nonzeroEntries(dense) : flipped(nonzeroEntries(prim.matrixTranspose(dense))),
  );
});

/** The square matrix that has a vector on diagonal `k`. */
export const diag = define(
  "sparse.diag",
  (values: TensorLike, options?: FormatOptions & { readonly k?: number }): SparseVariable => {
    const { format = "csr", k = 0 } = readOptions(options, { format: formatSpec, k: param.integer });
    const data = requireRank(asVariable(values), 1, 1, "the diagonal");
    const row = prim.add(prim.iota(lengthOf(data)), Math.max(-k, 0));
    const col = prim.add(prim.iota(lengthOf(data)), Math.max(k, 0));
    const side = size.add(lengthOf(data), Math.abs(k));
    return matrixOf(format, { data, row, col, shape: [side, side] });
  },
);

/** The identity matrix. */
export const identity = define(
  "sparse.identity",
  (n: SizeArgument, options?: FormatOptions & { readonly dtype?: DType }): SparseVariable => {
    const { format, dtype = config.floatX } = readOptions(options, { format: formatSpec, dtype: param.dtype });
    return diag(prim.full([asSize(n)], 1, dtype), { format });
  },
);

type Stack = (blocks: readonly SparseLike[], options?: FormatOptions) => SparseVariable;

/**
 * Each block starts where the last ended on `axes`, and has the size of the first on the other.
 * @__NO_SIDE_EFFECTS__
 */
function stacking(name: string, axes: readonly number[]): Stack {
  return define<Stack>(name, (given, options) => {
    const blocks = asList(given, "sparse matrices").map(asSparse);
    const format = readFormat(options) ?? blocks[0].format;
    const dtype = blocks.map((block) => block.dtype).reduce(promoteTypes);
    const shape = blocks[0].entries.shape.map((length, axis): Extent => (axes.includes(axis) ? 0 : length));
    const lists = blocks.map((block) => {
      const entries = fitting(
        entriesAs(block, dtype),
        shape,
        [0, 1].filter((axis) => !axes.includes(axis)),
      );
      const at = [entries.row, entries.col];
      for (const axis of axes) {
        at[axis] = prim.add(at[axis], prim.sizeVariable(shape[axis]));
        shape[axis] = size.add(shape[axis], entries.shape[axis]);
      }
      return { ...entries, row: at[0], col: at[1] };
    });
    return matrixOf(format, grouped(joined(lists, shape), format));
  });
}

/** The blocks one below another, in the format of the first by default. */
export const vstack = stacking("sparse.vstack", [0]);
/** The blocks side by side, in the format of the first by default. */
export const hstack = stacking("sparse.hstack", [1]);
/** The blocks along the diagonal, in the format of the first by default. */
export const blockDiag = stacking("sparse.blockDiag", [0, 1]);
