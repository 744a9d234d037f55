// Complex functions on pairs of real tensors, with the branch cuts and signed zeros of C99.

import { literal } from "../graph/type.ts";
import { isConstant, type Variable } from "../graph/variable.ts";
import * as r from "../prim/scalar.ts";
import { hypot, sinh } from "./elementary.ts";
import { byPrecision, hasMinusSign, isInfinite, negatedIf, select, square, timesUnlessZero } from "./formula.ts";

/** The real and the imaginary part, of one shape. */
export type Pair = readonly [Variable, Variable];

const { abs, add, and, eq, lt, maximum, minimum, mul, neg, or, sub, where } = r;

export const both = ([x, y]: readonly Variable[], change: (part: Variable) => Variable): Pair => [change(x), change(y)];
const choose = (condition: Variable, a: Pair, b: Pair): Pair => [
  where(condition, a[0], b[0]),
  where(condition, a[1], b[1]),
];
const realNumber = (value: number, [{ type }]: Pair): Pair => [literal(value, type.dtype), literal(0, type.dtype)];
const isZero = ([x, y]: Pair): Variable => and(eq(x, 0), eq(y, 0));
const largerPart = ([x, y]: Pair): Variable => maximum(abs(x), abs(y));
/** Sums of parts beyond this may overflow, and parts below its inverse may be subnormal. */
const extreme = (x: Variable): number => byPrecision(x, 2 ** 120, 2 ** 1000);

/** The product, for any product of the parts. */
export function multiply([a, b]: Pair, [c, d]: Pair, times: (a: Variable, b: Variable) => Variable = mul): Pair {
  return [sub(times(a, c), times(b, d)), add(times(a, d), times(b, c))];
}

/** Smith's method, which never squares a part. */
export function divide(top: Pair, bottom: Pair): Pair {
  const huge = lt(extreme(top[0]), maximum(largerPart(top), largerPart(bottom)));
  const [a, b] = both(top, (part) => where(huge, mul(part, 0.5), part));
  const [c, d] = both(bottom, (part) => where(huge, mul(part, 0.5), part));
  const steep = lt(abs(c), abs(d));
  const [major, minor] = choose(steep, [d, c], [c, d]);
  const [x, y] = choose(steep, [b, a], [a, b]);
  const ratio = r.div(minor, major);
  const scale = add(major, mul(minor, ratio));
  const quotient: Pair = [r.div(add(x, mul(y, ratio)), scale), negatedIf(steep, r.div(sub(y, mul(x, ratio)), scale))];
  return choose(
    isZero(bottom),
    both(top, (part) => r.div(part, 0)),
    quotient,
  );
}

/** `factor * exp(x)`, finite for as long as the result is. */
function timesExp(factor: Variable, x: Variable): Variable {
  const large = lt(50, x);
  const growth = r.exp(where(large, mul(x, 0.5), x));
  return where(eq(factor, 0), factor, mul(mul(factor, growth), where(large, growth, 1)));
}

export function exp([x, y]: Pair): Pair {
  const lost = and(isInfinite(x), r.not(lt(abs(y), Infinity)));
  const angle = where(lost, 0, y);
  return [timesExp(r.cos(angle), x), where(and(lost, lt(0, x)), NaN, timesExp(r.sin(angle), x))];
}

export function expm1(z: Pair): Pair {
  const [x, y] = z;
  const [u, v] = exp(z);
  const near = sub(mul(r.expm1(minimum(x, 1)), r.cos(y)), mul(square(r.sin(mul(y, 0.5))), 2));
  return [where(lt(x, 1), near, sub(u, 1)), v];
}

/** `z` times an even power of two that keeps it clear of overflow and underflow, and the square root of that. */
function tamed(z: Pair): [Pair, Variable] {
  const larger = largerPart(z);
  const limit = extreme(z[0]);
  const root = select(
    [
      [lt(limit, larger), 0.5],
      [lt(larger, 1 / limit), 2 ** 30],
    ],
    realNumber(1, z)[0],
  );
  return [both(z, (part) => mul(part, square(root))), root];
}

