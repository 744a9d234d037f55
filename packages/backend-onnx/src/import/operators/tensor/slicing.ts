import { type Extent, literal, prim, range, size, type Variable } from "@tensorloom/ir/internal";
import { flag, float, int, ints, until, word } from "../../attributes.ts";
import {
  along,
  axesIn,
  clip,
  demandRank,
  isNumber,
  padOrCrop,
  positionsAlong,
  scalarOf,
  whenEqual,
} from "../../helpers.ts";
import { axisMask } from "../../open-axes.ts";
import { arityFrom, fromOpset, type Operators, operator } from "../../operator.ts";
import { demand, Unsupported } from "../../refusal.ts";

const { add, lt, mul, sub, where } = prim;

type Bounds = readonly [start: Extent, end: Extent, step: Extent];

const WHOLE_AXIS: Bounds = [0, Number.MAX_SAFE_INTEGER, 1];

/** As in Python, except that a backward slice starts at the first element at the earliest. */
function sliceAxis(x: Variable, axis: number, bounds: Bounds): Variable {
  const length = size.of(x, axis);
  const fixed = bounds.filter(isNumber);
  if (fixed.length === 3 && (fixed[2] > 0 || fixed[0] >= -1 || isNumber(length))) {
    const [start, end, step] = fixed;
    const first = step < 0 && isNumber(length) ? Math.max(start, -length) : start;
    const isOpenEnded = end * Math.sign(step) >= Number.MAX_SAFE_INTEGER;
    return prim.slice(x, axis, first, isOpenEnded ? null : end, step);
  }
  const [start, end, step, whole] = prim.sizeVariables([...bounds, length]);
  const shift = where(lt(step, 0), literal(-1, "int64"), 0);
  const place = (bound: Variable, least: Variable | number): Variable =>
    clip(where(lt(bound, 0), add(bound, whole), bound), least, add(whole, shift));
  const first = place(start, 0);
  const count = prim.maximum(prim.neg(prim.floorDiv(sub(first, place(end, shift)), step)), 0);
  if (isNumber(bounds[2])) return prim.window(x, axis, first, count, bounds[2]);
  const stride = prim.check(step, prim.ne(step, 0), { error: "value", message: "a step cannot be 0" });
  return prim.gather(x, along(add(first, mul(prim.iota(count), stride)), axis, x.ndim), axis);
}

function slice(x: Variable, axes: readonly Extent[], bounds: readonly Bounds[]): Variable {
  if (axes.every(isNumber)) return axesIn(axes, x.ndim).reduce((y, axis, i) => sliceAxis(y, axis, bounds[i]), x);
  const mask = axisMask(axes, x.ndim);
  const positions = axes.map((axis) => size.from(prim.mod(prim.sizeVariable(axis), x.ndim)));
  const boundsOf = (axis: number) =>
    WHOLE_AXIS.map((whole, part) => positions.reduce((b, own, i) => whenEqual(own, axis, bounds[i][part], b), whole));
  const sliced = range(x.ndim).reduce((y, axis) => sliceAxis(y, axis, boundsOf(axis) as unknown as Bounds), x);
  return prim.check(sliced, prim.any(mask), { error: "value", message: "no axis is sliced" });
}

type PadMode = "constant" | "reflect" | "edge" | "wrap";

/** The position within `length` elements that each position outside them copies. */
function foldedInto(positions: Variable, length: Variable, mode: Exclude<PadMode, "constant">): Variable {
  if (mode === "wrap") return prim.mod(positions, length);
  const last = sub(length, 1);
  if (mode === "edge") return clip(positions, 0, last);
  return sub(last, prim.abs(sub(last, prim.mod(positions, mul(last, 2)))));
}

