import {
  type Extent,
  isConstant,
  isOp,
  type NDArray,
  prim,
  range,
  ShapeError,
  size,
  type TypedArray,
  type Variable,
} from "@tensorloom/ir/internal";
import { requireRank } from "./checks.ts";
import { asIntegers, asSize, type SizeArgument } from "./operands.ts";

/** A list of numbers and integer scalars, an integer vector of known length, or one size alone. */
export type ShapeArgument = SizeArgument | readonly SizeArgument[] | TypedArray | NDArray;

/** Entry `index` of an int64 vector, if it can be told without computing the vector. */
export function knownEntry(vector: Variable, index: number): Extent | undefined {
  if (isConstant(vector)) {
    const entry = Number(vector.value.data[index]);
    return Number.isSafeInteger(entry) ? entry : undefined;
  }
  const node = vector.owner;
  const parts = node && isOp(node, "concat") ? node.inputs : [vector];
  const scalars = parts.map(({ owner }) => (owner && isOp(owner, "dimshuffle") ? owner.inputs[0] : undefined));
  if (!scalars.every((scalar) => scalar?.ndim === 0)) return undefined;
  const scalar = scalars[index] as Variable;
  return isConstant(scalar) ? knownEntry(scalar, 0) : size.from(scalar);
}

/** The sizes that an argument lists. */
export function asShape(shape: ShapeArgument, what = "a shape"): Extent[] {
  if (Array.isArray(shape)) return shape.map((entry) => asSize(entry, `each entry of ${what}`));
  if (typeof shape !== "object" || shape === null) return [asSize(shape, what)];
  const vector = requireRank(asIntegers(shape as Variable, what), 0, 1, what);
  if (vector.ndim === 0) return [size.from(vector)];
  const [length] = vector.type.shape;
  if (length === null)
    throw new ShapeError(`the length of ${what} must be known, got ${vector.type}; see specifyShape`);
  return range(length).map((i) => knownEntry(vector, i) ?? size.from(prim.squeeze(prim.window(vector, 0, i, 1), [0])));
}

/** Sizes as users get them: numbers where known, and int64 scalars elsewhere. */
export function publicSizes(shape: readonly Extent[]): SizeArgument[] {
  return shape.map((extent) => (typeof extent === "number" ? extent : prim.sizeVariable(extent)));
}

/** The number of elements, on the given axes or on all. */
export function countOf(x: Variable, axes: readonly number[] = range(x.ndim)): Extent {
  return size.product(axes.map((axis) => size.of(x, axis)));
}

/** The axes of a tensor of this rank that are not among `axes`. */
export function otherAxes(rank: number, axes: readonly number[]): number[] {
  return range(rank).filter((axis) => !axes.includes(axis));
}

/** `x` as a vector. */
export function flat(x: Variable): Variable {
  return prim.reshape(x, [countOf(x)]);
}

/** A vector laid along one axis of a tensor of this rank, to broadcast over the others. */
export function along(vector: Variable, axis: number, rank: number): Variable {
  return prim.expandDims(vector, otherAxes(rank, [axis]));
}

/** The slices of `x` at the positions that a vector lists. */
export function takeSlices(x: Variable, positions: Variable, axis: number): Variable {
  return prim.gather(x, along(positions, axis, x.ndim), axis);
}

/** Several axes seen as one. */
export interface MergedAxes {
  readonly merged: Variable;
  /** Where the one axis is. */
  readonly axis: number;
  /** Gives a tensor of the merged shape the original one. */
  restore(y: Variable): Variable;
}

/** Joins `axes`, in the order given, into one. A single axis stays in place, and several go last. */
export function mergeAxes(x: Variable, axes: readonly number[]): MergedAxes {
  if (axes.length === 1) return { merged: x, axis: axes[0], restore: (y) => y };
  const others = otherAxes(x.ndim, axes);
  const order = [...others, ...axes];
  const sizesOf = (some: readonly number[]): Extent[] => some.map((axis) => size.of(x, axis));
  const inverse = range(x.ndim).map((axis) => order.indexOf(axis));
  return {
    merged: prim.reshape(prim.dimshuffle(x, order), [...sizesOf(others), countOf(x, axes)]),
    axis: others.length,
    restore: (y) => prim.dimshuffle(prim.reshape(y, sizesOf(order)), inverse),
  };
}
