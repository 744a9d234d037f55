import { apply } from "../graph/apply.ts";
import type { OpDef } from "../graph/op.ts";
import { range } from "../graph/shape-rules.ts";
import type { Variable } from "../graph/variable.ts";
import { type AxesParams, reductionOps } from "../ops/reductions.ts";

/** Removes `axes`, listed in increasing order; all of them by default. */
export type Reducer = (x: Variable, axes?: readonly number[]) => Variable;

function reducer(def: OpDef<AxesParams>): Reducer {
  return (x, axes = range(x.ndim)) => (axes.length ? apply(def, [x], { axes }) : x);
}

/** The sum, in the dtype of `x`. */
export const sum: Reducer = reducer(reductionOps.sum);
/** The product, in the dtype of `x`. */
export const prod: Reducer = reducer(reductionOps.prod);
/** The greatest element. */
export const max: Reducer = reducer(reductionOps.max);
/** The least element. */
export const min: Reducer = reducer(reductionOps.min);
/** Whether all are true. */
export const all: Reducer = reducer(reductionOps.all);
/** Whether any is true. */
export const any: Reducer = reducer(reductionOps.any);

/** The position of the first greatest element. */
export const argmax = (x: Variable, axis: number): Variable => apply(reductionOps.argmax, [x], { axis });
/** The position of the first least element. */
export const argmin = (x: Variable, axis: number): Variable => apply(reductionOps.argmin, [x], { axis });
/** The positions in stable ascending order. */
export const argsort = (x: Variable, axis: number): Variable => apply(reductionOps.argsort, [x], { axis });

/** Running sums. */
export const cumsum = (x: Variable, axis: number, reverse = false): Variable =>
  apply(reductionOps.cumsum, [x], { axis, reverse });
/** Running products. */
export const cumprod = (x: Variable, axis: number, reverse = false): Variable =>
  apply(reductionOps.cumprod, [x], { axis, reverse });

/** Both operands have one rank, of at least 2. */
export const matmul = (a: Variable, b: Variable): Variable => apply(reductionOps.matmul, [a, b], {});
