import { type V128, v128 } from "../asm/index.ts";
import { type Floats, factorial, series } from "./floats.ts";

// Each function takes a local, since it reads its argument more than once.

/** ln 2 in two parts. The first has so few bits that its product with an exponent is exact. */
const ln2 = (v: Floats): [number, number] =>
  v.pick([0.693359375, Math.LN2 - 0.693359375], [0.6931471803691238, 1.9082149292705877e-10]);

/**
 * Writes `x` as `n ln 2 + r`. Gives `exp(r) - 1`, and `n + offset` in the low bits of each lane,
 * where adding a large enough float leaves it.
 */
function reduce(v: Floats, x: V128, offset: number): { rest: V128; exponent: V128 } {
  const shifter = 1.5 * 2 ** v.format.mantissa + offset;
  const exponent = v.let(v.madd(x, Math.LOG2E, shifter));
  const n = v.let(v.sub(exponent, shifter));
  const [high, low] = ln2(v);
  const r = v.let(v.madd(n, -low, v.madd(n, -high, x)));
  const tail = v.polynomial(
    r,
    series(v.pick(6, 12), (i) => 1 / factorial(i + 2)),
  );
  return { rest: v.madd(v.mul(r, r), tail, r), exponent };
}

/** The power of two whose biased exponent is in the low bits. */
const powerOfTwo = ({ format }: Floats, biased: V128): V128 => format.bits.shl(biased, format.mantissa);

export function exp(v: Floats, x: V128): V128 {
  const { bits, bias } = v.format;
  const least = v.pick(-104, -746);
  const { rest, exponent } = reduce(v, v.let(v.clamp(x, least, v.pick(89, 710))), 2 * bias);
  // Scaling in two halves reaches subnormals and infinity. An outright zero spares the processor its slow underflow.
  const half = v.let(bits.shrU(exponent, 1));
  const unscaled = v128.andNot(v.add(rest, 1), v.lt(x, least));
  return v.mul(v.mul(unscaled, powerOfTwo(v, half)), powerOfTwo(v, bits.sub(exponent, half)));
}

export function expm1(v: Floats, x: V128): V128 {
  const { rest, exponent } = reduce(v, v.let(v.clamp(x, -40, v.pick(89, 710))), v.format.bias - 1);
  const halfScale = v.let(powerOfTwo(v, exponent));
  return v.where(v.lt(v.abs(x), 2 ** -60), x, v.mul(v.madd(halfScale, rest, v.sub(halfScale, 0.5)), 2));
}

/** `e / (e + 2)` with `e = expm1(2|x|)`, which cancels nowhere. */
export function tanh(v: Floats, x: V128): V128 {
  const doubled = v.let(v.format.simd.pmin(v.abs(v.add(x, x)), v.of(40)));
  const { rest, exponent } = reduce(v, doubled, v.format.bias);
  const scale = v.let(powerOfTwo(v, exponent));
  const e = v.let(v.madd(scale, rest, v.sub(scale, 1)));
  return v128.or(v.div(e, v.add(e, 2)), v.signOf(x));
}

/** The logarithm of `x`, plus a correction far smaller than it. */
function correctedLog(v: Floats, x: V128, correction?: V128): V128 {
  const { bits, mantissa, bias } = v.format;
  const subnormal = v.let(v.lt(x, 2 ** (1 - bias)));
  const normal = v.mul(x, v.where(subnormal, 2 ** mantissa, 1));
  // x = 2^n m, with m from sqrt(1/2) to sqrt(2).
  const shifted = v.let(bits.add(normal, bits.sub(v.of(1), v.of(Math.SQRT1_2))));
  const m = bits.add(v128.and(shifted, v.integer(2n ** BigInt(mantissa) - 1n)), v.of(Math.SQRT1_2));
  const biased = v128.or(bits.shrU(shifted, mantissa), v.of(2 ** mantissa));
  const n = v.let(v.sub(v.sub(biased, 2 ** mantissa + bias), v128.and(subnormal, v.of(mantissa))));
  // log(1 + t) = 2 atanh(s) = t - s (t - s² (2/3 + 2/5 s² + ...)), with s = t / (2 + t).
  const t = v.let(v.sub(m, 1));
  const s = v.let(v.div(t, v.add(t, 2)));
  const square = v.let(v.mul(s, s));
  const tail = v.polynomial(
    square,
    series(v.pick(4, 10), (i) => 2 / (2 * i + 3)),
  );
  const [high, low] = ln2(v);
  const small = v.madd(s, v.sub(v.mul(square, tail), t), correction ? v.madd(n, low, correction) : v.mul(n, low));
  const ordinary = v128.and(v.lt(0, x), v.lt(x, Infinity));
  const special = v.where(v.eq(x, 0), -Infinity, v128.or(x, v.lt(x, 0)));
  return v.where(ordinary, v.madd(n, high, v.add(t, small)), special);
}

export function log(v: Floats, x: V128): V128 {
  return correctedLog(v, x);
}

/** The logarithm of the rounded sum, corrected to first order for what the rounding lost. */
export function log1p(v: Floats, x: V128): V128 {
  const sum = v.let(v.add(x, 1));
  return v.where(v.eq(sum, 1), x, correctedLog(v, sum, v.div(v.sub(x, v.sub(sum, 1)), sum)));
}
