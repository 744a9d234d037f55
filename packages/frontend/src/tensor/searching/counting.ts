import { isConstant, param, prim, type SizeLike, size, type Variable, withSize } from "@tensorloom/ir/internal";
import { requireAtMost, requireNonNegative, requireRank, requireShape } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import {
  asBool,
  asInexact,
  asIntegers,
  asSize,
  asVariable,
  holdsBooleans,
  type SizeArgument,
  type TensorLike,
} from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { flat, takeSlices } from "../../core/shapes.ts";
import { onAxis } from "../indexing/indexing.ts";
import { checkedIndices, truePositions } from "../indexing/indices.ts";
import { coordinatesOf } from "./coordinates.ts";

// The sizes of these results depend on the data.

export interface FlatAxisOptions {
  /** By default the tensor is flattened. */
  readonly axis?: number | null;
}

/** The positions of the nonzero elements in the flattened tensor. */
export const flatnonzero = define("flatnonzero", (x: TensorLike): Variable => truePositions(asBool(x)));

/** The indices of the nonzero elements: a vector for each axis. */
export const nonzero = define("nonzero", (x: TensorLike): Variable[] => {
  const mask = requireRank(asBool(x), 1, Infinity);
  return coordinatesOf(truePositions(mask), size.shapeOf(mask));
});

/** The indices of the nonzero elements: a row for each element. */
export const argwhere = define("argwhere", (x: TensorLike): Variable => {
  const mask = asBool(x);
  if (mask.ndim === 0) return prim.full([size.of(truePositions(mask), 0), 0], 0, "int64");
  return prim.concat(
    nonzero(mask).map((indices) => prim.expandDims(indices, [1])),
    1,
  );
});

/** The slices along an axis at which a vector is nonzero. The vector may be shorter than the axis. */
export const compress = define(
  "compress",
  (condition: TensorLike, x: TensorLike, options?: FlatAxisOptions): Variable => {
    const [input, axis] = onAxis(asVariable(x), readOptions(options, { axis: unchecked }).axis ?? null);
    const positions = truePositions(requireRank(asBool(condition), 1, 1, "the condition"));
    return takeSlices(input, checkedIndices(positions, size.of(input, axis)), axis);
  },
);

/** The elements at which a condition is nonzero, with both flattened. */
export const extract = define(
  "extract",
  (condition: TensorLike, x: TensorLike): Variable => compress(flat(asBool(condition)), x),
);

/** Whole numbers that cannot be negative. Booleans count as 0 and 1. */
function asCounts(x: TensorLike, what: string): Variable {
  const given = asVariable(x, holdsBooleans(x) ? undefined : "int64");
  const counts = given.type.dtype === "bool" ? prim.cast(given, "int64") : asIntegers(given, what);
  return requireNonNegative(counts, `${what} cannot be negative`);
}

/** How often each of `0 .. length - 1` occurs among the positions, or the sum of their weights. */
function histogram(positions: Variable, length: SizeLike, weights?: Variable): Variable {
  const amounts = weights ?? prim.full(size.shapeOf(positions), 1, "int64");
  return prim.scatter(prim.full([length], 0, amounts.type.dtype), positions, amounts, 0, "add");
}

export interface BincountOptions {
  /** What each element adds to its bin, instead of 1. */
  readonly weights?: TensorLike;
  /** The least number of bins. */
  readonly minlength?: SizeArgument;
  /** Changes nothing: a negative element is always an error. */
  readonly assertNonneg?: boolean;
}

/** How often each of `0 .. max(x)` occurs in a vector. */
export const bincount = define("bincount", (x: TensorLike, options?: BincountOptions): Variable => {
  const { weights, minlength = 0 } = readOptions(options, {
    weights: unchecked,
    minlength: unchecked,
    assertNonneg: param.boolean,
  });
  const least = asSize(minlength, "minlength");
  const values = requireAtMost(
    requireRank(asCounts(x, "the values"), 1),
    0,
    least,
    "minlength cannot be negative",
    "value",
  );
  const length = prim.maximum(prim.add(prim.max(prim.pad(values, 0, 1, 0, -1)), 1), prim.sizeVariable(least));
  if (weights === undefined) return histogram(values, length);
  return histogram(
    values,
    length,
    requireShape(asInexact(weights), size.shapeOf(values), "got {0} weights for {1} values"),
  );
});

/** Repeats each slice along an axis: all as often, or each by its own count. */
export const repeat = define("repeat", (x: TensorLike, repeats: TensorLike, options?: FlatAxisOptions): Variable => {
  const [input, axis] = onAxis(asVariable(x), readOptions(options, { axis: unchecked }).axis ?? null);
  const given = requireRank(asCounts(repeats, "repeats"), 0, 1, "repeats");
  const sizes = size.shapeOf(input);
  if (given.ndim === 0) {
    const times = size.from(given);
    const copies = prim.broadcast(prim.expandDims(input, [axis + 1]), sizes.toSpliced(axis + 1, 0, times));
    return prim.reshape(copies, withSize(sizes, axis, size.mul(sizes[axis], times)));
  }
  const counts = prim.broadcast(given, [sizes[axis]]);
  const isKnown = isConstant(given) && given.value.size !== 1;
  const total = isKnown
    ? Number((given.value.data as BigInt64Array).reduce((a, b) => a + b, 0n))
    : size.from(prim.sum(counts));
  // A position of the result comes from the slice whose number is the count of runs that have ended by then.
  const endings = histogram(prim.cumsum(counts, 0), size.add(total, 1));
  return takeSlices(input, prim.cumsum(prim.window(endings, 0, 0, total), 0), axis);
});
