import { apply } from "../apply.ts";
import type { OpDef } from "../op.ts";
import { type AxesParams, reductionOps } from "../ops/reductions.ts";
import { range } from "../shape-rules.ts";
import type { Variable } from "../variable.ts";

/** Removes `axes`, listed in increasing order; all of them by default. */
export type Reducer = (x: Variable, axes?: readonly number[]) => Variable;

function reducer(def: OpDef<AxesParams>): Reducer {
  return (x, axes = range(x.ndim)) => (axes.length ? apply(def, [x], { axes }) : x);
}

export const sum: Reducer = reducer(reductionOps.sum);
export const prod: Reducer = reducer(reductionOps.prod);
export const max: Reducer = reducer(reductionOps.max);
export const min: Reducer = reducer(reductionOps.min);
export const all: Reducer = reducer(reductionOps.all);
export const any: Reducer = reducer(reductionOps.any);

export const argmax = (x: Variable, axis: number): Variable => apply(reductionOps.argmax, [x], { axis });
export const argmin = (x: Variable, axis: number): Variable => apply(reductionOps.argmin, [x], { axis });
export const argsort = (x: Variable, axis: number): Variable => apply(reductionOps.argsort, [x], { axis });

export const cumsum = (x: Variable, axis: number, reverse = false): Variable =>
  apply(reductionOps.cumsum, [x], { axis, reverse });
export const cumprod = (x: Variable, axis: number, reverse = false): Variable =>
  apply(reductionOps.cumprod, [x], { axis, reverse });

/** Both operands have one rank, of at least 2. */
export const matmul = (a: Variable, b: Variable): Variable => apply(reductionOps.matmul, [a, b], {});
