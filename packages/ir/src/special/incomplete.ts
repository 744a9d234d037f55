// The regularized incomplete gamma and beta functions. Derivatives in the parameters are taken through these
// formulas, so every loop has a fixed length and every case is given harmless arguments where it is not selected.
import { toNDArray } from "../arrays/convert.ts";
import { loop } from "../control/loop.ts";
import { broadcastShapes, range } from "../graph/shape-rules.ts";
import { shapeOf } from "../graph/size.ts";
import { constantOf, literal } from "../graph/type.ts";
import type { Variable } from "../graph/variable.ts";
import { broadcast } from "../prim/layout.ts";
import { any } from "../prim/reductions.ts";
import {
  abs,
  add,
  and,
  cast,
  div,
  eq,
  exp,
  expm1,
  le,
  log,
  log1p,
  lt,
  minimum,
  mul,
  neg,
  not,
  or,
  pow,
  sqrt,
  sub,
  where,
} from "../prim/scalar.ts";
import { iota } from "../prim/sizes.ts";
import { byPrecision, horner, negatedIf, select, square, sumOf } from "./formula.ts";
import { ASYMPTOTIC, HALF_LOG_TWO_PI, logRising, stirlingError } from "./gamma.ts";
import { GAUSS_LEGENDRE } from "./generated/polynomials.ts";

/** From this parameter on, the density is so near a bell that one quadrature rule integrates any tail. */
const LARGE = 20;
/** Below this parameter a beta distribution has nearly all its mass at one end, and the rest needs a series of its own. */
const SMALL = 0.1;

/** The operands at their common shape. */
function aligned(...operands: Variable[]): Variable[] {
  const shape = broadcastShapes(operands.map(shapeOf));
  return operands.map((operand) => broadcast(operand, shape));
}

/** Folds `step` over scalar sequences from their ends, unless no element is `wanted`. */
function foldBack(
  wanted: Variable,
  sequences: Variable[],
  step: (total: Variable, ...items: Variable[]) => Variable,
): Variable {
  const [{ type }] = sequences;
  const steps = type.shape[0] as number;
  const carries = [broadcast(literal(0, type.dtype), shapeOf(wanted))];
  const limit = mul(cast(any(wanted), "int64"), steps);
  const spec = { steps, limit, carries, sequences, reverse: true };
  return loop(spec, ([total], items) => ({ carries: [step(total, ...items)] })).carries[0];
}

/** Evaluates a series or a continued fraction from its last level `n` down to level 1. */
function nested(wanted: Variable, like: Variable, level: (deeper: Variable, n: Variable) => Variable): Variable {
  return foldBack(wanted, [add(cast(iota(byPrecision(like, 32, 80)), like.type.dtype), 1)], level);
}

/** `exp(u) - 1 - u`. */
function expExcess(u: Variable): Variable {
  const near = lt(abs(u), 0.5);
  let factorial = 1;
  const coefficients = range(byPrecision(u, 8, 15)).map((k) => {
    factorial *= k + 2;
    return 1 / factorial;
  });
  const small = where(near, u, 0);
  return where(near, mul(square(small), horner(small, coefficients)), sub(expm1(u), u));
}

/** `expected - a - a * log(expected / a)`, given also `surplus = expected - a`: how unlikely a count `a` is. */
function deviance(a: Variable, surplus: Variable, logExpected: Variable, expected: Variable): Variable {
  const near = lt(abs(surplus), mul(a, 0.5));
  const inner = mul(a, expExcess(log1p(div(where(near, surplus, 0), a))));
  const ratio = div(expected, a);
  const fits = and(lt(1e-30, ratio), lt(ratio, 1e30));
  const logRatio = where(fits, log(div(where(fits, expected, a), a)), sub(logExpected, log(a)));
  return where(near, inner, sub(surplus, mul(a, logRatio)));
}

/** `a ** a * exp(-a) / gamma(a + 1)`. */
function peak(a: Variable): Variable {
  const isNear = lt(a, ASYMPTOTIC);
  const near = where(isNear, a, 1);
  const z = where(isNear, add(a, ASYMPTOTIC), a);
  const far = div(exp(neg(add(stirlingError(z), HALF_LOG_TWO_PI))), sqrt(z));
  const factors = range(ASYMPTOTIC).map((k) => div(add(near, k + 1), z));
  const shift = mul(pow(div(near, add(near, ASYMPTOTIC)), near), Math.exp(ASYMPTOTIC));
  return where(
    isNear,
    mul(
      far,
      factors.reduce((product, factor) => mul(product, factor), shift),
    ),
    far,
  );
}

/** `x ** a * exp(-x) / gamma(a + 1)`, for positive and finite arguments. */
function poissonWeight(a: Variable, x: Variable): Variable {
  return mul(peak(a), exp(neg(deviance(a, sub(x, a), log(x), x))));
}

