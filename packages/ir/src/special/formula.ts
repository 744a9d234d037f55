// What the formulas of this folder share. A formula computes every case and then selects one.

import { literal } from "../graph/type.ts";
import type { Variable } from "../graph/variable.ts";
import type { Term } from "../ops/elementwise.ts";
import { abs, add, div, eq, lt, mul, neg, or, sub, where } from "../prim/scalar.ts";

/** A polynomial in `x - centre`, with as many terms as each dtype needs. */
export interface Fit {
  readonly centre: number;
  readonly float32: readonly number[];
  readonly float64: readonly number[];
}

/** The setting that suits the precision of `x`. */
export function byPrecision<T>(x: Variable, float32: T, float64: T): T {
  return x.type.dtype === "float32" ? float32 : float64;
}

/** The distance from 1 to the next float. */
export const epsilonOf = (x: Variable): number => byPrecision(x, 2 ** -23, 2 ** -52);

/** A polynomial from its coefficients, the constant one first. */
export function horner(x: Variable, coefficients: readonly number[]): Variable {
  const [highest, ...rest] = coefficients.toReversed();
  return rest.reduce<Variable>((total, next) => add(mul(total, x), next), literal(highest, x.type.dtype));
}

export function polynomial(x: Variable, { centre, float32, float64 }: Fit): Variable {
  return horner(centre === 0 ? x : sub(x, centre), byPrecision(x, float32, float64));
}

/** The value of the first case whose condition holds. */
export function select(cases: readonly (readonly [Variable, Term])[], otherwise: Variable): Variable {
  return cases.reduceRight((rest, [condition, value]) => where(condition, value, rest), otherwise);
}

export const square = (x: Variable): Variable => mul(x, x);
export const isInfinite = (x: Variable): Variable => eq(abs(x), Infinity);
export const sumOf = (first: Variable, ...rest: Term[]): Variable => rest.reduce<Variable>((a, b) => add(a, b), first);
export const negatedIf = (condition: Variable, x: Variable): Variable => where(condition, neg(x), x);

/** Whether `x` is negative or -0. */
export const hasMinusSign = (x: Variable): Variable => or(lt(x, 0), lt(div(1, x), 0));

/** An odd function of `x`, from its value at `abs(x)`. */
export const odd = (x: Variable, magnitude: Variable): Variable => where(eq(x, 0), x, negatedIf(lt(x, 0), magnitude));

/** `a * b`, where a zero `a` wins over an infinite or NaN `b`. */
export const timesUnlessZero = (a: Variable, b: Variable): Variable => mul(a, where(eq(a, 0), 1, b));
