import { range } from "@tensorloom/ir/internal";
import { type Func, type Unit, type Vector, vec, vf32, vf64, vi64 } from "../code/index.ts";
import { exp, log } from "./exponentials.ts";
import { Floats, factorial, series } from "./floats.ts";

// Functions that always compute in float64. They are too long to inline, so each is a function of the module.

type WideFunction = (v: Floats, ...args: Vector[]) => Vector;

/** A host function on every lane of locals. */
function onHost(
  { unit }: Floats,
  name: "pow" | "atan2" | "remainder" | "sin" | "cos" | "tan",
  ...args: Vector[]
): Vector {
  const host = unit.host(name);
  const lanes = range(unit.target.vectorBytes / 8);
  const [first, ...rest] = lanes.map((lane) => host(...args.map((arg) => vf64.extract(arg, lane))));
  return rest.reduce((vector, value, i) => vf64.replace(vector, i + 1, value), vf64.splat(first));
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
    const taylor = (first: number): Vector =>
      v.polynomial(
        square,
        series(8, (i) => (-1) ** (i + 1) / factorial(2 * i + first)),
      );
    const sine = v.let(v.where(v.eq(r, 0), r, v.madd(v.mul(r, square), taylor(3), r)));
    const cosine = v.let(v.madd(square, taylor(2), 1));
    const quadrant = v.let(name === "cos" ? vi64.add(shifted, v.integer(1n)) : shifted);
    const odd = v.let(vi64.neg(vec.and(quadrant, v.integer(1n))));
    const leading = v.where(odd, cosine, sine);
    const result = v.f.let(
      name === "tan"
        ? vec.xor(v.div(leading, v.where(odd, sine, cosine)), v.signOf(odd))
        : vec.xor(leading, v.signOf(vi64.shl(quadrant, 62))),
    );
    const large = v.let(v.lt(LARGEST_ANGLE, v.abs(x)));
    v.f.if(vec.anyTrue(large), () => v.f.set(result, v.where(large, onHost(v, name, x), result)));
    return result;
  };
}

/** Where JavaScript's power gives NaN and C's gives 1. */
const isUnitPower = (v: Floats, x: Vector, y: Vector): Vector =>
  vec.or(v.eq(x, 1), vec.and(v.eq(x, -1), v.eq(v.abs(y), Infinity)));

/** `exp(y log |x|)`, which in float64 is exact enough to round to float32. */
function narrowPow(v: Floats, x: Vector, y: Vector): Vector {
  const magnitude = exp(v, v.let(v.mul(y, log(v, v.let(v.abs(x))))));
  const whole = v.let(v.eq(vf64.trunc(y), y));
  const half = v.let(v.mul(y, 0.5));
  const odd = vec.andNot(whole, v.eq(vf64.trunc(half), half));
  const undefinedHere = vec.andNot(vec.and(v.lt(x, 0), v.lt(-Infinity, x)), whole);
  const signed = vec.or(vec.or(magnitude, vec.and(v.signOf(x), odd)), undefinedHere);
  return v.where(vec.or(v.eq(y, 0), isUnitPower(v, x, y)), 1, signed);
}

/** The remainder with the sign of `a`, and whether flooring takes one more `b` out of it. */
function truncatedDivision(v: Floats, a: Vector, b: Vector): { rest: Vector; overshoots: Vector } {
  const rest = v.let(onHost(v, "remainder", a, b));
  return { rest, overshoots: v.let(vec.andNot(vec.xor(v.lt(rest, 0), v.lt(b, 0)), v.eq(rest, 0))) };
}

const WIDE_FUNCTIONS = {
  sin: trigonometric("sin"),
  cos: trigonometric("cos"),
  tan: trigonometric("tan"),
  arctan2: (v, a, b) => onHost(v, "atan2", a, b),
  pow: (v, x, y) => v.where(isUnitPower(v, x, y), 1, onHost(v, "pow", x, y)),
  mod(v, a, b) {
    const { rest, overshoots } = truncatedDivision(v, a, b);
    return v.where(v.eq(rest, 0), v.signOf(b), v.where(overshoots, v.add(rest, b), rest));
  },
  floorDiv(v, a, b) {
    const { rest, overshoots } = truncatedDivision(v, a, b);
    const plain = v.let(v.div(a, b));
    const quotient = v.let(v.sub(vf64.nearest(v.div(v.sub(a, rest), b)), vec.and(overshoots, v.of(1))));
    return v.where(v.eq(b, 0), plain, v.where(v.eq(quotient, 0), v.signOf(plain), quotient));
  },
} satisfies Record<string, WideFunction>;

export type WideName = keyof typeof WIDE_FUNCTIONS;

function functionFor(unit: Unit, key: string, arity: number, body: WideFunction): Func<"vector"> {
  const params = new Array<"vector">(arity).fill("vector");
  return unit.once(key, () =>
    unit.define(params, "vector", (f, ...args) => body(new Floats(unit, f, "float64"), ...args)),
  );
}

/** Applies a function to the first `active` lanes of locals, widening float32 half a vector at a time. */
export function wide(v: Floats, name: WideName, args: readonly Vector[], active: number): Vector {
  if (v.dtype === "float64") return functionFor(v.unit, name, args.length, WIDE_FUNCTIONS[name])(...args);
  const body = name === "pow" ? narrowPow : WIDE_FUNCTIONS[name];
  const call = functionFor(v.unit, name === "pow" ? "narrow pow" : name, args.length, body);
  const half = (halves: readonly Vector[]): Vector => vf32.demote(call(...halves.map((arg) => vf64.promote(arg))));
  const wideLanes = v.unit.target.vectorBytes / 8;
  if (active <= wideLanes) return half(args);
  const lowHalf = range(wideLanes / 2);
  const highHalf = lowHalf.map((lane) => lane + wideLanes / 2);
  const upper = half(args.map((arg) => vec.shuffle(8, arg, arg, highHalf)));
  return vec.shuffle(8, half(args), upper, [...lowHalf, ...lowHalf.map((lane) => lane + wideLanes)]);
}
