import {
  type Extent,
  param,
  prim,
  range,
  size,
  traced,
  ValueError,
  type Variable,
  type WriteMode,
  withSize,
} from "@tensorloom/ir/internal";
import { requireRank } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import {
  asIntegers,
  asStored,
  asVariable,
  normalizeAxis,
  type SizeArgument,
  type TensorLike,
} from "../../core/operands.ts";
import { readOptions, refuseExtra, unchecked } from "../../core/options.ts";
import { flat, knownEntry } from "../../core/shapes.ts";
import { checkedIndices, type Index, type ParsedIndex, parseIndex, positionOf, Slice } from "./indices.ts";
import { fittedMask, type View, viewOf } from "./views.ts";

interface Subtensor {
  readonly source: Variable;
  readonly subscript: readonly ParsedIndex[];
  readonly view: View;
}

/** How each result of `at` came about, for writing to it. */
const subtensors = new WeakMap<Variable, Subtensor>();

type Bound = SizeArgument | null;

/** Python's `slice(stop)` or `slice(start, stop, step)`. A bound may be an integer scalar, or `null` for the end. */
export const slice = traced("slice", (...bounds: [stop: Bound] | [start: Bound, stop: Bound, step?: Bound]): Slice => {
  refuseExtra(bounds.slice(3));
  const [start = null, stop = null, step = null] = bounds.length === 1 ? [null, ...bounds] : bounds;
  return new Slice(start, stop, step);
});

/** An entry of a shape vector stays the size that it is, so that shapes made from it stay known. */
function sizeAt(x: Variable, [index, ...rest]: readonly ParsedIndex[]): Variable | undefined {
  const [length] = x.type.shape;
  if (x.type.dtype !== "int64" || x.ndim !== 1 || length === null || rest.length) return undefined;
  if (index?.kind !== "integer" || typeof index.index !== "number") return undefined;
  const entry = knownEntry(x, positionOf(index.index, length) as number);
  return typeof entry === "number" || entry?.term.kind === "dim" ? prim.sizeVariable(entry) : undefined;
}

/** NumPy's `x[i, j, ...]`, with one argument for each entry. */
export const at = traced("at", (x: TensorLike, ...indices: Index[]): Variable => {
  const source = asVariable(x);
  const subscript = indices.map(parseIndex);
  const view = viewOf(source, subscript);
  const result = sizeAt(source, subscript) ?? (view.value === source ? prim.identity(source) : view.value);
  subtensors.set(result, { source, subscript, view });
  return result;
});

/** One value for all that a mask selects needs no list of positions, so every size stays known. */
function writeMasked({ source, subscript }: Subtensor, values: Variable, mode: WriteMode): Variable | undefined {
  const [index] = subscript;
  if (subscript.length !== 1 || index.kind !== "mask" || values.ndim > source.ndim - index.value.ndim) return undefined;
  const { ndim } = index.value;
  const mask = prim.expandDims(fittedMask(index.value, source, range(ndim)), range(source.ndim).slice(ndim));
  const stretched = values.ndim ? prim.broadcast(values, size.shapeOf(source).slice(ndim)) : values;
  return prim.where(mask, mode === "set" ? stretched : prim.add(source, stretched), source);
}

function write(target: Variable, given: TensorLike, mode: WriteMode): Variable {
  const subtensor = subtensors.get(target);
  if (!subtensor) throw new ValueError("the first argument must be a result of x.at(...)");
  const { source, view } = subtensor;
  const stored = asStored(given, target.type.dtype);
  const values = prim.squeeze(stored, range(Math.max(stored.ndim - target.ndim, 0)));
  const stretched = prim.broadcast(values, size.shapeOf(view.value));
  const result = writeMasked(subtensor, values, mode) ?? view.write(stretched, mode);
  // A tensor that is all overwritten stays in the graph, so that it has a gradient of 0 instead of none.
  return result === stretched ? prim.where(asVariable(true), result, source) : result;
}

/** A copy of `x` with `values` in the place of `x.at(...)`. Of duplicate indices the last wins. */
export const setSubtensor = define(
  "setSubtensor",
  (target: Variable, values: TensorLike): Variable => write(target, values, "set"),
);
/** A copy of `x` with `values` added to `x.at(...)`. Duplicate indices all count. */
export const incSubtensor = define(
  "incSubtensor",
  (target: Variable, values: TensorLike): Variable => write(target, values, "add"),
);

/** What happens to an index that is out of range: an error, wrapping around, or clipping to the ends. */
export type IndexMode = "raise" | "wrap" | "clip";

/** The indices after wrapping or clipping them to an axis. */
export function confined(indices: Variable, length: Extent, mode: IndexMode): Variable {
  if (mode === "wrap") return prim.mod(indices, prim.sizeVariable(length));
  return mode === "clip" ? prim.maximum(prim.minimum(indices, prim.sizeVariable(size.sub(length, 1))), 0) : indices;
}

/** `x` and the position of an axis; `null` stands for the one axis of the flattened tensor. */
export function onAxis(x: Variable, axis: number | null): [Variable, number] {
  return axis === null ? [flat(x), 0] : [x, normalizeAxis(axis, x.ndim)];
}

/** The slices at these indices along an axis, or the elements of the flattened tensor if there is none. */
export const take = define(
  "take",
  (
    x: TensorLike,
    indices: TensorLike,
    options?: { readonly axis?: number | null; readonly mode?: IndexMode },
  ): Variable => {
    const specs = { axis: unchecked, mode: param.oneOf("raise", "wrap", "clip") };
    const { axis = null, mode = "raise" } = readOptions(options, specs);
    const [input, place] = onAxis(asVariable(x), axis);
    const positions = confined(asIntegers(indices), size.of(input, place), mode);
    return viewOf(input, [...range(place).map(() => ":"), positions].map(parseIndex)).value;
  },
);

function indicesAlong(x: TensorLike, indices: TensorLike, axis: number | null): [Variable, Variable, number] {
  const [input, place] = onAxis(asVariable(x), axis);
  const positions = requireRank(asIntegers(indices), input.ndim, input.ndim, "the indices");
  return [input, checkedIndices(positions, size.of(input, place)), place];
}

/** Looks up each line along an axis with its own indices, such as those of `argsort`. The other axes broadcast. */
export const takeAlongAxis = define(
  "takeAlongAxis",
  (x: TensorLike, indices: TensorLike, axis?: number | null): Variable =>
    prim.gather(...indicesAlong(x, indices, axis === undefined ? -1 : axis)),
);

/** A copy of `x` with `values` written where `takeAlongAxis` would read. */
export const putAlongAxis = define(
  "putAlongAxis",
  (x: TensorLike, indices: TensorLike, values: TensorLike, axis: number | null): Variable => {
    const original = asVariable(x);
    const [input, positions, place] = indicesAlong(original, indices, axis);
    const stretched = prim.broadcast(
      asStored(values, input.type.dtype),
      withSize(size.shapeOf(input), place, size.of(positions, place)),
    );
    return prim.reshape(prim.scatter(input, positions, stretched, place, "set"), size.shapeOf(original));
  },
);
