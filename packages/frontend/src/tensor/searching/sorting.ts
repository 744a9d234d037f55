import {
  type Extent,
  isComplex,
  isConstant,
  isFloat,
  isVariable,
  ownDType,
  param,
  prim,
  type SizeLike,
  size,
  type Variable,
} from "@tensorloom/ir/internal";
import { requireAtMost, requireRank, requireShape } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import {
  asExact,
  asIntegers,
  asList,
  asSize,
  asVariable,
  normalizeAxis,
  type SizeArgument,
  type TensorLike,
} from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { flat } from "../../core/shapes.ts";
import { eq, isnan, lt } from "../elementwise/comparisons.ts";
import { onAxis } from "../indexing/indexing.ts";

export interface SortOptions {
  /** The last by default; `null` flattens the tensor. */
  readonly axis?: number | null;
  /** Greatest first. Equal elements keep their order either way. */
  readonly descending?: boolean;
}

/** `order` refined by a more significant key. */
export function reordered(order: Variable, key: Variable, axis: number): Variable {
  return prim.gather(order, orderOf(prim.gather(key, order, axis), axis), axis);
}

/** The stable order along an axis. Complex numbers go by their real parts, then by their imaginary ones. */
export function orderOf(x: Variable, axis: number, descending = false): Variable {
  if (descending) {
    const last = prim.sizeVariable(size.sub(size.of(x, axis), 1));
    return prim.sub(last, prim.flip(orderOf(prim.flip(x, axis), axis), axis));
  }
  if (!isComplex(x.type.dtype)) return prim.argsort(x, axis);
  return [prim.real(x), isnan(x)].reduce((order, key) => reordered(order, key, axis), prim.argsort(prim.imag(x), axis));
}

function sortArguments(x: TensorLike, options: SortOptions | undefined): [Variable, number, boolean] {
  const { axis = -1, descending = false } = readOptions(options, { axis: unchecked, descending: param.boolean });
  return [...onAxis(asVariable(x), axis), descending];
}

/** The elements in order along an axis, with NaN as the greatest. */
export const sort = define("sort", (x: TensorLike, options?: SortOptions): Variable => {
  const [input, axis, descending] = sortArguments(x, options);
  const isPlain = !descending && !isComplex(input.type.dtype);
  return isPlain ? prim.sort(input, axis) : prim.gather(input, orderOf(input, axis, descending), axis);
});

/** The positions that sort a tensor along an axis. */
export const argsort = define(
  "argsort",
  (x: TensorLike, options?: SortOptions): Variable => orderOf(...sortArguments(x, options)),
);

/** The order by several keys of one shape, of which the last is the most significant. */
export const lexsort = define(
  "lexsort",
  (keys: readonly TensorLike[], options?: { readonly axis?: number }): Variable => {
    const [first, ...rest] = asList(keys, "keys").map((key) => asVariable(key));
    const axis = normalizeAxis(readOptions(options, { axis: unchecked }).axis ?? -1, first.ndim);
    const fitted = rest.map((key) => requireShape(key, size.shapeOf(first), "the keys have sizes {1} and {0}"));
    return fitted.reduce((order, key) => reordered(order, key, axis), orderOf(first, axis));
  },
);

/** The `k` greatest elements along an axis, in order, and their positions; the least if `largest` is false. */
export const topK = define(
  "topK",
  (
    x: TensorLike,
    k: SizeArgument,
    options?: { readonly axis?: number | null; readonly largest?: boolean },
  ): [Variable, Variable] => {
    const { axis = -1, largest = true } = readOptions(options, { axis: unchecked, largest: param.boolean });
    const [input, place] = onAxis(asVariable(x), axis);
    const count = asSize(k, "k");
    const order = requireAtMost(
      orderOf(input, place, largest),
      count,
      size.of(input, place),
      "cannot take {0} of {1} elements",
    );
    const positions = prim.window(order, place, 0, count);
    return [prim.gather(input, positions, place), positions];
  },
);

export type Side = "left" | "right";

/** The order of sorting, in which NaN comes last. */
const precedes = (a: Variable, b: Variable): Variable => prim.or(lt(a, b), prim.and(isnan(b), prim.not(isnan(a))));

/** The number of halvings that narrow `length + 1` places down to one. */
function halvings(length: Extent): SizeLike {
  if (typeof length === "number") return 32 - Math.clz32(length);
  return prim.sum(prim.cast(prim.lt(0, prim.shiftRight(prim.sizeVariable(length), prim.iota(32))), "int64"));
}

