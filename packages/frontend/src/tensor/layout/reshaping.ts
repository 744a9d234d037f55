import {
  describeValue,
  type Extent,
  isNeverNegative,
  LIMITS,
  NEW_AXIS,
  param,
  prim,
  range,
  ShapeError,
  size,
  traced,
  type Variable,
} from "@tensorloom/ir/internal";
import { requireRank } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import { type Axes, asVariable, normalizeAxes, normalizeAxis, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { asShape, otherAxes, publicSizes, type ShapeArgument } from "../../core/shapes.ts";

export interface OrderOptions {
  /** Whether the last index changes fastest ("C", the default) or the first ("F"). */
  readonly order?: "C" | "F";
}

const isKnown = (extent: Extent): extent is number => typeof extent === "number";
const reversed = (x: Variable): Variable => prim.dimshuffle(x, range(x.ndim).reverse());

/** The size that `others` leave for one more axis. Common factors cancel, so it is often known when neither side is. */
function remainingSize(source: readonly Extent[], others: readonly Extent[]): Extent {
  const [have, need] = [source, others].map((sizes) => size.product(sizes.filter(isKnown)) as number);
  if (need === 0) throw new ShapeError("the size of -1 is undetermined beside a size of 0");
  const open: Extent[] = source.filter((extent) => !isKnown(extent));
  const divisors: Extent[] = [];
  for (const extent of others.filter((other) => !isKnown(other))) {
    if (open.includes(extent)) open.splice(open.indexOf(extent), 1);
    else divisors.push(extent);
  }
  if (have % need === 0) return size.floorDiv(size.product([have / need, ...open]), size.product(divisors));
  if (source.every(isKnown)) throw new ShapeError(`${have} elements do not divide into parts of ${need}`);
  return size.floorDiv(size.product([have, ...open]), size.product([need, ...divisors]));
}

function resolved(source: readonly Extent[], asked: readonly Extent[]): Extent[] {
  const free = asked.indexOf(-1);
  if (free !== asked.lastIndexOf(-1)) throw new ShapeError("only one size may be -1");
  if (asked.some((extent) => isKnown(extent) && extent < -1)) throw new ShapeError("a size cannot be negative");
  if (free >= 0) return asked.with(free, remainingSize(source, asked.toSpliced(free, 1)));
  return asked.map((extent, axis) => {
    if (isNeverNegative(extent)) return extent;
    const rest = size.floorDiv(size.product(source), size.product(asked.toSpliced(axis, 1)));
    const [given, inferred] = prim.sizeVariables([extent, rest]);
    return size.from(prim.where(prim.eq(given, -1), inferred, given));
  });
}

/** The same elements in another shape, in which one size may be -1. */
export const reshape = define("reshape", (x: TensorLike, shape: ShapeArgument, options?: OrderOptions): Variable => {
  const { order } = readOptions(options, { order: param.oneOf("C", "F") });
  const input = asVariable(x);
  const sizes = resolved(size.shapeOf(input), asShape(shape));
  return order === "F" ? reversed(prim.reshape(reversed(input), sizes.toReversed())) : prim.reshape(input, sizes);
});

/** The elements as a vector. */
export const ravel = define("ravel", (x: TensorLike, options?: OrderOptions): Variable => reshape(x, [-1], options));

/** Joins the last axes into one, so that `ndim` remain: 1 by default, and 2 for a batch of vectors. */
export const flatten = define(
  "flatten",
  (x: TensorLike, options?: OrderOptions & { readonly ndim?: number }): Variable => {
    const { ndim = 1, order } = readOptions(options, { ndim: param.positive, order: unchecked });
    const input = requireRank(asVariable(x), ndim === 1 ? 0 : ndim, Infinity);
    const sizes = size.shapeOf(input);
    return reshape(input, publicSizes([...sizes.slice(0, ndim - 1), size.product(sizes.slice(ndim - 1))]), { order });
  },
);

/** Permutes the axes; reverses them by default. */
export const transpose = define(
  "transpose",
  (x: TensorLike, options?: { readonly axes?: readonly number[] | null }): Variable => {
    const { axes } = readOptions(options, { axes: unchecked });
    const input = asVariable(x);
    if (axes === undefined || axes === null) return reversed(input);
    const order = normalizeAxes(axes, input.ndim);
    if (order.length !== input.ndim) throw new ShapeError(`axes [${axes}] must list each axis of ${input.type}`);
    return prim.dimshuffle(input, order);
  },
);

/** Swaps the last two axes. */
export const matrixTranspose = define(
  "matrixTranspose",
  (x: TensorLike): Variable => prim.matrixTranspose(requireRank(asVariable(x), 2, Infinity)),
);

/** Swaps two axes. */
export const swapaxes = define("swapaxes", (x: TensorLike, axis1: number, axis2: number): Variable => {
  const input = asVariable(x);
  const [a, b] = [axis1, axis2].map((axis) => normalizeAxis(axis, input.ndim));
  return prim.dimshuffle(input, range(input.ndim).with(a, b).with(b, a));
});

/** Moves axes to new places, and keeps the order of the rest. */
export const moveaxis = define(
  "moveaxis",
  (x: TensorLike, source: NonNullable<Axes>, destination: NonNullable<Axes>): Variable => {
    const input = asVariable(x);
    const [from, to] = [source, destination].map((axes) => normalizeAxes([axes].flat(), input.ndim));
    if (from.length !== to.length) throw new ShapeError(`got ${from.length} axes to move and ${to.length} places`);
    const rest = otherAxes(input.ndim, from);
    return prim.dimshuffle(
      input,
      range(input.ndim).map((axis) => from[to.indexOf(axis)] ?? rest.shift()),
    );
  },
);

/** Lists the axes of the result: an axis of `x`, or "x" for a new one. Those left out must have size 1. */
export const dimshuffle = traced(
  "dimshuffle",
  (x: TensorLike, ...pattern: (number | "x" | readonly (number | "x")[])[]): Variable => {
    const input = asVariable(x);
    return prim.dimshuffle(
      input,
      pattern.flat().map((axis) => (axis === "x" ? NEW_AXIS : normalizeAxis(axis, input.ndim))),
    );
  },
);

/** Adds axes of size 1 at these places of the result. */
export const expandDims = define("expandDims", (x: TensorLike, axis: NonNullable<Axes>): Variable => {
  const input = asVariable(x);
  const places = [axis].flat();
  return prim.expandDims(input, normalizeAxes(places, input.ndim + places.length));
});

/** Drops axes of size 1: the given ones, or else those known to have that size when the graph is built. */
export const squeeze = define("squeeze", (x: TensorLike, options?: { readonly axis?: Axes }): Variable => {
  const { axis = null } = readOptions(options, { axis: unchecked });
  const input = asVariable(x);
  return prim.squeeze(
    input,
    normalizeAxes(axis, input.ndim).filter((each) => axis !== null || input.type.shape[each] === 1),
  );
});

/** Adds axes of size 1 up to a rank of `n`: in front, or at the end if `left` is false. */
export const atleastNd = define(
  "atleastNd",
  (x: TensorLike, n: number, options?: { readonly left?: boolean }): Variable => {
    const { left = true } = readOptions(options, { left: param.boolean });
    if (!param.natural.accepts(n) || n > LIMITS.rank)
      throw new ShapeError(`a rank is from 0 to ${LIMITS.rank}, got ${describeValue(n)}`);
    const input = asVariable(x);
    return left ? prim.padRank(input, n) : prim.expandDims(input, range(n).slice(input.ndim));
  },
);
/** A scalar as a vector; anything else as it is. */
export const atleast1d = define("atleast1d", (x: TensorLike): Variable => atleastNd(x, 1));
/** A scalar or a vector as a row; anything else as it is. */
export const atleast2d = define("atleast2d", (x: TensorLike): Variable => atleastNd(x, 2));
/** `atleast2d`, and then a last axis if there are only two. */
export const atleast3d = define("atleast3d", (x: TensorLike): Variable => atleastNd(atleast2d(x), 3, { left: false }));
