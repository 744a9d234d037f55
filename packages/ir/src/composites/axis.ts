import { apply } from "../graph/apply.ts";
import type { Variable } from "../graph/variable.ts";
import { axisCompositeOps as ops } from "./axis-ops.ts";

/** Python's `start:stop:step` along one axis. */
export function slice(x: Variable, axis: number, start: number | null, stop: number | null, step = 1): Variable {
  return !start && stop === null && step === 1 ? x : apply(ops.slice, [x], { axis, start, stop, step });
}

/** `x` backward along an axis. */
export const flip = (x: Variable, axis: number): Variable => slice(x, axis, null, null, -1);
/** Ascending, with NaN last. */
export const sort = (x: Variable, axis: number): Variable => apply(ops.sort, [x], { axis });
/** `exp(x)`, scaled to sum to 1 along an axis. */
export const softmax = (x: Variable, axis: number): Variable => apply(ops.softmax, [x], { axis });
/** The logarithm of `softmax`. */
export const logSoftmax = (x: Variable, axis: number): Variable => apply(ops.logSoftmax, [x], { axis });
/** `log(sum(exp(x)))`, which removes the axis. */
export const logsumexp = (x: Variable, axis: number): Variable => apply(ops.logsumexp, [x], { axis });
