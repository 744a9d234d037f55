import {
  type Extent,
  IndexError,
  NEW_AXIS,
  prim,
  range,
  size,
  type Variable,
  type WriteMode,
} from "@tensorloom/ir/internal";
import { requireEqual } from "../../core/checks.ts";
import { along, countOf, flat, otherAxes, takeSlices } from "../../core/shapes.ts";
import { checkedIndices, type ParsedIndex, positionOf, positionsOf, type Slice, truePositions } from "./indices.ts";

/** A part of a tensor, and the way to write to it. */
export interface View {
  readonly value: Variable;
  /** The whole tensor after writing `values`, which have the part's shape. */
  write(values: Variable, mode: WriteMode): Variable;
}

/** The view of all of `x`. */
function whole(x: Variable): View {
  return { value: x, write: (values, mode) => (mode === "set" ? values : prim.add(x, values)) };
}

/** A part of a view, given how to write it back into that view's value. */
function part(outer: View, value: Variable, put: View["write"]): View {
  return { value, write: (values, mode) => outer.write(put(values, mode), "set") };
}

function shuffled(outer: View, axes: readonly number[]): View {
  const inverse = range(outer.value.ndim).map((axis) => axes.indexOf(axis));
  return {
    value: prim.dimshuffle(outer.value, axes),
    write: (values, mode) => outer.write(prim.dimshuffle(values, inverse), mode),
  };
}

function reshaped(outer: View, shape: readonly Extent[]): View {
  return {
    value: prim.reshape(outer.value, shape),
    write: (values, mode) => outer.write(prim.reshape(values, size.shapeOf(outer.value)), mode),
  };
}

function gathered(outer: View, axis: number, positions: Variable): View {
  const x = outer.value;
  return part(outer, takeSlices(x, positions, axis), (values, mode) =>
    prim.scatter(x, along(positions, axis, x.ndim), values, axis, mode),
  );
}

function picked(outer: View, axis: number, index: Extent): View {
  const x = outer.value;
  const start = positionOf(index, size.of(x, axis));
  return part(outer, prim.window(x, axis, start, 1), (values, mode) => prim.putWindow(x, values, axis, start, 1, mode));
}

function sliced(outer: View, axis: number, slice: Slice): View {
  const x = outer.value;
  const { constant, step } = slice;
  const [start, count] = slice.rangeIn(size.of(x, axis));
  if (typeof step !== "number") {
    return gathered(
      outer,
      axis,
      prim.add(prim.sizeVariable(start), prim.mul(prim.iota(count), prim.sizeVariable(step))),
    );
  }
  const value = constant
    ? prim.slice(x, axis, constant.start, constant.stop, step)
    : prim.window(x, axis, start, count, step);
  return value === x ? outer : part(outer, value, (values, mode) => prim.putWindow(x, values, axis, start, step, mode));
}

/** An index array or a mask, with the axes that it indexes. */
interface Advanced {
  readonly value: Variable;
  readonly axes: readonly number[];
}

/** `mask`, if it has the sizes of these axes. */
export function fittedMask(mask: Variable, x: Variable, axes: readonly number[]): Variable {
  const message = "a mask of size {0} does not fit an axis of size {1}";
  return axes.reduce(
    (checked, axis, i) => requireEqual(checked, size.of(mask, i), size.of(x, axis), message, "index"),
    mask,
  );
}

/** The row-major positions, among the indexed axes, that the indices pick together. */
function jointPositions(x: Variable, indices: readonly Advanced[]): Variable {
  const own = ({ value, axes }: Advanced): Variable => {
    if (value.type.dtype === "bool") return truePositions(fittedMask(value, x, axes));
    return (indices.length === 1 ? checkedIndices : positionsOf)(value, size.of(x, axes[0]));
  };
  return indices
    .slice(1)
    .reduce(
      (joint, index) => prim.add(prim.mul(joint, prim.sizeVariable(countOf(x, index.axes))), own(index)),
      own(indices[0]),
    );
}

/** Replaces the indexed axes by those of the indices, after `lead` of the other axes. */
function advanced(outer: View, indices: readonly Advanced[], lead: number): View {
  const x = outer.value;
  const axes = indices.flatMap((index) => index.axes);
  const others = otherAxes(x.ndim, axes);
  const around = (middle: readonly Extent[]): Extent[] =>
    others.map((axis) => size.of(x, axis)).toSpliced(lead, 0, ...middle);
  const positions = jointPositions(x, indices);
  const merged = reshaped(shuffled(outer, others.toSpliced(lead, 0, ...axes)), around([countOf(x, axes)]));
  return reshaped(gathered(merged, lead, flat(positions)), around(size.shapeOf(positions)));
}

function axesTaken(index: ParsedIndex): number {
  return index.kind === "mask" ? index.value.ndim : Number(index.kind !== "new" && index.kind !== "ellipsis");
}

/** The part of `x` that a subscript selects, by NumPy's rules. */
export function viewOf(x: Variable, subscript: readonly ParsedIndex[]): View {
  const spare = subscript.reduce((left, index) => left - axesTaken(index), x.ndim);
  if (spare < 0) throw new IndexError(`too many indices for ${x.type}: they take ${x.ndim - spare} axes`);
  const ellipses = subscript.filter(({ kind }) => kind === "ellipsis").length;
  if (ellipses > 1) throw new IndexError('only one "..." is allowed');

  let view = whole(x);
  let axis = 0;
  /** The axes that remain once the integers have dropped theirs. */
  const layout: number[] = [];
  const arrays: Advanced[] = [];
  const keep = (count: number): number[] => range(count).map(() => layout.push(axis++) - 1);
  const slices: [number, Slice][] = [];
  let lead: number | undefined;
  for (const index of ellipses ? subscript : [...subscript, { kind: "ellipsis" } as const]) {
    if (isPick(index)) lead ??= layout.length;
    if (index.kind === "integer") view = picked(view, axis++, index.index);
    else if (index.kind === "slice") slices.push([layout[keep(1)[0]], index.slice]);
    else if ("value" in index) arrays.push({ value: index.value, axes: keep(axesTaken(index)) });
    else if (index.kind === "new") layout.push(NEW_AXIS);
    else keep(spare);
  }
  for (const [along, slice] of slices) view = sliced(view, along, slice);
  view = shuffled(view, layout);
  if (arrays.length === 0) return view;
  // The axes of the indices stand where the indices do if those are side by side, and otherwise first.
  const adjacent = subscript.slice(subscript.findIndex(isPick), subscript.findLastIndex(isPick)).every(isPick);
  return advanced(view, arrays, adjacent ? (lead as number) : 0);
}

function isPick({ kind }: ParsedIndex): boolean {
  return kind === "integer" || kind === "array" || kind === "mask";
}
