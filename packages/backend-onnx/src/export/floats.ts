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

/**
 * onnxruntime's float64 Sin loses its relative precision near multiples of pi, but its Cos does not.
 * With `d` near pi / 2 and `x - d` exact, `cos(x - d) = cos(x) cos(d) + sin(x) sin(d)` is solved for `sin(x)`.
 */
export function sin(x: Value): Value {
  if (x.dtype === "float32") return x.op("Sin");
  const shifted = x.sub(Math.PI / 2);
  const d = x.sub(shifted);
  const solved = div(shifted.op("Cos").sub(x.op("Cos").mul(d.op("Cos"))), d.op("Sin"));
  return x.op("Sin").unless(abs(x).gt(3).and(abs(x).lt(2 ** 50)), solved);
}

export const tan = (x: Value): Value => (x.dtype === "float32" ? x.op("Tan") : div(sin(x), x.op("Cos")));

/** For `t` in [0, 1]. A float32 estimate is off by an angle so small that it equals its tangent in float64. */
function arctan(t: Value): Value {
  const estimate = t.cast("float32").op("Atan").cast(t.dtype);
  if (t.dtype === "float32") return estimate;
  const [sine, cosine] = [estimate.op("Sin"), estimate.op("Cos")];
  return estimate.add(div(t.mul(cosine).sub(sine), cosine.add(t.mul(sine))));
}

export function arctan2(y: Value, x: Value): Value {
  const [rise, run] = [abs(y), abs(x)];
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
