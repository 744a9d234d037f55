import type { Variable } from "../graph/variable.ts";
import {
  abs,
  add,
  div,
  eq,
  exp,
  log,
  log1p,
  lt,
  maximum,
  minimum,
  mul,
  neg,
  round,
  sqrt,
  sub,
  where,
} from "../prim/scalar.ts";
import { negatedIf, polynomial, square } from "./formula.ts";
import { ERF, ERFCX, ERFINV_CENTRE, ERFINV_MIDDLE, ERFINV_TAIL } from "./generated/polynomials.ts";

/** `exp(factor * a * a)` for a power of two `factor`. The head of `a` has so few bits that its square is exact. */
function expOfSquare(a: Variable, factor: number): Variable {
  const capped = minimum(a, 40);
  const head = mul(round(mul(capped, 64)), 1 / 64);
  const rest = mul(sub(capped, head), add(capped, head));
  return mul(exp(mul(square(head), factor)), exp(mul(rest, factor)));
}

/** `erfcx(a)` for `a >= 0`. */
function scaledTail(a: Variable): Variable {
  const capped = minimum(a, 2 ** 60);
  return div(polynomial(div(sub(capped, 4), add(capped, 4)), ERFCX), add(a, 0.5));
}

const nearZero = (x: Variable): Variable => mul(x, polynomial(square(minimum(abs(x), 1)), ERF));

export function erf(x: Variable): Variable {
  const a = minimum(abs(x), 8);
  const outer = sub(1, mul(exp(neg(square(a))), scaledTail(a)));
  return where(lt(a, 1), nearZero(x), negatedIf(lt(x, 0), outer));
}

export function erfc(x: Variable): Variable {
  const a = abs(x);
  const tail = mul(expOfSquare(a, -1), scaledTail(a));
  return where(lt(a, 0.5), sub(1, nearZero(x)), where(lt(x, 0), sub(2, tail), tail));
}

export function erfcx(x: Variable): Variable {
  const tail = where(eq(x, 0), 1, scaledTail(abs(x)));
  return where(lt(x, 0), sub(mul(expOfSquare(maximum(neg(x), 0), 1), 2), tail), tail);
}

/** The normal tail beyond `a >= 0`, over `exp(-a * a / 2)`. */
const scaledNormalTail = (a: Variable): Variable => mul(scaledTail(mul(a, Math.SQRT1_2)), 0.5);

export function ndtr(x: Variable): Variable {
  const a = abs(x);
  const tail = mul(expOfSquare(a, -0.5), scaledNormalTail(a));
  const middle = add(mul(nearZero(mul(x, Math.SQRT1_2)), 0.5), 0.5);
  return where(lt(a, 0.7), middle, where(lt(x, 0), tail, sub(1, tail)));
}

export function logNdtr(x: Variable): Variable {
  const a = abs(x);
  const scaled = scaledNormalTail(a);
  return where(lt(x, 0), sub(log(scaled), mul(mul(a, 0.5), a)), log1p(neg(mul(expOfSquare(a, -0.5), scaled))));
}

/** `erfinv(y)`, given also `tail = 1 - abs(y)`, which the caller may know better than `y` tells. */
function inverse(y: Variable, tail: Variable): Variable {
  const w = neg(log(mul(tail, sub(2, tail))));
  const far = maximum(w, 6);
  const middle = polynomial(minimum(sqrt(far), 4.6), ERFINV_MIDDLE);
  const outer = mul(sqrt(far), polynomial(minimum(log(far), 6.75), ERFINV_TAIL));
  return mul(y, where(lt(w, 6), polynomial(minimum(w, 6), ERFINV_CENTRE), where(lt(w, 21), middle, outer)));
}

export const erfinv = (y: Variable): Variable => inverse(y, sub(1, abs(y)));
export const erfcinv = (q: Variable): Variable => inverse(sub(1, q), minimum(q, sub(2, q)));

export function ndtri(p: Variable): Variable {
  const q = add(p, p);
  return mul(inverse(sub(q, 1), minimum(q, sub(2, q))), Math.SQRT2);
}
