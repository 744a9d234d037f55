import {
  type DType,
  type Extent,
  param,
  prim,
  range,
  ShapeError,
  size,
  traced,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { checkParts, requireEqual, requireRank } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import {
  asList,
  asStored,
  asVariable,
  normalizeAxis,
  promote,
  type SizeArgument,
  type TensorLike,
} from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { asShape, countOf, flat, publicSizes, type ShapeArgument } from "../../core/shapes.ts";
import { at, slice } from "../indexing/indexing.ts";
import { atleast1d, atleast2d, atleast3d } from "./reshaping.ts";

export interface AxisOptions {
  readonly axis?: number;
}

function joinable(xs: readonly TensorLike[], dtype: DType | undefined): Variable[] {
  return dtype ? asList(xs).map((x) => asStored(x, dtype)) : promote(asList(xs));
}

/** Joins tensors along an axis that they have: the first by default, and with `null` after flattening them. */
export const concatenate = define(
  "concatenate",
  (xs: readonly TensorLike[], options?: { readonly axis?: number | null; readonly dtype?: DType }): Variable => {
    const { axis = 0, dtype } = readOptions(options, { axis: unchecked, dtype: param.dtype });
    const parts = joinable(xs, dtype);
    return axis === null ? prim.concat(parts.map(flat), 0) : prim.concat(parts, normalizeAxis(axis, parts[0].ndim));
  },
);

/** Joins tensors of one shape along a new axis, the first by default. */
export const stack = define(
  "stack",
  (xs: readonly TensorLike[], options?: AxisOptions & { readonly dtype?: DType }): Variable => {
    const { axis = 0, dtype } = readOptions(options, { axis: unchecked, dtype: param.dtype });
    const parts = joinable(xs, dtype);
    const { ndim } = parts[0];
    const place = normalizeAxis(axis, ndim + 1);
    return prim.concat(
      parts.map((part) => prim.expandDims(requireRank(part, ndim, ndim, "each tensor"), [place])),
      place,
    );
  },
);

/** Joins vectors end to end, and other tensors along their second axis. */
export const hstack = define("hstack", (xs: readonly TensorLike[]): Variable => {
  const parts = promote(asList(xs)).map(atleast1d);
  return prim.concat(parts, parts[0].ndim === 1 ? 0 : 1);
});
/** Joins along the first axis, with vectors as rows. */
export const vstack = define(
  "vstack",
  (xs: readonly TensorLike[]): Variable => prim.concat(promote(asList(xs)).map(atleast2d), 0),
);
/** Joins along the third axis. */
export const dstack = define(
  "dstack",
  (xs: readonly TensorLike[]): Variable => prim.concat(promote(asList(xs)).map(atleast3d), 2),
);
/** Joins along the second axis, with vectors as columns. */
export const columnStack = define(
  "columnStack",
  (xs: readonly TensorLike[]): Variable =>
    prim.concat(
      promote(asList(xs)).map((part) => prim.expandDims(part, [0, 1].slice(part.ndim))),
      1,
    ),
);
/** `concatenate([x, values])`, after flattening both unless an axis is given. */
export const append = define(
  "append",
  (x: TensorLike, values: TensorLike, options?: { readonly axis?: number | null }): Variable =>
    concatenate([x, values], { axis: readOptions(options, { axis: unchecked }).axis ?? null }),
);

/** Consecutive pieces with these lengths. */
function pieces(x: Variable, axis: number, lengths: readonly Extent[]): Variable[] {
  let end: Extent = 0;
  return lengths.map((length) => {
    const start = end;
    end = size.add(start, length);
    return prim.window(x, axis, start, length);
  });
}

type Split = (x: TensorLike, sections: ShapeArgument, options?: AxisOptions) => Variable[];

/** @__NO_SIDE_EFFECTS__ */
function splitter(name: string, inSections: (x: Variable, axis: number, count: number) => Variable[]): Split {
  return define<Split>(name, (x, sections, options) => {
    const input = asVariable(x);
    const axis = normalizeAxis(readOptions(options, { axis: unchecked }).axis ?? 0, input.ndim);
    const points = publicSizes(asShape(sections, "the list of split points"));
    if (typeof sections === "object" && (sections as Variable).ndim !== 0) {
      const whole = range(axis).map(() => ":");
      return [null, ...points].map((start, i) => at(input, ...whole, slice(start, points[i] ?? null)));
    }
    const [count] = points;
    if (typeof count === "number" && count > 0) return inSections(input, axis, checkParts(count));
    throw new ValueError(`the number of sections must be a positive number, got ${count}`);
  });
}

/** Cuts an axis into a number of equal sections, or at a list of positions. */
export const split = splitter("split", (x, axis, count) => {
  const length = size.floorDiv(size.of(x, axis), count);
  const even = requireEqual(
    x,
    size.of(x, axis),
    size.mul(length, count),
    `a size of {0} does not divide into ${count} equal sections`,
  );
  return pieces(
    even,
    axis,
    range(count).map(() => length),
  );
});

/** As `split`, but where the sections cannot be equal the first ones are longer by one. */
export const arraySplit = splitter("arraySplit", (x, axis, count) =>
  pieces(
    x,
    axis,
    range(count).map((i) => size.floorDiv(size.add(size.of(x, axis), count - 1 - i), count)),
  ),
);

/** `split` along the second axis, or along a vector. */
export const hsplit = define("hsplit", (x: TensorLike, sections: ShapeArgument): Variable[] => {
  const input = asVariable(x);
  return split(input, sections, { axis: input.ndim > 1 ? 1 : 0 });
});
/** `split` along the first of two or more axes. */
export const vsplit = define("vsplit", (x: TensorLike, sections: ShapeArgument): Variable[] =>
  split(requireRank(asVariable(x), 2, Infinity), sections),
);
/** `split` along the third axis. */
export const dsplit = define("dsplit", (x: TensorLike, sections: ShapeArgument): Variable[] =>
  split(x, sections, { axis: 2 }),
);

/** The slices along an axis of known size, the first by default. */
export const unstack = define("unstack", (x: TensorLike, options?: AxisOptions): Variable[] => {
  const input = asVariable(x);
  const axis = normalizeAxis(readOptions(options, { axis: unchecked }).axis ?? 0, input.ndim);
  const count = input.type.shape[axis];
  if (count === null) throw new ShapeError(`the size of axis ${axis} of ${input.type} must be known; see specifyShape`);
  return range(checkParts(count)).map((i) => prim.squeeze(prim.window(input, axis, i, 1), [axis]));
});

/** The elements of all the tensors in one vector, and the shapes that `unpack` needs. */
export const pack = traced("pack", (...xs: TensorLike[]): [Variable, SizeArgument[][]] => {
  const parts = asList(xs).map((x) => asVariable(x));
  return [concatenate(parts, { axis: null }), parts.map((part) => publicSizes(size.shapeOf(part)))];
});

/** Cuts a vector into tensors of these shapes. */
export const unpack = define("unpack", (packed: TensorLike, shapes: readonly ShapeArgument[]): Variable[] => {
  const vector = requireRank(asVariable(packed), 1);
  const sizes = asList(shapes, "shapes").map((shape) => asShape(shape));
  const lengths = sizes.map((shape) => size.product(shape));
  const total = lengths.reduce((a, b) => size.add(a, b));
  const whole = requireEqual(vector, countOf(vector), total, "the vector has {0} elements, but the shapes hold {1}");
  return pieces(whole, 0, lengths).map((piece, i) => prim.reshape(piece, sizes[i]));
});