/** Where each of `values` belongs in a sorted vector, by a binary search for all of them at once. */
export function insertionPoints(sorted: Variable, values: Variable, side: Side): Variable {
  const length = size.of(sorted, 0);
  const keys = flat(values);
  const last = prim.sizeVariable(size.sub(length, 1));
  const bounds = [0, length].map((bound) => prim.broadcast(prim.sizeVariable(bound), size.shapeOf(keys)));
  const { carries } = prim.loop({ steps: halvings(length), carries: bounds }, ([low, high]) => {
    // Once the bounds meet, another step leaves the lower one where it is.
    const middle = prim.minimum(prim.shiftRight(prim.add(low, high), 1), last);
    const probe = prim.gather(sorted, middle, 0);
    const isBeyond = side === "left" ? precedes(probe, keys) : prim.not(precedes(keys, probe));
    return { carries: [prim.where(isBeyond, prim.add(middle, 1), low), prim.where(isBeyond, high, middle)] };
  });
  return prim.reshape(carries[0], size.shapeOf(values));
}

/** Plain numbers take the precision of the floats beside them, and whole ones stay whole beside integers. */
function beside(x: TensorLike, { type: { dtype } }: Variable): Variable {
  const exact = asExact(x);
  if (isVariable(x) || ownDType(x) || !isConstant(exact) || exact.type.dtype !== "float64") return exact;
  if (isFloat(dtype)) return asVariable(x, dtype);
  return exact.value.data.every(Number.isSafeInteger) ? asVariable(x, "int64") : exact;
}

/** Both tensors in dtypes that compare without rounding an integer to single precision. */
function comparable(a: TensorLike, b: TensorLike): Variable[] {
  const pair = [beside(a, asExact(b)), beside(b, asExact(a))];
  const [first, second] = pair.map(({ type }) => type.dtype);
  return first !== second && (isFloat(first) || isFloat(second)) ? pair.map((x) => prim.cast(x, "float64")) : pair;
}

export interface SearchOptions {
  /** Whether a value goes before the elements that equal it, as by default, or after them. */
  readonly side?: Side;
  /** Positions that put the vector in order, if it is not. */
  readonly sorter?: TensorLike;
}

/** The positions at which `values` would go into a sorted vector. */
export const searchsorted = define(
  "searchsorted",
  (sorted: TensorLike, values: TensorLike, options?: SearchOptions): Variable => {
    const { side = "left", sorter } = readOptions(options, { side: param.oneOf("left", "right"), sorter: unchecked });
    const [vector, keys] = comparable(sorted, values);
    requireRank(vector, 1, 1, "the sorted tensor");
    if (sorter === undefined) return insertionPoints(vector, keys, side);
    const order = requireShape(asIntegers(sorter), size.shapeOf(vector), "the sorter has {0} entries for {1} elements");
    return insertionPoints(prim.gather(vector, order, 0), keys, side);
  },
);

/** The bin of each element, given edges that increase or decrease. With `right` a bin includes its greater edge. */
export const digitize = define(
  "digitize",
  (x: TensorLike, bins: TensorLike, options?: { readonly right?: boolean }): Variable => {
    const { right } = readOptions(options, { right: param.boolean });
    const [edges, keys] = comparable(bins, x);
    requireRank(edges, 1, 1, "the bins");
    const before = prim.slice(edges, 0, null, -1);
    const after = prim.slice(edges, 0, 1, null);
    const rises = prim.any(prim.lt(before, after));
    const falls = prim.any(prim.lt(after, before));
    const failure = { error: "value", message: "the bins must increase or decrease" } as const;
    const increasing = prim.check(
      prim.where(falls, prim.flip(edges, 0), edges),
      prim.not(prim.and(rises, falls)),
      failure,
    );
    const points = insertionPoints(increasing, keys, right ? "left" : "right");
    return prim.where(falls, prim.sub(prim.sizeVariable(size.of(edges, 0)), points), points);
  },
);

/** Whether each element is among `candidates`, or with `invert` whether it is not. */
export const isin = define(
  "isin",
  (x: TensorLike, candidates: TensorLike, options?: { readonly invert?: boolean }): Variable => {
    const { invert } = readOptions(options, { invert: param.boolean });
    const [keys, pool] = comparable(x, candidates);
    const sorted = prim.sort(flat(pool), 0);
    const points = insertionPoints(sorted, flat(keys), "left");
    const inside = prim.lt(points, prim.sizeVariable(size.of(sorted, 0)));
    const found = prim.and(inside, eq(prim.gather(prim.pad(sorted, 0, 0, 1), points, 0), flat(keys)));
    return prim.reshape(invert ? prim.not(found) : found, size.shapeOf(keys));
  },
);