export function log(z: Pair): Pair {
  const [x, y] = z;
  const [scaled, root] = tamed(z);
  const length = hypot(...scaled);
  const larger = largerPart(z);
  const smaller = minimum(abs(x), abs(y));
  const near = mul(r.log1p(add(mul(sub(larger, 1), add(larger, 1)), square(smaller))), 0.5);
  return [where(lt(abs(sub(length, 1)), 0.25), near, sub(r.log(length), mul(r.log(root), 2))), r.arctan2(y, x)];
}

export function log1p([x, y]: Pair): Pair {
  const [far, angle] = log([add(x, 1), y]);
  return [where(lt(largerPart([x, y]), 0.5), mul(r.log1p(add(mul(x, add(x, 2)), square(y))), 0.5), far), angle];
}

export function sqrt(z: Pair): Pair {
  const [x, y] = z;
  const [scaled, root] = tamed(z);
  const major = r.div(r.sqrt(mul(add(abs(scaled[0]), hypot(...scaled)), 0.5)), root);
  const minor = r.div(abs(y), where(eq(major, 0), 1, add(major, major)));
  const [u, v] = choose(lt(x, 0), [minor, major], [major, minor]);
  return choose(isInfinite(y), [abs(y), y], [u, negatedIf(hasMinusSign(y), v)]);
}

/** Whole exponents below this are done by multiplication, which is exact where it can be. */
const MULTIPLIED = 128;

function wholePower(z: Pair, n: number): Pair {
  if (n === 1) return z;
  const half = wholePower(z, n >> 1);
  return n % 2 ? multiply(multiply(half, half), z) : multiply(half, half);
}

export function pow(z: Pair, w: Pair): Pair {
  const [n, twist] = w.map((part) => (isConstant(part) && part.ndim === 0 ? Number(part.value.data[0]) : NaN));
  if (twist === 0 && Number.isInteger(n) && n > 0 && n < MULTIPLIED) return wholePower(z, n);

  const one = realNumber(1, z);
  let product = one;
  let power = z;
  let rest = abs(w[0]);
  for (let bit = 1; bit < MULTIPLIED; bit *= 2) {
    const half = r.floor(mul(rest, 0.5));
    product = choose(lt(add(half, half), rest), multiply(product, power), product);
    [power, rest] = [multiply(power, power), half];
  }
  const isWhole = and(and(eq(w[1], 0), eq(r.floor(w[0]), w[0])), lt(abs(w[0]), MULTIPLIED));
  const general = choose(isWhole, choose(lt(w[0], 0), divide(one, product), product), exp(multiply(w, log(z))));
  const ofZero = where(lt(0, w[0]), one[1], NaN);
  return choose(and(isZero(z), r.not(isZero(w))), [ofZero, ofZero], general);
}

/** `[a * cosh(y), b * sinh(y)]`. */
function hyperbolic(a: Variable, b: Variable, y: Variable): Pair {
  const far = both([a, negatedIf(lt(y, 0), b)], (factor) => timesExp(mul(factor, 0.5), abs(y)));
  const grown = r.exp(minimum(abs(y), 20));
  const near: Pair = [
    mul(a, mul(add(grown, r.div(1, grown)), 0.5)),
    where(eq(y, 0), mul(where(eq(b, b), b, 1), y), mul(b, sinh(y))),
  ];
  return choose(lt(abs(y), 20), near, far);
}

export const sin = ([x, y]: Pair): Pair => hyperbolic(r.sin(x), r.cos(x), y);
export const cos = ([x, y]: Pair): Pair => hyperbolic(r.cos(x), neg(r.sin(x)), y);

export function tanh([x, y]: Pair): Pair {
  const t = r.tan(y);
  const s = sinh(x);
  const secant = add(1, square(t));
  const scale = add(1, mul(secant, square(s)));
  const near: Pair = [
    r.div(mul(mul(secant, s), r.sqrt(add(1, square(s)))), scale),
    where(eq(y, 0), y, r.div(t, scale)),
  ];
  const fading = timesUnlessZero(r.exp(mul(abs(x), -2)), mul(r.div(t, secant), 4));
  const unit = where(or(isInfinite(x), eq(t, t)), r.tanh(x), NaN);
  return choose(lt(20, abs(x)), [unit, fading], near);
}

export function tan([x, y]: Pair): Pair {
  const [u, v] = tanh([neg(y), x]);
  return [v, neg(u)];
}
