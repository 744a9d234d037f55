import { param, prim, size, type Variable } from "@tensorloom/ir/internal";
import { define } from "../../core/lift.ts";
import { asVariable, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { countOf, otherAxes, takeSlices } from "../../core/shapes.ts";
import { isnan } from "../elementwise/comparisons.ts";
import { onAxis } from "../indexing/indexing.ts";
import { truePositions } from "../indexing/indices.ts";
import { orderOf, reordered } from "./sorting.ts";

export interface UniqueOptions {
  /** Finds distinct slices along this axis. By default the tensor is flattened. */
  readonly axis?: number | null;
  /** Also gives where each value first occurs. */
  readonly returnIndex?: boolean;
  /** Also gives, for each element, which value it is. */
  readonly returnInverse?: boolean;
  /** Also gives how often each value occurs. */
  readonly returnCounts?: boolean;
  /** Whether all NaNs are one value, as by default. Slices that hold a NaN are always distinct. */
  readonly equalNan?: boolean;
}

type WithExtras = { readonly returnIndex: true } | { readonly returnInverse: true } | { readonly returnCounts: true };

export interface Unique {
  (x: TensorLike, options: UniqueOptions & WithExtras): Variable[];
  (x: TensorLike, options?: Pick<UniqueOptions, "axis" | "equalNan">): Variable;
  (x: TensorLike, options?: UniqueOptions): Variable | Variable[];
}

/** The lexicographic order of the slices along an axis: a stable sort by each element, from the last to the first. */
function sliceOrder(x: Variable, axis: number): Variable {
  if (x.ndim === 1) return orderOf(x, 0);
  const steps = countOf(x, otherAxes(x.ndim, [axis]));
  const length = size.of(x, axis);
  const keys = prim.reshape(prim.moveAxis(x, axis, x.ndim - 1), [steps, length]);
  const spec = { steps, carries: [prim.iota(length)], sequences: [keys], reverse: true };
  return prim.loop(spec, ([order], [key]) => ({ carries: [reordered(order, key, 0)] })).carries[0];
}

/** The distinct values in order, followed by whichever of index, inverse and counts are asked for. */
export const unique = define("unique", (x: TensorLike, options?: UniqueOptions): Variable | Variable[] => {
  const flag = param.boolean;
  const specs = { axis: unchecked, returnIndex: flag, returnInverse: flag, returnCounts: flag, equalNan: flag };
  const { axis = null, returnIndex, returnInverse, returnCounts, equalNan = true } = readOptions(options, specs);
  const original = asVariable(x);
  const [input, place] = onAxis(original, axis);
  const length = size.of(input, place);
  const order = sliceOrder(input, place);
  const counter = prim.iota(length);
  const sorted = takeSlices(input, order, place);
  const previous = takeSlices(sorted, prim.maximum(prim.sub(counter, 1), 0), place);
  const unequal = prim.ne(sorted, previous);
  const differs = equalNan && input.ndim === 1 ? prim.and(unequal, prim.not(isnan(previous))) : unequal;
  const isFirst = prim.or(prim.eq(counter, 0), prim.any(differs, otherAxes(input.ndim, [place])));
  const starts = truePositions(isFirst);

  const results = [takeSlices(sorted, starts, place)];
  if (returnIndex) results.push(prim.gather(order, starts, 0));
  if (returnInverse) {
    const inverse = prim.scatter(counter, order, prim.sub(prim.cumsum(prim.cast(isFirst, "int64"), 0), 1), 0, "set");
    results.push(axis === null ? prim.reshape(inverse, size.shapeOf(original)) : inverse);
  }
  if (returnCounts) {
    const ends = prim.window(prim.pad(starts, 0, 0, 1, prim.sizeVariable(length)), 0, 1, size.of(starts, 0));
    results.push(prim.sub(ends, starts));
  }
  return results.length > 1 ? results : results[0];
}) as Unique;
