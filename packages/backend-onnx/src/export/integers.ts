import { isConstant, prim, range, size, type Variable } from "@tensorloom/ir/internal";
import { bitsOf, isUnsigned, widened } from "./dtypes.ts";
import type { Value } from "./value.ts";

/** ONNX leaves division by 0 undefined, and the least integer over -1 traps. Both divide by 1 instead. */
function safeDivisor(b: Value): Value {
  if (b.isAlways((divisor) => divisor > 0)) return b;
  return b.unless(isUnsigned(b.dtype) ? b.eq(0) : b.eq(0).or(b.eq(-1)), 1);
}

export const integerMod = (a: Value, b: Value): Value => a.op("Mod", [safeDivisor(b)]);

/** Div truncates, so an inexact negative quotient is one too high. */
export function integerFloorDiv(a: Value, b: Value): Value {
  const divisor = safeDivisor(b);
  let quotient = a.op("Div", [divisor]);
  if (!isUnsigned(a.dtype)) {
    const isInexact = quotient.mul(divisor).eq(a).not();
    quotient = quotient.sub(isInexact.and(a.lt(0).op("Xor", [divisor.lt(0)])).cast(a.dtype));
  }
  // Where the divisor was replaced it was 0 or -1, and multiplying by it is the answer.
  return divisor === b ? quotient : quotient.mul(b.unless(divisor.eq(b), 1));
}

/** By squaring, since onnxruntime's Pow rounds integers through a double. */
export function integerPow([base, exponent]: readonly Variable[]): Variable {
  const isOdd = (n: Variable): Variable => prim.eq(prim.mod(n, 2), 1);
  const shape = size.shapeOf(prim.add(base, exponent));
  const ones = prim.full(shape, 1, base.type.dtype);
  const known = isConstant(exponent) && exponent.ndim === 0 ? exponent.value.data[0] : -1;
  const steps = known >= 0 ? known.toString(2).length : bitsOf(base.type.dtype);
  const [power] = prim.loop({ steps, carries: [ones, base, exponent] }, ([result, square, rest]) => ({
    carries: [
      prim.where(isOdd(rest), prim.mul(result, square), result),
      prim.mul(square, square),
      prim.floorDiv(rest, 2),
    ],
  })).carries;
  if (isUnsigned(base.type.dtype) || known >= 0) return power;
  return prim.where(prim.and(prim.lt(exponent, 0), prim.ne(prim.abs(base), 1)), 0, power);
}

/** onnxruntime's Max and Min misorder int64 values that differ in bit 31, so only int32 goes through them. */
export function extremum(opType: "Max" | "Min", a: Value, b: Value): Value {
  return a.dtype === "int32" ? a.op(opType, [b]) : a.unless(opType === "Max" ? a.lt(b) : b.lt(a), b);
}

export const complement = (x: Value): Value => widened(x).mul(-1).sub(1).cast(x.dtype);

/** BitShift takes unsigned integers, and a count within their width. */
function logicalShift(x: Value, count: Value, direction: "LEFT" | "RIGHT"): Value {
  const bits = bitsOf(x.dtype);
  const carrier = bits === 64 ? "uint64" : "uint32";
  const shift = (by: Value): Value => x.cast(carrier).op("BitShift", [by.cast(carrier)], { direction });
  if (count.isAlways((by) => by >= 0 && by < bits)) return shift(count).cast(x.dtype);
  const isWithin = count.cast(carrier).lt(bits).cast(carrier);
  return shift(count.cast(carrier).mul(isWithin)).mul(isWithin).cast(x.dtype);
}

export const shiftLeft = (x: Value, count: Value): Value => logicalShift(x, count, "LEFT");

export function shiftRight(x: Value, count: Value): Value {
  if (isUnsigned(x.dtype)) return logicalShift(x, count, "RIGHT");
  const isNegative = x.lt(0);
  const shifted = logicalShift(x.unless(isNegative, complement(x)), count, "RIGHT");
  return shifted.unless(isNegative, complement(shifted));
}

/** Before opset 18 there are only the logical operators, which are applied to each bit along a new axis. */
export function bitwise(opType: "And" | "Or" | "Xor", a: Value, b: Value): Value {
  const { writer, dtype } = a;
  if (dtype === "bool") return a.op(opType, [b]);
  if (writer.opset >= 18) return a.op(`Bitwise${opType}`, [b]);
  const places = range(bitsOf(dtype));
  const bitsIn = (x: Value): Value =>
    x
      .cast("uint64")
      .unsqueeze([-1])
      .op("BitShift", [writer.ints(places).cast("uint64")], { direction: "RIGHT" })
      .op("Mod", [2])
      .cast("bool");
  const weights = writer.ints(places.map((place) => BigInt.asIntN(64, 1n << BigInt(place))));
  const bits = bitsIn(a).op(opType, [bitsIn(b)]);
  return bits.cast("int64").mul(weights).op("CumSum", [-1]).op("Gather", [-1], { axis: -1 }).cast(dtype);
}

/** Cast is undefined for NaN and out of range, so those elements are settled apart. */
export function floatToInt64(x: Value): Value {
  const isHuge = x.lt(2 ** 63).not();
  const clamped = x.unless(isHuge, 0).unless(x.lt(-(2 ** 63)), -(2 ** 63));
  return clamped.cast("int64").unless(isHuge.and(x.gt(0)), 2n ** 63n - 1n);
}

export function floatToUint64(x: Value): Value {
  const isHigh = x.like(2 ** 63).le(x);
  const low = floatToInt64(x.unless(isHigh, x.sub(2 ** 63)));
  return low.unless(isHigh, low.add(-(2n ** 63n))).cast("uint64");
}
