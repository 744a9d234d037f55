import { complexDType, type DType, DTYPE_GROUPS as G, isComplex, realDType } from "../arrays/dtype.ts";
import { DTypeError } from "../base/errors.ts";
import { type NoParams, opDef } from "../graph/op.ts";
import * as param from "../graph/params.ts";
import { commonDType } from "../graph/type-rules.ts";
import { broadcasting, scalarOp } from "./elementwise.ts";

const predicate = { result: (): DType => "bool" };
const toReal = { result: realDType };
const increasing = { monotonic: "increasing" } as const;

/** The scalar primitives. Floats follow IEEE 754 and C99; integers wrap. */
export const scalarOps = {
  add: scalarOp("add", 2, G.number),
  sub: scalarOp("sub", 2, G.number),
  mul: scalarOp("mul", 2, G.number),
  div: scalarOp("div", 2, G.inexact),
  /** Rounds down. An integer divided by 0 gives 0. */
  floorDiv: scalarOp("floorDiv", 2, G.realNumber),
  /** Has the sign of the divisor. An integer modulo 0 gives 0. */
  mod: scalarOp("mod", 2, G.realNumber),
  /** `pow(1, NaN)` and `pow(-1, Infinity)` are 1. A negative integer power is cut toward 0. */
  pow: scalarOp("pow", 2, G.number),
  /** NaN if either operand is. */
  maximum: scalarOp("maximum", 2, G.realNumber),
  minimum: scalarOp("minimum", 2, G.realNumber),
  neg: scalarOp("neg", 1, G.number, { monotonic: "decreasing" }),
  abs: scalarOp("abs", 1, G.number, toReal),
  floor: scalarOp("floor", 1, G.float, increasing),
  ceil: scalarOp("ceil", 1, G.float, increasing),
  trunc: scalarOp("trunc", 1, G.float, increasing),
  /** Half to even. */
  round: scalarOp("round", 1, G.float, increasing),

  sqrt: scalarOp("sqrt", 1, G.inexact, increasing),
  exp: scalarOp("exp", 1, G.inexact, increasing),
  expm1: scalarOp("expm1", 1, G.inexact, increasing),
  log: scalarOp("log", 1, G.inexact, increasing),
  log1p: scalarOp("log1p", 1, G.inexact, increasing),
  sin: scalarOp("sin", 1, G.inexact),
  cos: scalarOp("cos", 1, G.inexact),
  tan: scalarOp("tan", 1, G.inexact),
  tanh: scalarOp("tanh", 1, G.inexact, increasing),
  arctan2: scalarOp("arctan2", 2, G.float),

  eq: scalarOp("eq", 2, G.all, predicate),
  ne: scalarOp("ne", 2, G.all, predicate),
  lt: scalarOp("lt", 2, G.real, predicate),
  le: scalarOp("le", 2, G.real, predicate),

  /** These four are logical on booleans and bitwise on integers. */
  and: scalarOp("and", 2, G.bits),
  or: scalarOp("or", 2, G.bits),
  xor: scalarOp("xor", 2, G.bits),
  not: scalarOp("not", 1, G.bits),
  /** A count that is negative or past the width shifts every bit out. Signed right shifts keep the sign. */
  shiftLeft: scalarOp("shiftLeft", 2, G.integer),
  shiftRight: scalarOp("shiftRight", 2, G.integer),

  /** These four never reach a backend: lowering turns a complex tensor into two real ones. */
  complex: scalarOp("complex", 2, G.float, { result: complexDType }),
  real: scalarOp("real", 1, G.complex, toReal),
  imag: scalarOp("imag", 1, G.complex, toReal),
  conj: scalarOp("conj", 1, G.complex),

  where: opDef<NoParams>({
    name: "where",
    arity: 3,
    params: {},
    elementwise: true,
    types([condition, ...choices]) {
      if (condition.dtype !== "bool") throw new DTypeError("the condition must be bool");
      return [commonDType(choices)];
    },
    shapes: broadcasting,
  }),

  /**
   * To bool: whether it is not 0. Float to integer: cut toward 0, with NaN as 0, clamped to int64
   * (to uint64 if that is the target and the value is positive), then wrapped like any integer.
   */
  cast: opDef<{ dtype: DType }>({
    name: "cast",
    arity: 1,
    params: { dtype: param.dtype },
    elementwise: true,
    types(inputs, { dtype }) {
      if (isComplex(commonDType(inputs)) && !isComplex(dtype) && dtype !== "bool") {
        throw new DTypeError(`a cast to ${dtype} would drop the imaginary part; take real() first`);
      }
      return [dtype];
    },
    shapes: broadcasting,
  }),
};
