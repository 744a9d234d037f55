// Float functions that ONNX or onnxruntime lacks, at the full precision of their dtype.
import type { Value } from "./value.ts";

const div = (a: Value, b: Value): Value => a.op("Div", [b]);
const abs = (x: Value): Value => x.op("Abs");
const hasSignBit = (x: Value): Value => x.add(div(x.like(1), x)).lt(0);

/** -1 where the condition holds, else 1. */
const signWhere = (condition: Value, like: Value): Value => like.like(1).unless(condition, -1);

/** Not `Not`, which onnxruntime would fuse into a Where by swapping its choices back. */
const negation = (condition: Value): Value => condition.op("Xor", [condition.writer.scalar(true, "bool")]);

const lacksNegativeZero = (x: Value): boolean => x.isAlways((element) => !Object.is(element, -0));

/** Where, with the sign of a zero kept: only its second choice does that. */
export function select(condition: Value, a: Value, b: Value): Value {
  if (lacksNegativeZero(a)) return b.unless(condition, a);
  if (lacksNegativeZero(b)) return a.unless(negation(condition), b);
  return a.unless(negation(condition), 1).mul(b.unless(condition, 1));
}

/** onnxruntime's optimizer drops `+ 0` and `* 1` by looking at the constant as a float32. */
const passesFor = (neutral: number, x: Value): boolean =>
  x.constant?.size === 1 && x.isAlways((element) => element !== neutral && Math.fround(element) === neutral);

/** The plain operator, or an exact equivalent where a float64 constant would be mistaken for a neutral one. */
export function arithmetic(opType: "Add" | "Sub" | "Mul" | "Div", a: Value, b: Value): Value {
  const isAdditive = opType === "Add" || opType === "Sub";
  if (a.dtype !== "float64" || ![a, b].some((x) => passesFor(isAdditive ? 0 : 1, x))) return a.op(opType, [b]);
  return isAdditive ? a.op("Sum", [opType === "Sub" ? b.op("Neg") : b]) : a.op("Neg").op(opType, [b.op("Neg")]);
}

/** Max and Min do not say what NaN gives. */
export function extremum(opType: "Max" | "Min", a: Value, b: Value): Value {
  const suspects = [a, b].filter((x) => !x.isAlways((element) => !Number.isNaN(element)));
  return suspects.reduce((result, x) => result.unless(x.isNaN(), NaN), a.op(opType, [b]));
}

export const trunc = (x: Value): Value => x.op("Ceil").unless(x.gt(0), x.op("Floor"));

/** Kahan's correction: the rounding error of `exp(x)` cancels against that of its logarithm. */
export function expm1(x: Value): Value {
  const u = x.op("Exp");
  const direct = u.sub(1);
  return select(u.eq(1), x, direct.unless(abs(x).lt(1), direct.mul(div(x, u.op("Log")))));
}

export function log1p(x: Value): Value {
  const u = x.add(1);
  const direct = u.op("Log");
  return select(u.eq(1), x, direct.unless(abs(x).lt(1), direct.mul(div(x, u.sub(1)))));
}

/** Their sum is pi. All but the last have 24 bits, so their products with a count of half turns are exact. */
const PI_PARTS = [
  3.1415927410125732, -8.742277657347586e-8, -3.4302490200117637e-15, 2.11259979644063e-23, 1.69568553207378e-31,
];
const LARGEST_REDUCED = 2 ** 28;

/** onnxruntime's float64 Sin and Cos lose their relative precision near their zeros, so the nearest is subtracted. */
function sinusoid(opType: "Sin" | "Cos", x: Value): Value {
  if (x.dtype === "float32") return x.op(opType);
  const halfTurns = x.mul(1 / Math.PI).op(opType === "Sin" ? "Round" : "Floor");
  const zero = opType === "Sin" ? halfTurns : halfTurns.add(0.5);
  const rest = PI_PARTS.reduce((angle, part) => angle.sub(zero.mul(part)), x);
  const isEven = halfTurns.mul(0.5).op("Floor").mul(2).eq(halfTurns);
  const reduced = rest.op("Sin").mul(signWhere(opType === "Sin" ? isEven.not() : isEven, x));
  return x.op(opType).unless(abs(x).gt(1).and(abs(x).lt(LARGEST_REDUCED)), reduced);
}

export const sin = (x: Value): Value => sinusoid("Sin", x);
export const cos = (x: Value): Value => sinusoid("Cos", x);
export const tan = (x: Value): Value => (x.dtype === "float32" ? x.op("Tan") : div(sin(x), cos(x)));

/** For `t` in [0, 1]. A float32 estimate is off by an angle so small that it equals its tangent in float64. */
function arctan(t: Value): Value {
  const estimate = t.cast("float32").op("Atan").cast(t.dtype);
  if (t.dtype === "float32") return estimate;
  const sine = estimate.op("Sin");
  const cosine = estimate.op("Cos");
  return estimate.add(div(t.mul(cosine).sub(sine), cosine.add(t.mul(sine))));
}

export function arctan2(y: Value, x: Value): Value {
  const rise = abs(y);
  const run = abs(x);
  const isSteep = rise.gt(run);
  // Equal sides settle 0 / 0 and Infinity / Infinity.
  const slope = div(rise, run).unless(isSteep, div(run, rise)).unless(rise.eq(run), rise.gt(0).cast(x.dtype));
  const octant = arctan(slope);
  const quadrant = octant.unless(isSteep, x.like(Math.PI / 2).sub(octant));
  return quadrant.unless(hasSignBit(x), x.like(Math.PI).sub(quadrant)).mul(signWhere(hasSignBit(y), y));
}

/** The remainder with the sign of `a`, and whether it is on the other side of 0 from `b`. */
function remainder(a: Value, b: Value): [rest: Value, isOpposed: Value] {
  const rest = a.op("Mod", [b], { fmod: 1 });
  const signsDiffer = rest.lt(0).op("Xor", [b.lt(0)]);
  return [rest, signsDiffer.and(rest.eq(0).not())];
}

export function floatMod(a: Value, b: Value): Value {
  const [rest, isOpposed] = remainder(a, b);
  return abs(rest.unless(isOpposed, rest.add(b))).mul(signWhere(b.lt(0), b));
}

/** From the exact remainder, since `floor(a / b)` is one too high when the quotient rounds up to a whole number. */
export function floatFloorDiv(a: Value, b: Value): Value {
  const [rest, isOpposed] = remainder(a, b);
  const ratio = div(a, b);
  const quotient = div(a.sub(rest), b).op("Round").sub(isOpposed.cast(a.dtype));
  return select(quotient.eq(0), ratio.mul(0), quotient).unless(b.eq(0), ratio);
}