/** The integral of `exp(-drop(u))` from 0 on, for a convex `drop` that starts at 0 with this slope and curvature. */
function tailIntegral(
  wanted: Variable,
  slope: Variable,
  curvature: Variable,
  drop: (u: Variable) => Variable,
): Variable {
  const { dtype } = slope.type;
  const depth = byPrecision(slope, 24, 44);
  // Where the parabola reaches the depth, then stretched or shrunk by how far the drop itself has come there.
  const scale = add(abs(slope), sqrt(curvature));
  const s = div(slope, scale);
  const c = div(div(curvature, scale), scale);
  const guess = div(div(2 * depth, add(s, sqrt(add(square(s), mul(c, 2 * depth))))), scale);
  const lack = div(depth, drop(guess));
  const reach = mul(guess, where(lt(1, lack), pow(lack, 0.75), pow(lack, 0.25)));
  const rule = [GAUSS_LEGENDRE.nodes, GAUSS_LEGENDRE.weights].map((values) => constantOf(toNDArray(values, { dtype })));
  return mul(
    reach,
    foldBack(wanted, rule, (total, node, weight) => add(total, mul(weight, exp(neg(drop(mul(reach, node))))))),
  );
}

/** `value` where `wanted`, and else a harmless number. */
const only = (wanted: Variable, values: Variable[], harmless: number[]): Variable[] =>
  values.map((value, i) => where(wanted, value, harmless[i]));

/** The tail beyond `x`, on the side away from the mean, over `a * poissonWeight`. `t = x * exp(±u)`. */
function gammaQuadrature(wanted: Variable, upper: Variable, ...operands: Variable[]): Variable {
  const [a, x] = only(wanted, operands, [LARGE, LARGE]);
  const slope = negatedIf(upper, sub(a, x));
  return tailIntegral(wanted, slope, x, (u) => add(mul(slope, u), mul(x, expExcess(negatedIf(not(upper), u)))));
}

/** The lower tail over `poissonWeight`. */
function gammaSeries(wanted: Variable, ...operands: Variable[]): Variable {
  const [a, x] = only(wanted, operands, [1, 1]);
  return add(
    nested(wanted, a, (deeper, n) => mul(div(x, add(a, n)), add(deeper, 1))),
    1,
  );
}

/** The upper tail over `a * poissonWeight`, by Legendre's continued fraction. */
function gammaFraction(wanted: Variable, ...operands: Variable[]): Variable {
  const [a, x] = only(wanted, operands, [1, 2]);
  const base = add(sub(x, a), 1);
  return div(
    1,
    add(
      base,
      nested(wanted, a, (deeper, n) => div(mul(n, sub(a, n)), sumOf(base, add(n, n), deeper))),
    ),
  );
}

/** The logarithm of the lower tail for a small `a`, from the series whose term `n` is `growth(n)` times the last. */
function logLowerTail(wanted: Variable, a: Variable, logScale: Variable, growth: (n: Variable) => Variable): Variable {
  const series = nested(wanted, a, (deeper, n) => mul(growth(n), add(div(1, add(a, n)), deeper)));
  return add(sub(logScale, logRising(literal(1, a.type.dtype), a)), log1p(mul(a, series)));
}

const isPositive = (x: Variable): Variable => and(lt(0, x), lt(x, Infinity));

/** The mass of the gamma distribution below `x`, or above it. */
export function incompleteGamma(shape: Variable, point: Variable, side: "lower" | "upper"): Variable {
  const [rawA, rawX] = aligned(shape, point);
  const regular = and(isPositive(rawA), isPositive(rawX));
  const [a, x] = only(regular, [rawA, rawX], [1, 1]);
  const large = le(LARGE, a);
  const upper = and(lt(a, x), lt(1.25, x));
  const bySeries = and(not(large), not(upper));
  const byFraction = and(not(large), upper);
  const factor = select(
    [
      [bySeries, gammaSeries(bySeries, a, x)],
      [byFraction, mul(a, gammaFraction(byFraction, a, x))],
    ],
    mul(a, gammaQuadrature(large, upper, a, x)),
  );
  const tail = mul(poissonWeight(a, x), factor);

  const spiked = and(bySeries, lt(a, 1));
  const [s, t] = only(spiked, [a, x], [SMALL, 1]);
  const logLower = logLowerTail(spiked, s, mul(s, log(t)), (n) => neg(div(t, n)));

  const isLower = side === "lower";
  const isFull = or(eq(rawA, 0), eq(rawX, Infinity));
  const isEmpty = or(eq(rawX, 0), eq(rawA, Infinity));
  return select(
    [
      [or(not(le(0, minimum(rawA, rawX))), and(isFull, isEmpty)), NaN],
      [isFull, Number(isLower)],
      [isEmpty, Number(!isLower)],
      [spiked, isLower ? exp(logLower) : neg(expm1(logLower))],
    ],
    where(isLower ? upper : not(upper), sub(1, tail), tail),
  );
}

