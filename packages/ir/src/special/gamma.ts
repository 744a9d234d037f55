import { range } from "../graph/shape-rules.ts";
import { literal } from "../graph/type.ts";
import { isConstant, type Variable } from "../graph/variable.ts";
import {
  abs,
  add,
  and,
  ceil,
  cos,
  div,
  eq,
  exp,
  expm1,
  floor,
  le,
  log,
  log1p,
  lt,
  maximum,
  minimum,
  mul,
  ne,
  neg,
  or,
  pow,
  round,
  sin,
  sub,
  where,
} from "../prim/scalar.ts";
import { byPrecision, isInfinite, negatedIf, polynomial, select, square, sumOf, timesUnlessZero } from "./formula.ts";
import { DIGAMMA, DIGAMMA_TAIL, LOG_GAMMA, STIRLING } from "./generated/polynomials.ts";

/** Asymptotic series serve from here on, and recurrences below. */
export const ASYMPTOTIC = 8;
export const HALF_LOG_TWO_PI = 0.9189385332046728;

/** The Bernoulli numbers B2, B4, ..., B20. */
const BERNOULLI = [
  1 / 6,
  -1 / 30,
  1 / 42,
  -1 / 30,
  5 / 66,
  -691 / 2730,
  7 / 6,
  -3617 / 510,
  43867 / 798,
  -174611 / 330,
];

const isWhole = (x: Variable): Variable => eq(floor(x), x);
const isOdd = (whole: Variable): Variable => ne(floor(mul(whole, 0.5)), mul(whole, 0.5));

/** `sin(πx) / π`, reduced exactly. */
function sinPiOverPi(x: Variable): Variable {
  const nearest = round(x);
  const rest = sub(x, nearest);
  return negatedIf(isOdd(nearest), where(lt(abs(rest), 1e-9), rest, div(sin(mul(rest, Math.PI)), Math.PI)));
}

/** `gammaln(x)` less Stirling's formula, for `x >= ASYMPTOTIC`. */
export function stirlingError(x: Variable): Variable {
  const inverse = div(1, x);
  return mul(inverse, polynomial(square(inverse), STIRLING));
}

/** For a small `a >= 0`: `gamma(a) = exp(core) * rising / (1 + excess) / pole`. */
function reduced(a: Variable): Record<"core" | "rising" | "excess" | "pole", Variable> {
  const nearest = round(a);
  const t = sub(a, nearest);
  const factors = range(ASYMPTOTIC - 2).map((k) => where(lt(k + 2, nearest), add(t, k + 2), 1));
  return {
    core: mul(t, polynomial(t, LOG_GAMMA)),
    rising: factors.reduce((product, factor) => mul(product, factor)),
    excess: where(lt(nearest, 2), t, 0),
    pole: where(eq(nearest, 0), t, 1),
  };
}

/** `gammaln(a)` for `a >= 0`. */
function positiveGammaln(a: Variable): Variable {
  const { core, rising, excess, pole } = reduced(minimum(a, ASYMPTOTIC));
  const near = add(sub(core, log1p(excess)), negatedIf(lt(pole, 1), log(mul(rising, pole))));
  const z = maximum(a, ASYMPTOTIC);
  const far = add(mul(sub(z, 0.5), sub(log(z), 1)), add(stirlingError(z), HALF_LOG_TWO_PI - 0.5));
  return where(lt(a, ASYMPTOTIC), near, far);
}

export function gammaln(x: Variable): Variable {
  const a = abs(x);
  const direct = positiveGammaln(a);
  const reflected = neg(sumOf(direct, log(a), log(abs(sinPiOverPi(x)))));
  return select(
    [
      [isInfinite(x), x],
      [le(0, x), direct],
      [isWhole(x), Infinity],
    ],
    reflected,
  );
}

export function gamma(x: Variable): Variable {
  const a = abs(x);
  const { core, rising, excess, pole } = reduced(minimum(a, ASYMPTOTIC));
  const z = minimum(maximum(a, ASYMPTOTIC), byPrecision(x, 45, 200));
  const root = pow(z, sub(mul(z, 0.5), 0.25));
  // gamma(a) = left * right / pole, in factors that do not overflow where the reflection is still above 0.
  const isNear = lt(a, ASYMPTOTIC);
  const left = where(
    isNear,
    div(exp(core), add(1, excess)),
    mul(mul(root, exp(neg(z))), exp(add(stirlingError(z), HALF_LOG_TWO_PI))),
  );
  const right = where(isNear, rising, root);
  const direct = div(mul(left, right), pole);
  const reflected = div(div(div(div(pole, x), sinPiOverPi(a)), left), right);
  const whole = isWhole(x);
  return select(
    [
      [eq(x, 0), div(1, x)],
      [lt(x, 0), where(whole, NaN, reflected)],
      [whole, round(direct)],
    ],
    direct,
  );
}

/** `digamma(1 + t)` is 0 at the sum of these. The first is exact in every dtype. */
const ROOT = [0.4616321325302124, 1.2438149938918909e-8];

function positiveDigamma(a: Variable): Variable {
  const small = minimum(a, ASYMPTOTIC);
  const whole = floor(small);
  const t = sub(small, whole);
  const steps = range(ASYMPTOTIC - 2).map((k) => where(lt(k + 1, whole), div(1, add(t, k + 1)), 0));
  const core = mul(sub(sub(t, ROOT[0]), ROOT[1]), polynomial(t, DIGAMMA));
  const near = sumOf(core, ...steps, where(eq(whole, 0), div(-1, small), 0));
  const z = maximum(a, ASYMPTOTIC);
  const u = square(div(1, z));
  return where(lt(a, ASYMPTOTIC), near, sub(log(z), add(div(0.5, z), mul(u, polynomial(u, DIGAMMA_TAIL)))));
}

