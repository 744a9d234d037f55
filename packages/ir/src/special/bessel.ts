import type { Variable } from "../graph/variable.ts";
import { abs, div, exp, lt, maximum, minimum, mul, neg, sqrt, where } from "../prim/scalar.ts";
import { isInfinite, odd, polynomial, square } from "./formula.ts";
import { I0, I0_TAIL, I1, I1_TAIL } from "./generated/polynomials.ts";

const SPLIT = 8;

/** The modified Bessel function of the first kind; times `exp(-abs(x))` if `scaled`. */
export function besselI(x: Variable, order: 0 | 1, scaled: boolean): Variable {
  const a = abs(x);
  const near = minimum(a, SPLIT);
  const far = maximum(a, SPLIT);
  let inner = order === 0 ? polynomial(square(near), I0) : mul(near, polynomial(square(near), I1));
  let outer = div(polynomial(div(1, far), order === 0 ? I0_TAIL : I1_TAIL), sqrt(far));
  if (scaled) inner = mul(inner, exp(neg(near)));
  else {
    // In two halves, since `exp(x)` overflows before the result does.
    const root = exp(mul(far, 0.5));
    outer = where(isInfinite(a), a, mul(mul(outer, root), root));
  }
  const magnitude = where(lt(a, SPLIT), inner, outer);
  return order === 0 ? magnitude : odd(x, magnitude);
}