/** `a - (a + b) * x`: how far `x` is below the mean, in counts. */
const shortfall = (a: Variable, b: Variable, x: Variable): Variable => sub(mul(a, sub(1, x)), mul(b, x));

/** `x ** a * (1 - x) ** b / beta(a, b)` over `a * b / (a + b)`, for arguments inside their ranges. */
function binomialWeight(a: Variable, b: Variable, x: Variable): Variable {
  const total = add(a, b);
  const gap = shortfall(a, b, x);
  const successes = deviance(a, neg(gap), add(log(total), log(x)), mul(total, x));
  const failures = deviance(b, gap, add(log(total), log1p(neg(x))), mul(total, sub(1, x)));
  return mul(mul(div(peak(a), peak(total)), peak(b)), exp(neg(add(successes, failures))));
}

/** The lower tail over `x ** a * y ** b / beta(a, b)`, in the log-odds of `x`. */
function betaQuadrature(wanted: Variable, ...operands: Variable[]): Variable {
  const [total, x, y, gap] = only(wanted, operands, [2 * LARGE, 0.5, 0.5, 0]);
  const bend = (u: Variable): Variable => add(mul(y, expExcess(mul(x, u))), mul(x, expExcess(neg(mul(y, u)))));
  return tailIntegral(wanted, gap, mul(total, mul(x, y)), (u) => add(mul(gap, u), mul(total, log1p(bend(u)))));
}

/** The same by the even part of the usual continued fraction, written in `gap` so that nothing cancels. */
function betaFraction(wanted: Variable, ...operands: Variable[]): Variable {
  const [a, b, x, y, gap] = only(wanted, operands, [1, 1, 0.5, 0.5, 0]);
  const rest = nested(wanted, a, (deeper, n) => {
    const previous = add(a, sub(n, 1));
    const middle = add(a, sub(add(n, n), 1));
    const shared = mul(n, mul(sub(b, n), x));
    const numerator = mul(mul(div(previous, middle), mul(div(add(previous, b), middle), x)), shared);
    const outer = mul(div(add(a, n), add(middle, 2)), sumOf(gap, 1, mul(n, add(1, y))));
    return div(numerator, sumOf(n, div(shared, middle), outer, deeper));
  });
  return div(1, add(mul(div(a, add(a, 1)), add(gap, 1)), rest));
}

/** The mass of the beta distribution below `x`. */
export function incompleteBeta(first: Variable, second: Variable, point: Variable): Variable {
  const [rawA, rawB, rawX] = aligned(first, second, point);
  const regular = and(and(isPositive(rawA), isPositive(rawB)), and(lt(0, rawX), lt(rawX, 1)));
  const [p, q, z] = only(regular, [rawA, rawB, rawX], [1, 1, 0.5]);
  // The tail that is computed is the lower one of the distribution or of its mirror image.
  const mirrored = lt(shortfall(add(p, 1), add(q, 1), z), 0);
  const swap = (u: Variable, v: Variable): Variable[] => [where(mirrored, v, u), where(mirrored, u, v)];
  const [a, b] = swap(p, q);
  const [x, y] = swap(z, sub(1, z));
  const gap = negatedIf(mirrored, shortfall(p, q, z));
  const total = add(a, b);
  const large = le(LARGE, minimum(a, b));
  const factor = where(large, betaQuadrature(large, total, x, y, gap), betaFraction(not(large), a, b, x, y, gap));
  const tail = mul(binomialWeight(p, q, z), mul(mul(a, factor), div(b, total)));

  const spiked = and(mirrored, lt(a, SMALL));
  const [s, t, u] = only(spiked, [a, b, x], [SMALL, 1, 0.5]);
  const logLower = logLowerTail(spiked, s, add(mul(s, log(u)), logRising(t, s)), (n) => mul(div(sub(n, t), n), u));

  const atZero = or(eq(rawA, 0), eq(rawB, Infinity));
  const atOne = or(eq(rawB, 0), eq(rawA, Infinity));
  const inRange = and(le(0, minimum(minimum(rawA, rawB), rawX)), le(rawX, 1));
  return select(
    [
      [or(not(inRange), and(atZero, atOne)), NaN],
      [eq(rawX, 0), 0],
      [or(eq(rawX, 1), atZero), 1],
      [atOne, 0],
      [spiked, neg(expm1(logLower))],
    ],
    where(mirrored, sub(1, tail), tail),
  );
}

/** The derivative of `incompleteGamma` in `x`, for a positive and finite `x` and `a`. */
export function gammaDensity(a: Variable, x: Variable): Variable {
  return div(mul(a, poissonWeight(a, x)), x);
}

/** The derivative of `incompleteBeta` in `x`, for arguments inside their ranges. */
export function betaDensity(a: Variable, b: Variable, x: Variable): Variable {
  return div(mul(binomialWeight(a, b, x), mul(a, div(b, add(a, b)))), mul(x, sub(1, x)));
}
