import type { Variable } from "../graph/variable.ts";
import {
  abs,
  add,
  and,
  arctan2,
  div,
  eq,
  exp,
  expm1,
  log,
  log1p,
  lt,
  maximum,
  minimum,
  mul,
  neg,
  or,
  sqrt,
  sub,
  where,
} from "../prim/scalar.ts";
import { isInfinite, odd, square } from "./formula.ts";

/** Past this, `1 + x * x` is `x * x`. */
const HUGE = 2 ** 28;
/** Past this, `exp(-x)` is lost beside `exp(x)`. */
const ONE_SIDED = 20;

/** `exp(x) / 2`, finite for as long as the result is. */
function halfExp(x: Variable): Variable {
  const root = exp(mul(x, 0.5));
  return mul(mul(root, 0.5), root);
}

export function sinh(x: Variable): Variable {
  const a = abs(x);
  const grown = expm1(minimum(a, ONE_SIDED));
  return odd(x, where(lt(a, ONE_SIDED), mul(add(grown, div(grown, add(grown, 1))), 0.5), halfExp(a)));
}

export function cosh(x: Variable): Variable {
  const a = abs(x);
  const grown = exp(minimum(a, ONE_SIDED));
  return where(lt(a, ONE_SIDED), mul(add(grown, div(1, grown)), 0.5), halfExp(a));
}

const otherLeg = (x: Variable): Variable => sqrt(mul(sub(1, x), add(1, x)));

export const arcsin = (x: Variable): Variable => arctan2(x, otherLeg(x));
export const arccos = (x: Variable): Variable => arctan2(otherLeg(x), x);
export const arctan = (x: Variable): Variable => arctan2(x, 1);

/** `log(1 + excess)`, or `log(2 * x)` once that is the same. */
function logOfGrowth(x: Variable, excess: Variable): Variable {
  return where(lt(HUGE, x), add(log(maximum(x, HUGE)), Math.LN2), log1p(excess));
}

export function arcsinh(x: Variable): Variable {
  const a = abs(x);
  const squared = square(minimum(a, HUGE));
  return odd(x, logOfGrowth(a, add(a, div(squared, add(1, sqrt(add(1, squared)))))));
}

export function arccosh(x: Variable): Variable {
  const t = sub(minimum(x, HUGE), 1);
  return logOfGrowth(x, add(t, mul(sqrt(t), sqrt(add(t, 2)))));
}

export function arctanh(x: Variable): Variable {
  const a = abs(x);
  return odd(x, mul(log1p(div(add(a, a), sub(1, a))), 0.5));
}

/** Scaling by a power of two is exact, so exact cases such as (3, 4) stay exact. */
export function hypot(a: Variable, b: Variable): Variable {
  const [limit, factor] = a.type.dtype === "float32" ? [2 ** 50, 2 ** 90] : [2 ** 450, 2 ** 600];
  const larger = maximum(abs(a), abs(b));
  const scaled = (x: Variable, by: number): Variable =>
    where(lt(limit, larger), mul(x, 1 / by), where(lt(larger, 1 / limit), mul(x, by), x));
  const length = sqrt(add(square(scaled(a, factor)), square(scaled(b, factor))));
  return where(or(isInfinite(a), isInfinite(b)), Infinity, scaled(length, 1 / factor));
}

export function logaddexp(a: Variable, b: Variable): Variable {
  const gap = where(eq(a, b), 0, abs(sub(a, b)));
  return add(maximum(a, b), log1p(exp(neg(gap))));
}

/** Near 1/2, `2p - 1` is exact and the ratio is not. */
export function logit(p: Variable): Variable {
  const rest = sub(1, p);
  return where(lt(p, 0.25), log(div(p, rest)), log1p(div(sub(add(p, p), 1), rest)));
}

export function log1mexp(x: Variable): Variable {
  return where(lt(x, -Math.LN2), log1p(neg(exp(x))), log(neg(expm1(x))));
}

const unlessWeightless = (x: Variable, y: Variable, logarithm: Variable): Variable =>
  mul(x, where(and(eq(x, 0), eq(y, y)), 0, logarithm));

export const xlogy = (x: Variable, y: Variable): Variable => unlessWeightless(x, y, log(y));
export const xlog1py = (x: Variable, y: Variable): Variable => unlessWeightless(x, y, log1p(y));
