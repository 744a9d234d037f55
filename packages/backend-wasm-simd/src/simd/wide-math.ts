import { type Func, f32x4, f64x2, i64x2, type V128, v128 } from "../asm/index.ts";
import type { Unit } from "../unit.ts";
import { exp, log } from "./exponentials.ts";
import { Floats, factorial, series } from "./floats.ts";

// Functions that always compute in float64. They are too long to inline, so each is a function of the module.

type WideFunction = (v: Floats, ...args: V128[]) => V128;

/** A host function on both lanes. */
function onHost(host: Func<"f64">, ...args: V128[]): V128 {
  const [first, second] = [0, 1].map((lane) => host(...args.map((arg) => f64x2.extract(arg, lane))));
  return f64x2.replace(f64x2.splat(first), 1, second);
}

/** π/2 in three parts. The first two have 33 bits, so their products with a count of quadrants are exact. */
const HALF_PI = [1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21];
/** Past this the three parts are too few, and the host reduces the angle. */
const LARGEST_ANGLE = 1e5;

function trigonometric(name: "sin" | "cos" | "tan"): WideFunction {
  return (v, x) => {
    const shifter = 1.5 * 2 ** 52;
    const shifted = v.let(v.madd(x, 2 / Math.PI, shifter));
    const n = v.let(v.sub(shifted, shifter));
    const r = v.let(HALF_PI.reduce((rest, part) => v.sub(rest, v.mul(n, part)), x));
    const square = v.let(v.mul(r, r));
    const taylor = (first: number): V128 =>
      v.polynomial(
        square,
        series(8, (i) => (-1) ** (i + 1) / factorial(2 * i + first)),
      );
    const sine = v.let(v.where(v.eq(r, 0), r, v.madd(v.mul(r, square), taylor(3), r)));
    const cosine = v.let(v.madd(square, taylor(2), 1));
    const quadrant = v.let(name === "cos" ? i64x2.add(shifted, v.integer(1n)) : shifted);
    const odd = v.let(i64x2.neg(v128.and(quadrant, v.integer(1n))));
    const leading = v.where(odd, cosine, sine);
    const result = v.f.let(
      name === "tan"
        ? v128.xor(v.div(leading, v.where(odd, sine, cosine)), v.signOf(odd))
        : v128.xor(leading, v.signOf(i64x2.shl(quadrant, 62))),
    );
    const large = v.let(v.lt(LARGEST_ANGLE, v.abs(x)));
    v.f.if(v128.anyTrue(large), () => v.f.set(result, v.where(large, onHost(v.unit.math[name], x), result)));
    return result;
  };
}

/** Where JavaScript's power gives NaN and C's gives 1. */
const isUnitPower = (v: Floats, x: V128, y: V128): V128 =>
  v128.or(v.eq(x, 1), v128.and(v.eq(x, -1), v.eq(v.abs(y), Infinity)));

/** `exp(y log |x|)`, which in float64 is exact enough to round to float32. */
function narrowPow(v: Floats, x: V128, y: V128): V128 {
  const magnitude = exp(v, v.let(v.mul(y, log(v, v.let(v.abs(x))))));
  const whole = v.let(v.eq(f64x2.trunc(y), y));
  const half = v.let(v.mul(y, 0.5));
  const odd = v128.andNot(whole, v.eq(f64x2.trunc(half), half));
  const undefinedHere = v128.andNot(v128.and(v.lt(x, 0), v.lt(-Infinity, x)), whole);
  const signed = v128.or(v128.or(magnitude, v128.and(v.signOf(x), odd)), undefinedHere);
  return v.where(v128.or(v.eq(y, 0), isUnitPower(v, x, y)), 1, signed);
}

/** The remainder with the sign of `a`, and whether flooring takes one more `b` out of it. */
function truncatedDivision(v: Floats, a: V128, b: V128): { rest: V128; overshoots: V128 } {
  const rest = v.let(onHost(v.unit.math.remainder, a, b));
  return { rest, overshoots: v.let(v128.andNot(v128.xor(v.lt(rest, 0), v.lt(b, 0)), v.eq(rest, 0))) };
}

const WIDE_FUNCTIONS = {
  sin: trigonometric("sin"),
  cos: trigonometric("cos"),
  tan: trigonometric("tan"),
  arctan2: (v, a, b) => onHost(v.unit.math.atan2, a, b),
  pow: (v, x, y) => v.where(isUnitPower(v, x, y), 1, onHost(v.unit.math.pow, x, y)),
  mod(v, a, b) {
    const { rest, overshoots } = truncatedDivision(v, a, b);
    return v.where(v.eq(rest, 0), v.signOf(b), v.where(overshoots, v.add(rest, b), rest));
  },
  floorDiv(v, a, b) {
    const { rest, overshoots } = truncatedDivision(v, a, b);
    const plain = v.let(v.div(a, b));
    const quotient = v.let(v.sub(f64x2.nearest(v.div(v.sub(a, rest), b)), v128.and(overshoots, v.of(1))));
    return v.where(v.eq(b, 0), plain, v.where(v.eq(quotient, 0), v.signOf(plain), quotient));
  },
} satisfies Record<string, WideFunction>;

export type WideName = keyof typeof WIDE_FUNCTIONS;

function functionFor(unit: Unit, key: string, arity: number, body: WideFunction): Func<"v128"> {
  const params = new Array<"v128">(arity).fill("v128");
  return unit.once(key, () =>
    unit.define(params, "v128", (f, ...args) => body(new Floats(unit, f, "float64"), ...args)),
  );
}

/** Applies a function to the first `active` lanes of locals, widening float32 half a vector at a time. */
export function wide(v: Floats, name: WideName, args: readonly V128[], active: number): V128 {
  if (v.dtype === "float64") return functionFor(v.unit, name, args.length, WIDE_FUNCTIONS[name])(...args);
  const body = name === "pow" ? narrowPow : WIDE_FUNCTIONS[name];
  const call = functionFor(v.unit, name === "pow" ? "narrow pow" : name, args.length, body);
  const half = (halves: readonly V128[]): V128 => f32x4.demote(call(...halves.map((arg) => f64x2.promote(arg))));
  if (active <= 2) return half(args);
  return v128.shuffle(8, half(args), half(args.map((arg) => v128.shuffle(8, arg, arg, [1]))), [0, 2]);
}
