// Graphs over lists of entries. None forms `row * columns + col`, which could overflow.
import { type Extent, prim, type SizeLike, size, type Variable, withSize } from "@tensorloom/ir/internal";
import { along } from "../core/shapes.ts";
import { truePositions } from "../tensor/indexing/indices.ts";
import { reordered } from "../tensor/searching/sorting.ts";
import { majorFirst, type SparseFormat } from "../values/sparse-storage.ts";

/** Values and where they stand in a matrix. Those in one place add up. */
export interface Entries {
  readonly data: Variable;
  readonly row: Variable;
  readonly col: Variable;
  readonly shape: readonly Extent[];
}

export const pick = (vector: Variable, positions: Variable): Variable => prim.gather(vector, positions, 0);
export const lengthOf = (vector: Variable): Extent => size.of(vector, 0);

/** The slices of `values` along an axis, added into `length` slots. Booleans combine by "or". */
export function addInto(length: Extent, slots: Variable, values: Variable, axis = 0): Variable {
  const { dtype } = values.type;
  if (dtype === "bool") return prim.cast(addInto(length, slots, prim.cast(values, "int32"), axis), "bool");
  const blank = prim.full(withSize(size.shapeOf(values), axis, length), 0, dtype);
  return prim.scatter(blank, along(slots, axis, values.ndim), values, axis, "add");
}

/** How often each of `0 .. length - 1` occurs. */
export function tally(positions: Variable, length: Extent): Variable {
  return addInto(length, positions, prim.full([lengthOf(positions)], 1, "int64"));
}

/** For each of `total` positions, which of the consecutive runs with these ends it lies in. */
export function runsOf(ends: Variable, total: SizeLike): Variable {
  return prim.cumsum(prim.window(tally(ends, size.add(size.from(total), 1)), 0, 0, total), 0);
}

/** Each element's predecessor. The first is its own. */
export function previous(vector: Variable): Variable {
  return pick(vector, prim.maximum(prim.sub(prim.iota(lengthOf(vector)), 1), 0));
}

/** The stable order by `major`, and then by `minor` if it is given. Keys that are in order already cost no sort. */
function orderBy(major: Variable, minor?: Variable): Variable {
  const before = previous(major);
  const tiesRise = minor && prim.or(prim.ne(before, major), prim.le(previous(minor), minor));
  const rises = prim.all(tiesRise ? prim.and(prim.le(before, major), tiesRise) : prim.le(before, major));
  const sorted = minor ? reordered(prim.argsort(minor, 0), major, 0) : prim.argsort(major, 0);
  return prim.reshape(prim.ifelse(rises, [prim.iota(lengthOf(sorted))], [sorted])[0], [lengthOf(major)]);
}

/** The entries at these positions of the list. */
export function taken({ data, row, col, shape }: Entries, positions: Variable): Entries {
  return { data: pick(data, positions), row: pick(row, positions), col: pick(col, positions), shape };
}

/** The entries at which a bool vector is true. */
export const kept = (entries: Entries, mask: Variable): Entries => taken(entries, truePositions(mask));

/** The entries row by row for CSR, or column by column for CSC, and otherwise in the order they had. */
export function grouped(entries: Entries, format: SparseFormat): Entries {
  return taken(entries, orderBy(format === "csr" ? entries.row : entries.col));
}

/** The order that sorts entries on both axes. */
export const sortingOrder = ({ row, col }: Entries, format: SparseFormat): Variable =>
  orderBy(...majorFirst(format, [row, col]));

/** Whether each of the sorted entries is the first in its place. */
export function opensPlace({ row, col }: Entries): Variable {
  const moved = prim.or(prim.ne(row, previous(row)), prim.ne(col, previous(col)));
  return prim.or(moved, prim.eq(prim.iota(lengthOf(row)), 0));
}

/** For each of the sorted entries, the number of its place, from 0. */
export const placeNumbers = (opens: Variable): Variable => prim.sub(prim.cumsum(prim.cast(opens, "int64"), 0), 1);

/** The entries sorted, with one for each place. */
export function merged(entries: Entries, format: SparseFormat): Entries {
  const sorted = taken(entries, sortingOrder(entries, format));
  const opens = opensPlace(sorted);
  const distinct = kept(sorted, opens);
  return { ...distinct, data: addInto(lengthOf(distinct.row), placeNumbers(opens), sorted.data) };
}

/** Lists of one dtype, one after another. */
export function joined(lists: readonly Entries[], shape: readonly Extent[]): Entries {
  const join = (key: "data" | "row" | "col"): Variable =>
    prim.concat(
      lists.map((list) => list[key]),
      0,
    );
  return { data: join("data"), row: join("row"), col: join("col"), shape };
}

/** The entries of the transpose. */
export function flipped({ data, row, col, shape }: Entries): Entries {
  return { data, row: col, col: row, shape: shape.toReversed() };
}

/** Every element of a dense matrix as an entry, zeros too. */
export function everyElement(x: Variable, format: SparseFormat): Entries {
  if (format === "csc") return flipped(everyElement(prim.matrixTranspose(x), "csr"));
  const shape = size.shapeOf(x);
  const list = (grid: Variable): Variable => prim.reshape(prim.broadcast(grid, shape), [size.product(shape)]);
  const [row, col] = shape.map((length, axis) => list(along(prim.iota(length), axis, 2)));
  return { data: list(x), row, col, shape };
}

/** Where the entries lie in the flattened dense matrix. Only for a matrix that exists, or is about to. */
export function flatPositions({ row, col, shape }: Omit<Entries, "data">): Variable {
  return prim.add(prim.mul(row, prim.sizeVariable(shape[1])), col);
}

/** The dense matrix. */
export function densified(entries: Entries): Variable {
  return prim.reshape(addInto(size.product(entries.shape), flatPositions(entries), entries.data), entries.shape);
}
