import { DTYPE_GROUPS, isFloat, isInteger } from "@tensorloom/ir/internal";
import { widened } from "./dtypes.ts";
import * as floats from "./floats.ts";
import * as integers from "./integers.ts";
import { type Emit, expressed, native, type Rule, type Rules } from "./rule.ts";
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

/** onnxruntime has these for float32 alone. Other dtypes get the op's decomposition. */
const inFloat32 = (opType: string): Rule<unknown> => ({ dtypes: ["float32"], emit: native(opType) });

export const scalarRules = {
  add: ([a, b]) => floats.arithmetic("Add", a, b),
  sub: ([a, b]) => floats.arithmetic("Sub", a, b),
  mul: ([a, b]) => floats.arithmetic("Mul", a, b),
  div: ([a, b]) => floats.arithmetic("Div", a, b),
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
  arcsin: inFloat32("Asin"),
  arccos: inFloat32("Acos"),
  arctan: inFloat32("Atan"),
  sinh: inFloat32("Sinh"),
  cosh: inFloat32("Cosh"),
  arcsinh: inFloat32("Asinh"),
  arccosh: inFloat32("Acosh"),
  arctanh: inFloat32("Atanh"),
  erf: inFloat32("Erf"),
  softplus: inFloat32("Softplus"),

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
