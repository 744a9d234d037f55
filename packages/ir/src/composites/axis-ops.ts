import { DTYPE_GROUPS as G } from "../arrays/dtype.ts";
import { type OpDef, opDef } from "../graph/op.ts";
import * as param from "../graph/params.ts";
import { withSize } from "../graph/shape-rules.ts";
import type { Size } from "../graph/size.ts";
import * as size from "../graph/size.ts";
import { checkAxes, commonDType } from "../graph/type-rules.ts";
import type { Variable } from "../graph/variable.ts";
import { type AxisParams, alongAxis } from "../ops/reductions.ts";
import { gather, pad, window } from "../prim/indexing.ts";
import { expandDims, squeeze } from "../prim/layout.ts";
import { argsort, max, sum } from "../prim/reductions.ts";
import { abs, add, div, exp, log, lt, sub, where } from "../prim/scalar.ts";

export type SliceParams = {
  readonly axis: number;
  readonly start: number | null;
  readonly stop: number | null;
  readonly step: number;
};

/** The first position and the number of positions that a Python slice takes from an axis. */
export function sliceRange<S extends Size>(length: S, { start, stop, step }: Omit<SliceParams, "axis">): [S, S] {
  const [floor, ceiling] = step > 0 ? [0, length] : [-1, size.sub(length, 1)];
  const place = (bound: number): Size => {
    if (bound < 0) return size.maximum(size.add(length, bound), floor);
    return bound === floor ? bound : size.minimum(bound, ceiling);
  };
  const first = start === null ? (step > 0 ? floor : ceiling) : place(start);
  const end = stop === null ? (step > 0 ? ceiling : floor) : place(stop);
  const span = step > 0 ? size.sub(end, first) : size.sub(first, end);
  const covered = start === null && stop === null ? length : size.maximum(span, 0);
  return [first as S, size.ceilDiv(covered, Math.abs(step)) as S];
}

const keep = (reduce: typeof sum, x: Variable, axis: number): Variable => expandDims(reduce(x, [axis]), [axis]);

/** The maximum along an axis, kept as an axis of size 1. It is -Infinity if the axis is empty. */
function peakOf(x: Variable, axis: number): Variable {
  const missing = size.maximum(size.sub(1, size.of(x, axis)), 0);
  return keep(max, pad(x, axis, 0, missing, -Infinity), axis);
}

/** The peak where it is finite, and else 0, so that subtracting it makes no NaN of its own. */
function finitePeakOf(x: Variable, axis: number): Variable {
  const peak = peakOf(x, axis);
  return where(lt(abs(peak), Infinity), peak, 0);
}

function logsumexp(x: Variable, axis: number): Variable {
  const shift = finitePeakOf(x, axis);
  return add(log(sum(exp(sub(x, shift)), [axis])), squeeze(shift, [axis]));
}

function shifted(
  name: string,
  shiftOf: typeof peakOf,
  finish: (centred: Variable, axis: number) => Variable,
): OpDef<AxisParams> {
  return { ...alongAxis(name, G.float), decompose: ([x], { axis }) => [finish(sub(x, shiftOf(x, axis)), axis)] };
}

/** Composite ops that work along one axis. */
export const axisCompositeOps = {
  /** A Python slice with constant bounds. */
  slice: opDef<SliceParams>({
    name: "slice",
    arity: 1,
    view: "strided",
    params: {
      axis: param.natural,
      start: param.nullable(param.integer),
      stop: param.nullable(param.integer),
      step: param.nonzero,
    },
    types([x], { axis }) {
      checkAxes(x, axis);
      return [commonDType([x])];
    },
    shapes: ([{ shape }], params) => [withSize(shape, params.axis, sliceRange(shape[params.axis], params)[1])],
    decompose: ([x], params) => [window(x, params.axis, ...sliceRange(size.of(x, params.axis), params), params.step)],
  }),

  sort: opDef<AxisParams>({
    ...alongAxis("sort", G.real),
    exact: true,
    decompose: ([x], { axis }) => [gather(x, argsort(x, axis), axis)],
  }),

  softmax: shifted("softmax", peakOf, (centred, axis) => {
    const weights = exp(centred);
    return div(weights, keep(sum, weights, axis));
  }),

  logSoftmax: shifted("logSoftmax", finitePeakOf, (centred, axis) => sub(centred, log(keep(sum, exp(centred), axis)))),

  /** Removes the axis. */
  logsumexp: opDef<AxisParams>({
    ...alongAxis("logsumexp", G.float),
    shapes: ([{ shape }], { axis }) => [shape.toSpliced(axis, 1)],
    decompose: ([x], { axis }) => [logsumexp(x, axis)],
  }),
};
