import { type DType, isBigInteger, isFloat, type ScalarPrimitiveName } from "@tensorloom/ir/internal";
import { i32x4, type V128, v128 } from "../asm/index.ts";
import { cast } from "./casts.ts";
import { exp, expm1, log, log1p, tanh } from "./exponentials.ts";
import type { Floats } from "./floats.ts";
import { compareIntegers, integerLanes, laneByLane, wrapped } from "./integers.ts";
import { bytesPer, isSigned, type Lanes } from "./lanes.ts";
import { type WideName, wide } from "./wide-math.ts";

/** One use of a scalar op. */
export interface Site {
  readonly lanes: Lanes;
  /** The dtype of the last operand. */
  readonly dtype: DType;
  readonly result: DType;
  /** The value of each operand that is a constant. */
  readonly constants?: readonly (number | bigint | undefined)[];
}

/** Operands are locals or constants, so they may be read more than once. */
type Emit = (site: Site, ...args: V128[]) => V128;

const floatFunction =
  (compute: (v: Floats, x: V128) => V128): Emit =>
  ({ lanes, dtype }, x) =>
    compute(lanes.floats(dtype), x);

const floatInstruction = (name: "sqrt" | "floor" | "ceil" | "trunc" | "nearest"): Emit =>
  floatFunction((v, x) => v.format.simd[name](x));

const wideFunction =
  (name: WideName): Emit =>
  ({ lanes, dtype }, ...args) =>
    wide(lanes.floats(dtype), name, args, lanes.active);

const wideOrInteger =
  (name: "floorDiv" | "mod" | "pow"): Emit =>
  (site, a, b) =>
    isFloat(site.dtype) ? wideFunction(name)(site, a, b) : laneByLane(site.lanes, name, site.dtype, a, b);

const arithmetic =
  (name: "add" | "sub" | "mul" | "neg" | "abs"): Emit =>
  ({ lanes, dtype }, a, b) =>
    isFloat(dtype)
      ? lanes.floats(dtype).format.simd[name](a, b)
      : wrapped(lanes, dtype, integerLanes(dtype)[name](a, b));

const comparison =
  (name: "eq" | "ne" | "lt" | "le", onBooleans: (a: V128, b: V128) => V128): Emit =>
  ({ lanes, dtype }, a, b) => {
    if (dtype === "bool") return onBooleans(a, b);
    if (isFloat(dtype)) return lanes.boolFrom(dtype, lanes.floats(dtype).format.simd[name](a, b));
    const isOrder = name === "lt" || name === "le";
    return lanes.boolFrom(dtype, isOrder ? compareIntegers(lanes, name, dtype, a, b) : integerLanes(dtype)[name](a, b));
  };

const extreme =
  (name: "min" | "max"): Emit =>
  ({ lanes, dtype, constants = [] }, a, b) => {
    if (isFloat(dtype)) {
      const { simd } = lanes.floats(dtype).format;
      const quick = simd[`p${name}`];
      const [aIsNumber, bIsNumber] = [0, 1].map((i) => constants[i] !== undefined && !Number.isNaN(constants[i]));
      // The quick instruction keeps a NaN only in its first operand; a mask of ones is a NaN too.
      return bIsNumber ? quick(a, b) : aIsNumber ? quick(b, a) : v128.or(quick(a, b), simd.ne(b, b));
    }
    if (!isBigInteger(dtype)) return i32x4[`${name}${dtype === "uint32" ? "U" : "S"}`](a, b);
    return v128.bitselect(name === "min" ? a : b, name === "min" ? b : a, compareIntegers(lanes, "lt", dtype, a, b));
  };

const shift =
  (name: "shiftLeft" | "shiftRight"): Emit =>
  ({ lanes, dtype, constants }, a, b) => {
    const count = Number(constants?.[1]);
    if (!(count >= 0 && count < 8 * bytesPer(dtype))) return laneByLane(lanes, name, dtype, a, b);
    const { shl, shrS, shrU } = integerLanes(dtype);
    return name === "shiftLeft" ? wrapped(lanes, dtype, shl(a, count)) : (isSigned(dtype) ? shrS : shrU)(a, count);
  };

/** Vector code for each scalar primitive, and about how many cycles a vector of it takes. */
const SCALAR_OPS: Readonly<Record<ScalarPrimitiveName, readonly [Emit, number]>> = {
  add: [arithmetic("add"), 0.5],
  sub: [arithmetic("sub"), 0.5],
  mul: [arithmetic("mul"), 0.5],
  neg: [arithmetic("neg"), 0.5],
  abs: [(site, x) => (isFloat(site.dtype) || isSigned(site.dtype) ? arithmetic("abs")(site, x) : x), 0.5],
  div: [({ lanes, dtype }, a, b) => lanes.floats(dtype).div(a, b), 4],
  floorDiv: [wideOrInteger("floorDiv"), 80],
  mod: [wideOrInteger("mod"), 80],
  pow: [wideOrInteger("pow"), 150],
  maximum: [extreme("max"), 1],
  minimum: [extreme("min"), 1],
  floor: [floatInstruction("floor"), 1],
  ceil: [floatInstruction("ceil"), 1],
  trunc: [floatInstruction("trunc"), 1],
  round: [floatInstruction("nearest"), 1],
  sqrt: [floatInstruction("sqrt"), 5],
  exp: [floatFunction(exp), 18],
  expm1: [floatFunction(expm1), 18],
  log: [floatFunction(log), 22],
  log1p: [floatFunction(log1p), 28],
  tanh: [floatFunction(tanh), 20],
  sin: [wideFunction("sin"), 50],
  cos: [wideFunction("cos"), 50],
  tan: [wideFunction("tan"), 55],
  arctan2: [wideFunction("arctan2"), 150],
  eq: [comparison("eq", (a, b) => v128.not(v128.xor(a, b))), 0.5],
  ne: [comparison("ne", v128.xor), 0.5],
  lt: [comparison("lt", (a, b) => v128.andNot(b, a)), 0.5],
  le: [comparison("le", (a, b) => v128.or(v128.not(a), b)), 0.5],
  and: [(_, a, b) => v128.and(a, b), 0.5],
  or: [(_, a, b) => v128.or(a, b), 0.5],
  xor: [(_, a, b) => v128.xor(a, b), 0.5],
  not: [({ lanes, dtype }, x) => (dtype === "bool" ? v128.not(x) : wrapped(lanes, dtype, v128.not(x))), 0.5],
  shiftLeft: [shift("shiftLeft"), 1],
  shiftRight: [shift("shiftRight"), 1],
  where: [({ lanes, dtype }, condition, a, b) => v128.bitselect(a, b, lanes.maskFor(dtype, condition)), 1],
  cast: [({ lanes, dtype, result }, x) => cast(lanes, dtype, result, x), 1],
};

export const SCALAR_NAMES = Object.keys(SCALAR_OPS) as readonly ScalarPrimitiveName[];

/** Computes a scalar op on vectors, into a new local. */
export function scalarOp(name: ScalarPrimitiveName, site: Site, ...args: V128[]): V128 {
  return site.lanes.f.compute("v128", () => SCALAR_OPS[name][0](site, ...args));
}

export function cyclesOf(name: ScalarPrimitiveName): number {
  return SCALAR_OPS[name][1];
}
