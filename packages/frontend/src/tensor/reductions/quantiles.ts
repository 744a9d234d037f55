import { isInexact, param, prim, size, type Variable } from "@tensorloom/ir/internal";
import { requireWithin } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import { asExact, asInexact, asVariable, normalizeAxes, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { along, flat, mergeAxes, takeSlices } from "../../core/shapes.ts";
import { type ReduceOptions, reduction } from "./reducing.ts";

/** The samples in order along a first axis. One NaN stands in for none, and any NaN replaces them all. */
function ordered(x: Variable, axes: readonly number[]): Variable {
  const { merged, axis } = mergeAxes(x, axes);
  if (!isInexact(x.type.dtype)) return prim.moveAxis(prim.sort(merged, axis), axis, 0);
  const missing = size.maximum(size.sub(1, size.of(merged, axis)), 0);
  const sorted = prim.moveAxis(prim.sort(prim.pad(merged, axis, 0, missing, Number.NaN), axis), axis, 0);
  const last = prim.window(sorted, 0, size.sub(size.of(sorted, 0), 1), 1);
  return prim.where(prim.isnan(last), last, sorted);
}

/** The middle value, or the mean of the two middle ones. NaN if there is a NaN, or nothing. */
export const median = reduction("median", {}, (x, axes) => {
  const sorted = ordered(asInexact(x), axes);
  const count = size.of(sorted, 0);
  const halfway = (n: size.Extent): Variable => prim.squeeze(prim.window(sorted, 0, size.floorDiv(n, 2), 1), [0]);
  const low = halfway(size.sub(count, 1));
  const high = halfway(count);
  const mean = prim.mul(prim.add(low, high), 0.5);
  return prim.where(prim.lt(prim.abs(mean), Infinity), mean, prim.add(prim.mul(low, 0.5), prim.mul(high, 0.5)));
});

export interface QuantileOptions extends ReduceOptions {
  /** What to take between two samples; "linear" by default. */
  readonly method?: "linear" | "lower" | "higher" | "nearest" | "midpoint";
}

export type Quantile = (x: TensorLike, q: TensorLike, options?: QuantileOptions) => Variable;

/** Moves a fractional position among the samples to where a method reads. */
const PLACEMENT: Record<NonNullable<QuantileOptions["method"]>, (position: Variable) => Variable> = {
  linear: (position) => position,
  lower: prim.floor,
  higher: prim.ceil,
  nearest: prim.round,
  midpoint: (position) => prim.mul(prim.add(prim.floor(position), prim.ceil(position)), 0.5),
};

/** Interpolates the samples at fractional positions. */
function between(sorted: Variable, position: Variable): Variable {
  const below = prim.floor(position);
  const top = prim.cast(prim.sizeVariable(size.sub(size.of(sorted, 0), 1)), "float64");
  const weight = along(prim.cast(prim.sub(position, below), sorted.type.dtype), 0, sorted.ndim);
  const low = takeSlices(sorted, below, 0);
  const high = takeSlices(sorted, prim.minimum(prim.add(below, 1), top), 0);
  const gap = prim.sub(high, low);
  // Beside an infinite sample the gap says nothing, but the weighted mean still does.
  const mean = prim.where(
    prim.eq(weight, 0),
    low,
    prim.add(prim.mul(low, prim.sub(1, weight)), prim.mul(high, weight)),
  );
  return prim.where(prim.lt(gap, Infinity), prim.add(low, prim.mul(gap, weight)), mean);
}

/** @__NO_SIDE_EFFECTS__ */
function quantiles(name: string, whole: number): Quantile {
  return define<Quantile>(name, (x, q, options) => {
    const specs = { axis: unchecked, keepdims: param.boolean, method: param.oneOf(...Object.keys(PLACEMENT)) };
    const { axis, keepdims, method = "linear" } = readOptions(options, specs);
    const interpolates = method === "linear" || method === "midpoint";
    const input = interpolates ? asInexact(x) : asVariable(x);
    const axes = normalizeAxes(axis, input.ndim);
    const sorted = ordered(input, axes);
    const levels = prim.cast(requireWithin(asExact(q), 0, whole, `q must be from 0 to ${whole}`), "float64");
    const fractions = prim.div(flat(levels), whole);
    const top = prim.sizeVariable(size.sub(size.of(sorted, 0), 1));
    const position = PLACEMENT[method](prim.mul(fractions, prim.cast(top, "float64")));
    const values = interpolates ? between(sorted, position) : takeSlices(sorted, position, 0);
    const result = prim.reshape(values, [...size.shapeOf(levels), ...size.shapeOf(values).slice(1)]);
    return keepdims
      ? prim.expandDims(
          result,
          axes.map((each) => each + levels.ndim),
        )
      : result;
  });
}

/** The value below which a fraction `q` of the samples lie. The axes of `q` come first in the result. */
export const quantile = quantiles("quantile", 1);
/** `quantile`, with `q` from 0 to 100. */
export const percentile = quantiles("percentile", 100);
