import {
  type Extent,
  param,
  prim,
  range,
  size,
  traced,
  ValueError,
  type Variable,
  withSize,
} from "@tensorloom/ir/internal";
import { requireRank } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import { type Axes, asVariable, normalizeAxes, normalizeAxis, type TensorLike } from "../../core/operands.ts";
import { isRecord, readOptions, unchecked } from "../../core/options.ts";
import { along, asShape, flat, type ShapeArgument } from "../../core/shapes.ts";
import { swapaxes } from "./reshaping.ts";

/** `x` repeated as a block along each of its last axes. More counts than axes add leading axes. */
export const tile = define("tile", (x: TensorLike, reps: ShapeArgument): Variable => {
  const counts = asShape(reps, "reps");
  return counts.reduce(
    (tiled, count, i) => {
      if (count === 1) return tiled;
      const axis = tiled.ndim - counts.length + i;
      const sizes = size.shapeOf(tiled);
      const copies = prim.broadcast(prim.expandDims(tiled, [axis]), sizes.toSpliced(axis, 0, count));
      return prim.reshape(copies, withSize(sizes, axis, size.mul(count, sizes[axis])));
    },
    prim.padRank(asVariable(x), counts.length),
  );
});

/** A window on two copies, so that no size depends on the shift. */
function rolled(x: Variable, axis: number, shift: Extent): Variable {
  const length = size.of(x, axis);
  const start = size.sub(size.mul(size.add(size.floorDiv(shift, length), 1), length), shift);
  return prim.window(prim.concat([x, x], axis), axis, start, length);
}

/** Shifts elements along axes, bringing those that leave back in at the other end. By default it rolls the flat tensor. */
export const roll = define(
  "roll",
  (x: TensorLike, shift: ShapeArgument, options?: { readonly axis?: Axes }): Variable => {
    const { axis = null } = readOptions(options, { axis: unchecked });
    const input = asVariable(x);
    const source = axis === null ? flat(input) : input;
    const axes = [axis ?? 0].flat().map((each) => normalizeAxis(each, source.ndim));
    const shifts = asShape(shift, "the shift");
    if (axes.length !== shifts.length && axes.length !== 1 && shifts.length !== 1) {
      throw new ValueError(`got ${shifts.length} shifts for ${axes.length} axes`);
    }
    const steps = range(axes.length === 1 ? shifts.length : axes.length);
    const result = steps.reduce((y, i) => rolled(y, axes[i] ?? axes[0], shifts[i] ?? shifts[0]), source);
    return axis === null ? prim.reshape(result, size.shapeOf(input)) : result;
  },
);

/** Reverses the order along some axes, or along all. */
export const flip = define("flip", (x: TensorLike, options?: { readonly axis?: Axes }): Variable => {
  const input = asVariable(x);
  return normalizeAxes(readOptions(options, { axis: unchecked }).axis, input.ndim).reduce(prim.flip, input);
});
/** Reverses the first axis. */
export const flipud = define("flipud", (x: TensorLike): Variable => flip(x, { axis: 0 }));
/** Reverses the second axis. */
export const fliplr = define("fliplr", (x: TensorLike): Variable => flip(x, { axis: 1 }));

/** Turns `k` times by a quarter, from the first of two axes toward the second. */
export const rot90 = define(
  "rot90",
  (x: TensorLike, options?: { readonly k?: number; readonly axes?: readonly [number, number] }): Variable => {
    const { k = 1, axes = [0, 1] } = readOptions(options, { k: param.integer, axes: unchecked });
    const input = requireRank(asVariable(x), 2, Infinity);
    const plane = normalizeAxes(axes, input.ndim);
    if (plane.length !== 2) throw new ValueError(`axes must name two axes, got ${plane.length}`);
    return range(((k % 4) + 4) % 4).reduce((y) => swapaxes(prim.flip(y, plane[1]), plane[0], plane[1]), input);
  },
);

export interface MeshgridOptions {
  /** With "xy", the default, the first vector runs along the second axis and the second along the first. */
  readonly indexing?: "xy" | "ij";
  /** Leaves the other axes of each result at size 1. */
  readonly sparse?: boolean;
}

/** The coordinates of every point of the grid that the vectors span. Options go last. */
export const meshgrid = traced("meshgrid", (...args: (TensorLike | MeshgridOptions)[]): Variable[] => {
  const options = isRecord(args.at(-1)) ? (args.pop() as MeshgridOptions) : undefined;
  const { indexing = "xy", sparse } = readOptions(options, {
    indexing: param.oneOf("xy", "ij"),
    sparse: param.boolean,
  });
  const vectors = args.map((each) => flat(asVariable(each as TensorLike)));
  const partner = (i: number): number => (indexing === "xy" && vectors.length > 1 && i < 2 ? 1 - i : i);
  const sizes = vectors.map((_, axis) => size.of(vectors[partner(axis)], 0));
  const lines = vectors.map((vector, i) => along(vector, partner(i), vectors.length));
  return sparse ? lines : lines.map((line) => prim.broadcast(line, sizes));
});
