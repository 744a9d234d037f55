import { type Extent, param, prim, size, type Variable } from "@tensorloom/ir/internal";
import { define } from "../core/lift.ts";
import { inexactType, normalizeAxes } from "../core/operands.ts";
import { readOptions, unchecked } from "../core/options.ts";
import { accumulated, type ReduceOptions } from "../tensor/reductions/reducing.ts";
import { addInto, densified, type Entries } from "./entries.ts";
import { asSparse, countable, entriesAs, type SparseLike } from "./operands.ts";

type Reduction = (x: SparseLike, options?: ReduceOptions) => Variable;

/** The sums, and the sizes of the axes that they run over. */
function totals(entries: Entries, options: ReduceOptions | undefined): [Variable, Extent[]] {
  const { axis, keepdims } = readOptions(options, { axis: unchecked, keepdims: param.boolean });
  const { data, row, col, shape } = entries;
  const axes = normalizeAxes(axis, 2).sort();
  if (axes.length === 0) return [densified(entries), []];
  const sums = axes.length === 2 ? prim.sum(data) : addInto(shape[1 - axes[0]], axes[0] ? row : col, data);
  return [keepdims ? prim.expandDims(sums, axes) : sums, axes.map((each) => shape[each])];
}

/** The sum of all elements or along an axis, which is dense. Integers and booleans are added in 64 bits. */
export const sum = define<Reduction>("sparse.sum", (x, options) => {
  const { entries } = countable(asSparse(x), "int64");
  return totals({ ...entries, data: accumulated(entries.data) }, options)[0];
});

/** The mean of all elements or along an axis, zeros included. */
export const mean = define<Reduction>("sparse.mean", (x, options) => {
  const matrix = asSparse(x);
  const dtype = inexactType(matrix.dtype);
  const [sums, lengths] = totals(entriesAs(matrix, dtype), options);
  return lengths.reduce((result, length) => prim.div(result, prim.cast(prim.sizeVariable(length), dtype)), sums);
});

/** Diagonal `k` as a dense vector. A positive `k` is above the main one. */
export const diagonal = define("sparse.diagonal", (x: SparseLike, options?: { readonly k?: number }): Variable => {
  const { k = 0 } = readOptions(options, { k: param.integer });
  const { data, row, col, shape } = asSparse(x).entries;
  const length = size.maximum(size.minimum(size.add(shape[0], Math.min(k, 0)), size.sub(shape[1], Math.max(k, 0))), 0);
  // The entries off the diagonal go to a spare slot.
  const slots = prim.where(prim.eq(prim.sub(col, row), k), k < 0 ? col : row, prim.sizeVariable(length));
  return prim.window(addInto(size.add(length, 1), slots, data), 0, 0, length);
});
