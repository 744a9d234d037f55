// Views, and how integers and slices narrow one.
import { type Extent, prim, range, size, type Variable, type WriteMode } from "@tensorloom/ir/internal";
import { along, countOf, takeSlices } from "../../core/shapes.ts";
import { positionOf, Slice } from "./indices.ts";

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

export function shuffled(outer: View, axes: readonly number[]): View {
  const inverse = range(outer.value.ndim).map((axis) => axes.indexOf(axis));
  return {
    value: prim.dimshuffle(outer.value, axes),
    write: (values, mode) => outer.write(prim.dimshuffle(values, inverse), mode),
  };
}

export function reshaped(outer: View, shape: readonly Extent[]): View {
  return {
    value: prim.reshape(outer.value, shape),
    write: (values, mode) => outer.write(prim.reshape(values, size.shapeOf(outer.value)), mode),
  };
}

export function gathered(outer: View, axis: number, positions: Variable): View {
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

function progression(start: Extent, count: Extent, step: Extent): Variable {
  return prim.add(prim.sizeVariable(start), prim.mul(prim.iota(count), prim.sizeVariable(step)));
}

function sliced(outer: View, axis: number, slice: Slice): View {
  const x = outer.value;
  const { constant, step } = slice;
  const [start, count] = slice.rangeIn(size.of(x, axis));
  if (typeof step !== "number") return gathered(outer, axis, progression(start, count, step));
  const value = constant
    ? prim.slice(x, axis, constant.start, constant.stop, step)
    : prim.window(x, axis, start, count, step);
  return value === x ? outer : part(outer, value, (values, mode) => prim.putWindow(x, values, axis, start, step, mode));
}

/** An integer or a slice of a subscript, and the axis that it is for. */
export interface Narrowing {
  readonly axis: number;
  readonly by: Extent | Slice;
}

/** The position that an index stands for, or an error if it is out of range. */
export function checkedPosition(index: Extent, length: Extent): Extent {
  const position = positionOf(index, length);
  if (typeof index === "number" && typeof length === "number") return position;
  const [i, n] = prim.sizeVariables([position, length]);
  const failure = { error: "index", message: "index {0} is out of range for an axis of size {1}" } as const;
  return size.from(prim.check(i, prim.and(prim.le(0, i), prim.lt(i, n)), failure, i, n));
}

/**
 * The first of the narrowings, if they pick evenly spaced elements of adjacent axes at a place that only the call can
 * tell, as in `m[i, j]` and `m[i, :j]`.
 */
function jointRun(narrowings: readonly Narrowing[]): readonly Narrowing[] {
  const run: Narrowing[] = [];
  for (const { axis, by } of narrowings) {
    if (axis !== narrowings[0].axis + run.length || (by instanceof Slice && typeof by.step !== "number")) break;
    run.push({ axis, by });
    if (by instanceof Slice) break;
  }
  const isFixed = ({ by }: Narrowing): boolean => (by instanceof Slice ? !!by.constant : typeof by === "number");
  return run.length < 2 || run.every(isFixed) ? [] : run;
}

/** One window on the merged axes of a `jointRun`. Axis by axis, a write or a gradient would cost a whole row. */
function narrowedJointly(outer: View, run: readonly Narrowing[]): View {
  const axes = run.map(({ axis }) => axis);
  const shape = size.shapeOf(outer.value);
  const counts: Extent[] = [];
  let start: Extent = 0;
  let step = 1;
  for (const { axis, by } of run) {
    const [first, count] = by instanceof Slice ? by.rangeIn(shape[axis]) : [checkedPosition(by, shape[axis]), 1];
    start = size.add(size.mul(start, shape[axis]), first);
    counts.push(count);
    if (by instanceof Slice) step = by.step as number;
  }
  const [axis] = axes;
  const merged = reshaped(outer, shape.toSpliced(axis, axes.length, countOf(outer.value, axes)));
  const x = merged.value;
  const taken = part(merged, prim.window(x, axis, start, size.product(counts), step), (values, mode) =>
    prim.putWindow(x, values, axis, start, step, mode),
  );
  return reshaped(taken, shape.toSpliced(axis, axes.length, ...counts));
}

/** `m[a:b, j]` as positions on the merged axes. They are a row apart, which a window's fixed step cannot say. */
function partOfColumn(outer: View, axis: number, rows: Slice, column: Extent): View {
  const shape = size.shapeOf(outer.value);
  const [height, width] = shape.slice(axis);
  const [first, count] = rows.rangeIn(height);
  const start = size.add(size.mul(first, width), checkedPosition(column, width));
  const merged = reshaped(outer, shape.toSpliced(axis, 2, size.mul(height, width)));
  const taken = gathered(merged, axis, progression(start, count, size.mul(rows.step, width)));
  return reshaped(taken, shape.toSpliced(axis, 2, count, 1));
}

export function takesAll(by: Extent | Slice): boolean {
  return by instanceof Slice && by.start === null && by.stop === null && by.step === 1;
}

/** The view of `x` after integers and slices, given in the order of their axes. An integer leaves an axis of size 1. */
export function narrowed(x: Variable, given: readonly Narrowing[], joins: boolean): View {
  const narrowings = given.filter(({ by }) => !takesAll(by));
  const [first, second] = narrowings;
  if (joins && narrowings.length === 2 && second.axis === first.axis + 1 && !(second.by instanceof Slice)) {
    if (first.by instanceof Slice && !first.by.constant) return partOfColumn(whole(x), first.axis, first.by, second.by);
  }
  const run = joins ? jointRun(narrowings) : [];
  const rest = narrowings.slice(run.length);
  let view = run.length > 0 ? narrowedJointly(whole(x), run) : whole(x);
  for (const { axis, by } of rest) if (!(by instanceof Slice)) view = picked(view, axis, by);
  for (const { axis, by } of rest) if (by instanceof Slice) view = sliced(view, axis, by);
  return view;
}
