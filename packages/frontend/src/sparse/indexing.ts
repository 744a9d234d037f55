import { type Extent, IndexError, prim, traced, type Variable } from "@tensorloom/ir/internal";
import { requireEqual, requireRank } from "../core/checks.ts";
import {
  checkedIndices,
  type Index,
  type ParsedIndex,
  parseIndex,
  type Slice,
  truePositions,
} from "../tensor/indexing/indices.ts";
import {
  addInto,
  densified,
  type Entries,
  flipped,
  grouped,
  joined,
  kept,
  lengthOf,
  opensPlace,
  pick,
  placeNumbers,
  sortingOrder,
  taken,
} from "./entries.ts";
import { asSparse, matrixOf, type SparseLike } from "./operands.ts";
import { pairings } from "./products.ts";
import type { SparseVariable } from "./variable.ts";

type Range = string | Slice;

/** What indexing gives: a matrix stays sparse, and a vector or an element is dense. A variable's rank is not in its type. */
export type Selection<R, C> = R extends number
  ? Variable
  : C extends number
    ? Variable
    : [R, C] extends [Range, Range | readonly unknown[]] | [readonly unknown[], Range]
      ? SparseVariable
      : Extract<R | C, Range> extends never
        ? Variable
        : SparseVariable | Variable;

/** Integers that may count from the end, as checked positions. */
function positionsIn(indices: Variable, length: Extent): Variable {
  const end = prim.sizeVariable(length);
  const inside = prim.all(prim.and(prim.le(prim.neg(end), checkedIndices(indices, length)), prim.lt(indices, end)));
  const failure = { error: "index", message: "an index is out of range for an axis of size {0}" } as const;
  return prim.check(prim.where(prim.lt(indices, 0), prim.add(indices, end), indices), inside, failure, end);
}

function listed({ kind, value }: ParsedIndex & { value: Variable }, length: Extent): Variable {
  const vector = requireRank(value, 1, 1, "an index into a sparse matrix");
  if (kind === "array") return positionsIn(vector, length);
  const message = "a mask of {0} elements does not fit an axis of size {1}";
  return requireEqual(truePositions(vector), lengthOf(vector), length, message, "index");
}

function slicedRows(entries: Entries, slice: Slice): Entries {
  if (slice.start === null && slice.stop === null && slice.step === 1) return entries;
  const [start, count] = slice.rangeIn(entries.shape[0]);
  const [first, step, end] = prim.sizeVariables([start, slice.step, count]);
  const offset = prim.sub(entries.row, first);
  const row = prim.floorDiv(offset, step);
  const inside = prim.and(prim.eq(prim.mod(offset, step), 0), prim.and(prim.le(0, row), prim.lt(row, end)));
  return kept({ ...entries, row, shape: [count, entries.shape[1]] }, inside);
}

/** One row. The other entries become zeros instead of going, so that no size depends on the data. */
function oneRow({ data, row, col, shape }: Entries, index: Extent): Entries {
  const isHit = prim.eq(row, positionsIn(prim.sizeVariable(index), shape[0]));
  return { data: prim.where(isHit, data, 0), row: prim.zerosLike(row), col, shape: [1, shape[1]] };
}

function selectedRows(entries: Entries, index: ParsedIndex): Entries {
  if (index.kind === "integer") return oneRow(entries, index.index);
  if (index.kind === "slice") return slicedRows(entries, index.slice);
  if (!("value" in index))
    throw new IndexError('a sparse matrix has exactly 2 axes, so it takes neither null nor "..."');
  const col = listed(index, entries.shape[0]);
  const count = lengthOf(col);
  const data = prim.full([count], 1, entries.data.type.dtype);
  return pairings({ data, row: prim.iota(count), col, shape: [count, entries.shape[0]] }, grouped(entries, "csr"));
}

/** The elements at pairs of positions. Sorted in among the entries, each pair shares a place with those it asks for. */
function elementsAt(entries: Entries, rows: Variable, columns: Variable): Variable {
  const row = prim.add(rows, prim.zerosLike(columns));
  const col = prim.add(columns, prim.zerosLike(rows));
  const data = prim.full([lengthOf(row)], 0, entries.data.type.dtype);
  const all = joined([{ ...entries, data, row, col }, entries], entries.shape);
  const order = sortingOrder(all, "csr");
  const places = prim.scatter(order, order, placeNumbers(opensPlace(taken(all, order))), 0, "set");
  return pick(addInto(lengthOf(places), places, all.data), prim.window(places, 0, 0, lengthOf(row)));
}

/** NumPy's `x[rows, columns]`, each an integer, a slice, a list or a mask. Two lists pick elements pair by pair. */
export const at = traced(
  "sparse.at",
  <R extends Index, C extends Index = ":">(x: SparseLike, rows: R, columns?: C, ...extra: never[]): Selection<R, C> => {
    if (extra.length) throw new IndexError(`a sparse matrix has 2 axes, got ${2 + extra.length} indices`);
    const { format, entries } = asSparse(x);
    const i = parseIndex(rows);
    const j = parseIndex(columns === undefined ? ":" : columns);
    if ("value" in i && "value" in j) {
      return elementsAt(entries, listed(i, entries.shape[0]), listed(j, entries.shape[1])) as Selection<R, C>;
    }
    const selected = flipped(selectedRows(flipped(selectedRows(entries, i)), j));
    const dropped = [i, j].flatMap(({ kind }, axis) => (kind === "integer" ? [axis] : []));
    const result = dropped.length
      ? prim.squeeze(densified(selected), dropped)
      : matrixOf(format, grouped(selected, format));
    return result as Selection<R, C>;
  },
);