function padAxis(x: Variable, axis: number, before: Extent, after: Extent, mode: PadMode, fill: Variable): Variable {
  if (mode === "constant" || (before === 0 && after === 0)) return padOrCrop(x, axis, before, after, fill);
  const dropped = size.maximum(size.sub(0, before), 0);
  const droppedAfter = size.maximum(size.sub(0, after), 0);
  const kept = size.sub(size.sub(size.of(x, axis), dropped), droppedAfter);
  const [added, length, offset] = prim.sizeVariables([size.maximum(before, 0), kept, dropped]);
  const positions = sub(prim.iota(size.add(size.add(size.of(x, axis), before), after)), added);
  return prim.gather(x, along(add(foldedInto(positions, length, mode), offset), axis, x.ndim), axis);
}

export const slicingOperators: Operators = {
  Slice: operator(
    arityFrom(10, [3, 5], 1),
    { starts: until(9, ints(undefined)), ends: until(9, ints(undefined)), axes: until(9, ints(undefined)) },
    ([x, ...operands], settings, context) => {
      const lists =
        context.opset < 10
          ? [settings.starts, settings.ends, settings.axes]
          : operands.map((v) => v && context.sizes(v));
      const [starts, ends] = lists;
      demand(starts && ends, "starts and ends are both needed");
      const [axes = range(starts.length), steps = starts.map(() => 1)] = lists.slice(2);
      demand(
        [ends, axes, steps].every((list) => list.length === starts.length),
        "starts, ends, axes and steps differ in length",
      );
      return slice(
        x,
        axes,
        starts.map((start, i) => [start, ends[i], steps[i]]),
      );
    },
  ),

  Pad: fromOpset(
    2,
    operator(
      (opset) => (opset < 11 ? 1 : [2, opset < 18 ? 3 : 4]),
      {
        mode: word<PadMode>("constant", "reflect", "edge", "wrap"),
        pads: until(10, ints([])),
        value: until(10, float(0)),
      },
      ([x, listed, value, chosen], settings, context) => {
        if (settings.mode === "wrap" && context.opset < 19) throw new Unsupported('mode = "wrap" before opset 19');
        const pads = listed ? context.sizes(listed) : settings.pads;
        const axes = chosen ? axesIn(context.fixed(chosen, "axes"), x.ndim) : range(x.ndim);
        demand(pads.length === 2 * axes.length, `${axes.length} axes need ${2 * axes.length} pads, got ${pads.length}`);
        const fill = value ? scalarOf(value) : literal(settings.value, x.type.dtype);
        return axes.reduce((y, axis, i) => padAxis(y, axis, pads[i], pads[axes.length + i], settings.mode, fill), x);
      },
    ),
  ),

  CenterCropPad: operator(2, { axes: ints(undefined) }, ([x, shape], { axes = range(x.ndim) }, context) => {
    const lengths = context.sizes(shape);
    demand(lengths.length === axes.length, `${axes.length} axes need as many sizes`);
    return axesIn(axes, x.ndim).reduce((y, axis, i) => {
      const growth = size.sub(lengths[i], size.of(x, axis));
      const half = (amount: Extent): Extent => size.floorDiv(size.maximum(amount, 0), 2);
      const before = size.sub(half(growth), half(size.sub(0, growth)));
      return padOrCrop(y, axis, before, size.sub(growth, before));
    }, x);
  }),

  Trilu: operator([1, 2], { upper: flag(true) }, ([x, k], { upper }) => {
    demandRank(x, 2);
    const diagonal = sub(positionsAlong(x, x.ndim - 1), positionsAlong(x, x.ndim - 2));
    return where((upper ? prim.ge : prim.le)(diagonal, k ? scalarOf(k) : 0), x, 0);
  }),

  ReverseSequence: operator(2, { batch_axis: int(1), time_axis: int(0) }, ([x, lengths], settings) => {
    const [batch, time] = axesIn([settings.batch_axis, settings.time_axis], x.ndim);
    const positions = positionsAlong(x, time);
    const length = along(lengths, batch, x.ndim);
    return prim.gather(x, where(lt(positions, length), sub(sub(length, 1), positions), positions), time);
  }),
};
