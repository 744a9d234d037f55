import { DTYPE_GROUPS, isFloat, isInteger } from "@tensorloom/ir";
import { widened } from "./dtypes.ts";
import * as floats from "./floats.ts";
import * as integers from "./integers.ts";
import { type Emit, expressed, native, type Rules } from "./rule.ts";
import type { Value } from "./value.ts";

type Binary = (a: Value, b: Value) => Value;

function byKind(float: Binary, integer: Binary): Emit<unknown> {
  return ([a, b]) => (isFloat(a.dtype) ? float : integer)(a, b);
}

function extremum(opType: "Max" | "Min"): Emit<unknown> {
  return byKind(
    (a, b) => floats.extremum(opType, a, b),
    (a, b) => integers.extremum(opType, a, b),
  );
}

function comparison(opType: string): Emit<unknown> {
  const comparable = (x: Value): Value => (x.dtype === "bool" ? x.cast("uint8") : x);
  return ([a, b]) => comparable(a).op(opType, [comparable(b)], {}, "bool");
}

export const scalarRules = {
  add: native("Add"),
  sub: native("Sub"),
  mul: native("Mul"),
  div: native("Div"),
  floorDiv: byKind(floats.floatFloorDiv, integers.integerFloorDiv),
  mod: byKind(floats.floatMod, integers.integerMod),
  pow: (inputs, site) => (isFloat(inputs[0].dtype) ? native("Pow") : expressed(integers.integerPow))(inputs, site),
  maximum: extremum("Max"),
  minimum: extremum("Min"),
  neg: ([x]) => widened(x).op("Neg").cast(x.dtype),
  abs: native("Abs"),
  floor: native("Floor"),
  ceil: native("Ceil"),
  trunc: ([x]) => floats.trunc(x),
  round: native("Round"),

  sqrt: native("Sqrt"),
  exp: native("Exp"),
  expm1: ([x]) => floats.expm1(x),
  log: native("Log"),
  log1p: ([x]) => floats.log1p(x),
  sin: ([x]) => floats.sin(x),
  cos: ([x]) => floats.cos(x),
  tan: ([x]) => floats.tan(x),
  tanh: native("Tanh"),
  arctan2: ([y, x]) => floats.arctan2(y, x),

  eq: native("Equal"),
  ne: ([a, b]) => a.eq(b).not(),
  lt: comparison("Less"),
  le: comparison("LessOrEqual"),
  gt: comparison("Greater"),
  ge: comparison("GreaterOrEqual"),
  isnan: { dtypes: DTYPE_GROUPS.float, emit: native("IsNaN") },

  and: ([a, b]) => integers.bitwise("And", a, b),
  or: ([a, b]) => integers.bitwise("Or", a, b),
  xor: ([a, b]) => integers.bitwise("Xor", a, b),
  not: ([x]) => (x.dtype === "bool" ? x.not() : integers.complement(x)),
  shiftLeft: ([x, count]) => integers.shiftLeft(x, count),
  shiftRight: ([x, count]) => integers.shiftRight(x, count),

  where: ([condition, a, b]) => (isFloat(a.dtype) ? floats.select(condition, a, b) : b.unless(condition, a)),

  cast([x], { params: { dtype } }) {
    if (!isFloat(x.dtype) || !isInteger(dtype)) return x.cast(dtype);
    return dtype === "uint64" ? integers.floatToUint64(x) : integers.floatToInt64(x).cast(dtype);
  },
} satisfies Rules;
