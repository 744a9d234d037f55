import { param, prim, range, realDType, size, ValueError, type Variable, withSize } from "@tensorloom/ir/internal";
import { checkParts, requireAtMost, requireRank, requireShape } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import {
  asInexact,
  asStored,
  asVariable,
  inexactType,
  isWeak,
  normalizeAxis,
  promote,
  resultType,
  type TensorLike,
} from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { along, flat } from "../../core/shapes.ts";
import { mul } from "../elementwise/arithmetic.ts";
import { insertionPoints } from "../searching/sorting.ts";

// Functions of a function that is known by its samples.

const neighbours = (x: Variable, axis: number): [Variable, Variable] => [
  prim.slice(x, axis, 1, null),
  prim.slice(x, axis, null, -1),
];

export interface DiffOptions {
  /** How many times to take differences; once by default. */
  readonly n?: number;
  /** The last by default. */
  readonly axis?: number;
  /** A scalar or a tensor to put before the axis first. */
  readonly prepend?: TensorLike;
  /** A scalar or a tensor to put after the axis first. */
  readonly append?: TensorLike;
}

/** The differences `x[i + 1] - x[i]` along an axis. For booleans, whether they differ. */
export const diff = define("diff", (x: TensorLike, options?: DiffOptions): Variable => {
  const {
    n = 1,
    axis = -1,
    prepend,
    append,
  } = readOptions(options, { n: param.natural, axis: unchecked, prepend: unchecked, append: unchecked });
  const input = asVariable(x);
  const place = normalizeAxis(axis, input.ndim);
  if (n === 0) return input;
  const parts = promote([prepend, input, append].filter((part) => part !== undefined));
  const edge = withSize(size.shapeOf(input), place, 1);
  const joined = prim.concat(
    parts.map((part) => (part.ndim ? part : prim.broadcast(part, edge))),
    place,
  );
  const subtract = joined.type.dtype === "bool" ? prim.ne : prim.sub;
  return range(checkParts(n)).reduce((y) => subtract(...neighbours(y, place)), joined);
});

export interface TrapezoidOptions {
  /** Where the samples were taken: a vector, or a tensor that broadcasts with them. */
  readonly x?: TensorLike;
  /** The spacing if there is no `x`; 1 by default. */
  readonly dx?: TensorLike;
  /** The last by default. */
  readonly axis?: number;
}

/** The integral along an axis by the trapezoidal rule. */
export const trapezoid = define("trapezoid", (y: TensorLike, options?: TrapezoidOptions): Variable => {
  const { x, dx = 1, axis = -1 } = readOptions(options, { x: unchecked, dx: unchecked, axis: unchecked });
  const values = asInexact(y);
  const place = normalizeAxis(axis, values.ndim);
  const spacingOf = (points: Variable): Variable =>
    points.ndim === 1 ? along(diff(points), place, values.ndim) : diff(points, { axis: place - values.ndim });
  const areas = mul(x === undefined ? dx : spacingOf(asVariable(x)), prim.add(...neighbours(values, place)));
  return prim.sum(prim.mul(areas, 0.5), [areas.ndim - values.ndim + place]);
});

export interface InterpOptions {
  /** The value before the first point; that point's by default. */
  readonly left?: TensorLike;
  /** The value after the last point; that point's by default. */
  readonly right?: TensorLike;
  /** Makes the function periodic. The points may then come in any order. */
  readonly period?: number;
}

function interpolate(x: Variable, points: Variable, values: Variable, { left, right }: InterpOptions): Variable {
  const { dtype } = values.type;
  const last = prim.sizeVariable(size.sub(size.of(points, 0), 1));
  const passed = insertionPoints(points, x, "right");
  const lower = prim.maximum(prim.sub(passed, 1), 0);
  const upper = prim.minimum(passed, last);
  const x0 = prim.gather(points, lower, 0);
  const x1 = prim.gather(points, upper, 0);
  const y0 = prim.gather(values, lower, 0);
  const y1 = prim.gather(values, upper, 0);
  // Beyond the points both neighbours are one, and the stand-ins keep the gradient finite.
  const outside = prim.eq(lower, upper);
  const slope = prim.div(
    prim.where(outside, 0, prim.sub(y1, y0)),
    prim.cast(prim.where(outside, 1, prim.sub(x1, x0)), dtype),
  );
  const from = (xi: Variable, yi: Variable): Variable =>
    prim.add(yi, prim.mul(slope, prim.cast(prim.where(outside, 0, prim.sub(x, xi)), dtype)));
  // Beside an infinite value the line is NaN from one end, or from both.
  const line = from(x0, y0);
  const rescued = prim.where(prim.or(prim.eq(x, x0), prim.eq(y0, y1)), y0, from(x1, y1));
  const inside = prim.where(prim.isnan(x), Number.NaN, prim.where(prim.isnan(line), rescued, line));
  const beyond = (y: Variable, test: Variable, value: TensorLike | undefined): Variable =>
    value === undefined ? y : prim.where(test, requireRank(asStored(value, dtype), 0, 0, "left or right"), y);
  return beyond(beyond(inside, prim.lt(x, x0), left), prim.lt(x1, x), right);
}

/** Linear interpolation at `x` between values `fp` at increasing points `xp`. */
export const interp = define(
  "interp",
  (x: TensorLike, xp: TensorLike, fp: TensorLike, options?: InterpOptions): Variable => {
    const { period, ...ends } = readOptions(options, { left: unchecked, right: unchecked, period: param.number });
    const dtype = inexactType(resultType([x, xp, fp].map((each) => (isWeak(each) ? each : asVariable(each)))));
    const queries = asStored(x, realDType(dtype));
    const given = asStored(xp, realDType(dtype));
    const count = size.of(requireRank(given, 1, 1, "xp"), 0);
    const points = requireAtMost(given, 1, count, "needs at least one point");
    const values = requireShape(asStored(fp, dtype), [count], "got {0} values for {1} points");
    if (period === undefined)
      return prim.reshape(interpolate(flat(queries), points, values, ends), size.shapeOf(queries));
    if (period === 0) throw new ValueError("the period cannot be 0");
    const cycle = Math.abs(period);
    const phases = prim.mod(points, cycle);
    const places = prim.sub(prim.iota(size.add(count, 2)), 1);
    const order = prim.gather(prim.argsort(phases, 0), prim.mod(places, prim.sizeVariable(count)), 0);
    const laps = prim.mul(prim.cast(prim.floorDiv(places, prim.sizeVariable(count)), phases.type.dtype), cycle);
    return interp(
      prim.mod(queries, cycle),
      prim.add(prim.gather(phases, order, 0), laps),
      prim.gather(values, order, 0),
    );
  },
);
