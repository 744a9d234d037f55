import {
  broadcastShapes as broadcastExtents,
  checkKnownSizes,
  type Extent,
  isVariable,
  param,
  prim,
  ShapeError,
  type Size,
  size,
  traced,
  type Variable,
} from "@tensorloom/ir/internal";
import { requireEqual, requireRank } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import {
  type Axes,
  asBool,
  asSize,
  asVariable,
  normalizeAxes,
  type SizeArgument,
  type TensorLike,
} from "../../core/operands.ts";
import { isRecord, readOptions, unchecked } from "../../core/options.ts";
import { asShape, countOf, publicSizes, type ShapeArgument } from "../../core/shapes.ts";

/** The sizes of `x` as an int64 vector: a constant if they are known. `x.shape` lists them one by one. */
export const shape = define(
  "shape",
  (x: TensorLike): Variable => asVariable(publicSizes(size.shapeOf(asVariable(x))), "int64"),
);

/** The number of elements, on all axes or on some, as an int64 scalar. */
const elementCount = define("size", (x: TensorLike, options?: { readonly axis?: Axes }): Variable => {
  const input = asVariable(x);
  return prim.sizeVariable(countOf(input, normalizeAxes(readOptions(options, { axis: unchecked }).axis, input.ndim)));
});

export { elementCount as size };

/** `x`, checked to have these sizes. `null` leaves one open, and numbers become part of the type. */
export const specifyShape = define(
  "specifyShape",
  (x: TensorLike, sizes: ShapeArgument | readonly (SizeArgument | null)[]): Variable => {
    const wanted = Array.isArray(sizes)
      ? sizes.map((entry) => (entry === null ? null : asSize(entry)))
      : asShape(sizes as ShapeArgument);
    const input = prim.assertShape(
      requireRank(asVariable(x), wanted.length),
      wanted.map((extent) => (typeof extent === "number" ? extent : null)),
    );
    return wanted.reduce(
      (checked, extent, axis) =>
        requireEqual(
          checked,
          size.of(input, axis),
          extent ?? size.of(input, axis),
          `axis ${axis} has size {0}, not {1}`,
        ),
      input,
    );
  },
);

/** `x`, or a `ValueError` at the call unless every element of the condition, or of each in a list, is nonzero. */
export const assert = define(
  "assert",
  (x: TensorLike, condition: TensorLike, options?: { readonly message?: string }): Variable => {
    const { message = "the condition does not hold" } = readOptions(options, { message: param.text });
    const conditions = Array.isArray(condition) && condition.some(isVariable) ? condition : [condition];
    const holds = conditions.map((each) => prim.all(asBool(each))).reduce((a, b) => prim.and(a, b));
    return prim.check(asVariable(x), holds, { error: "value", message });
  },
);

/** `x` stretched to `sizes`. */
export const broadcastTo = define(
  "broadcastTo",
  (x: TensorLike, sizes: ShapeArgument): Variable => prim.broadcast(asVariable(x), asShape(sizes)),
);

/** The tensors, each stretched to the shape that they broadcast to. */
export const broadcastArrays = traced("broadcastArrays", (...xs: TensorLike[]): Variable[] => {
  const inputs = xs.map((x) => asVariable(x));
  const common = checkedBroadcast(inputs.map(size.shapeOf));
  const known = broadcastExtents(inputs.map(({ type }) => type.shape));
  return inputs.map((input) => prim.assertShape(prim.broadcast(input, common), known));
});

/** The sizes that shapes broadcast to, each of which fails at the call if its operands do not fit. */
function checkedBroadcast(shapes: readonly (readonly Extent[])[]): readonly Extent[] {
  const broadcast = (a: Size, b: Size): Size => {
    const result = checkKnownSizes.broadcast(a, b) as Extent;
    if (a === b || a === 1 || b === 1) return result;
    const [left, right, both] = prim.sizeVariables([a as Extent, b as Extent, result]);
    const fits = prim.or(prim.eq(left, right), prim.or(prim.eq(left, 1), prim.eq(right, 1)));
    return size.from(
      prim.check(both, fits, { error: "shape", message: "sizes {0} and {1} do not broadcast" }, left, right),
    );
  };
  return broadcastExtents(shapes, { ...checkKnownSizes, broadcast });
}

/** The shape that these shapes broadcast to: numbers where known, and int64 scalars elsewhere. */
export const broadcastShapes = traced("broadcastShapes", (...shapes: ShapeArgument[]): SizeArgument[] => {
  const lists = shapes.map((each) => asShape(each));
  if (lists.flat().some((extent) => typeof extent === "number" && extent < 0))
    throw new ShapeError("a size cannot be negative");
  return publicSizes(checkedBroadcast(lists));
});

/** The shape that these tensors broadcast to. A last argument `{ arraysAreShapes: true }` makes it `broadcastShapes`. */
export const broadcastShape = traced(
  "broadcastShape",
  (...args: (TensorLike | { readonly arraysAreShapes?: boolean })[]): SizeArgument[] => {
    const options = isRecord(args.at(-1)) ? (args.pop() as { arraysAreShapes?: boolean }) : undefined;
    const { arraysAreShapes } = readOptions(options, { arraysAreShapes: param.boolean });
    if (arraysAreShapes) return broadcastShapes(...(args as ShapeArgument[]));
    return publicSizes(checkedBroadcast(args.map((x) => size.shapeOf(asVariable(x as TensorLike)))));
  },
);