export function digamma(x: Variable): Variable {
  const negative = lt(x, 0);
  const direct = positiveDigamma(where(negative, sub(1, x), x));
  const rest = sub(x, round(x));
  const cotangent = div(cos(mul(rest, Math.PI)), sinPiOverPi(rest));
  return where(negative, where(isWhole(x), NaN, sub(direct, cotangent)), direct);
}

/** `n! * zeta(n + 1, q)` for `q >= 0`, by the Euler-Maclaurin formula. `power` is `n! / y ** (n + 1)`, or that for `n - 1`. */
function hurwitz(n: Variable, q: Variable, power: (y: Variable, lower: boolean) => Variable): Variable {
  const [direct, corrections] = byPrecision(q, [6, 5], [14, 10]);
  const z = add(q, direct);
  const step = (k: number): Variable => div(add(n, k), z);
  let factor = mul(mul(step(0), step(1)), 0.5);
  const terms = BERNOULLI.slice(0, corrections).map((bernoulli, k) => {
    const term = mul(factor, bernoulli);
    factor = mul(factor, div(mul(step(2 * k + 2), step(2 * k + 3)), (2 * k + 3) * (2 * k + 4)));
    return term;
  });
  const tail = mul(power(z, true), sumOf(mul(step(0), 0.5), ...terms, 1));
  return sumOf(tail, ...range(direct).map((k) => power(add(q, direct - 1 - k), false)));
}

export function polygamma(n: Variable, x: Variable): Variable {
  const isTrigamma = isConstant(n) && n.ndim === 0 && n.value.data[0] === 1;
  // The factorial goes inside the power, where it cannot overflow before the result does.
  const [own, previous] = [add(n, 1), n].map((s) => ({ s, scale: exp(div(positiveGammaln(s), s)) }));
  const power = (y: Variable, lower: boolean): Variable => {
    if (isTrigamma) return lower ? div(1, y) : square(div(1, y));
    const { s, scale } = lower ? previous : own;
    return pow(div(scale, y), s);
  };
  const negative = lt(x, 0);
  const direct = hurwitz(n, where(negative, sub(1, x), x), power);
  // The terms left of 0 are a whole series from the nearest one, less the series from beyond x.
  const left = hurwitz(n, sub(ceil(x), x), power);
  const right = hurwitz(n, sub(x, floor(x)), power);
  // Where both overflow, the nearer pole wins.
  const lean = sub(0.5, sub(x, floor(x)));
  const gap = where(isInfinite(minimum(left, right)), timesUnlessZero(lean, right), sub(right, left));
  const even = isOdd(add(n, 1));
  const reflected = where(isWhole(x), Infinity, where(even, add(gap, direct), sub(add(right, left), direct)));
  const value = negatedIf(even, where(negative, reflected, direct));
  if (isTrigamma) return value;
  return select(
    [
      [eq(n, 0), digamma(x)],
      [and(lt(0, n), isWhole(n)), value],
    ],
    literal(NaN, x.type.dtype),
  );
}

/** `gammaln(a + b) - gammaln(a)` for `a > 0` and `b >= 0`, accurate however small `b` is. */
export function logRising(a: Variable, b: Variable): Variable {
  const [shift, corrections] = byPrecision(a, [4, 4], [10, 8]);
  const z = add(a, shift);
  const growth = log1p(div(b, z));
  const inverse = div(1, z);
  let power = inverse;
  const terms = BERNOULLI.slice(0, corrections).map((bernoulli, k) => {
    const term = mul(mul(power, bernoulli / ((2 * k + 1) * (2 * k + 2))), expm1(mul(growth, -2 * k - 1)));
    power = mul(power, square(inverse));
    return term;
  });
  const shifted = sumOf(mul(sub(z, 0.5), growth), mul(b, sub(log(add(z, b)), 1)), ...terms);
  return range(shift).reduce((total, k) => sub(total, log1p(div(b, add(a, k)))), shifted);
}

/** Stirling's formula for all three gamma functions at once, so that their leading terms never meet to cancel. */
function largeBetaln(small: Variable, large: Variable): Variable {
  const ratio = div(small, large);
  const growth = log1p(ratio);
  const leading = sub(mul(small, sub(log(ratio), growth)), mul(large, growth));
  const errors = sub(add(stirlingError(small), stirlingError(large)), stirlingError(add(small, large)));
  return sumOf(errors, HALF_LOG_TWO_PI, mul(sub(growth, log(small)), 0.5), leading);
}

export function betaln(a: Variable, b: Variable): Variable {
  const small = minimum(a, b);
  const large = maximum(a, b);
  // gammaln(large + small) - gammaln(large), from whichever of the two arguments is less.
  const total = add(small, large);
  const ratio = negatedIf(lt(small, 0), logRising(minimum(total, large), abs(small)));
  const plain = sub(gammaln(total), gammaln(large));
  // At a pair of poles that cancel, beta(small, large) = ±beta(1 - total, large).
  const cancels = and(and(isWhole(small), isWhole(large)), and(le(total, 0), lt(0, large)));
  const limit = sub(add(positiveGammaln(sub(1, total)), positiveGammaln(large)), positiveGammaln(sub(1, small)));
  const isPole = (x: Variable): Variable => and(le(x, 0), isWhole(x));
  return select(
    [
      [ne(total, total), total],
      [cancels, limit],
      [or(isPole(a), isPole(b)), Infinity],
      [eq(large, Infinity), -Infinity],
      [le(ASYMPTOTIC, small), largeBetaln(small, large)],
    ],
    sub(gammaln(small), where(lt(0, total), ratio, plain)),
  );
}
