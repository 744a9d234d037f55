import { complexDType, type DType, DTYPE_GROUPS as G, isComplex, realDType } from "../arrays/dtype.ts";
import { DTypeError } from "../base/errors.ts";
import { type NoParams, opDef } from "../graph/op.ts";
import * as param from "../graph/params.ts";
import { commonDType } from "../graph/type-rules.ts";
import { broadcasting, scalarOp } from "./elementwise.ts";

const cheap = { cost: "cheap" } as const;
const costly = { cost: "costly" } as const;
const symmetric = { ...cheap, commutative: true };
const predicate = { ...cheap, result: (): DType => "bool" };
const part = { ...cheap, exact: true, result: realDType };
const rounding = { ...cheap, exact: true, monotonic: "increasing", total: true } as const;
const increasing = { ...costly, monotonic: "increasing" } as const;

/** The scalar primitives. Floats follow IEEE 754 and C99; integers wrap. */
export const scalarOps = {
  add: scalarOp("add", 2, G.number, { ...symmetric, linear: true }),
  sub: scalarOp("sub", 2, G.number, { ...cheap, linear: true }),
  mul: scalarOp("mul", 2, G.number, symmetric),
  div: scalarOp("div", 2, G.inexact),
  /** Rounds down. An integer divided by 0 gives 0. */
  floorDiv: scalarOp("floorDiv", 2, G.realNumber),
  /** Has the sign of the divisor. An integer modulo 0 gives 0. */
  mod: scalarOp("mod", 2, G.realNumber),
  /** `pow(1, NaN)` and `pow(-1, Infinity)` are 1. A negative integer power is cut toward 0. */
  pow: scalarOp("pow", 2, G.number, costly),
  /** NaN if either operand is. */
  maximum: scalarOp("maximum", 2, G.realNumber, { ...symmetric, exact: true }),
  minimum: scalarOp("minimum", 2, G.realNumber, { ...symmetric, exact: true }),
  neg: scalarOp("neg", 1, G.number, { ...cheap, exact: true, linear: true, monotonic: "decreasing", total: true }),
  abs: scalarOp("abs", 1, G.number, part),
  floor: scalarOp("floor", 1, G.float, rounding),
  ceil: scalarOp("ceil", 1, G.float, rounding),
  trunc: scalarOp("trunc", 1, G.float, rounding),
  /** Half to even. */
  round: scalarOp("round", 1, G.float, rounding),

  sqrt: scalarOp("sqrt", 1, G.inexact, { monotonic: "increasing" }),
  exp: scalarOp("exp", 1, G.inexact, { ...increasing, total: true }),
  expm1: scalarOp("expm1", 1, G.inexact, { ...increasing, total: true }),
  log: scalarOp("log", 1, G.inexact, increasing),
  log1p: scalarOp("log1p", 1, G.inexact, increasing),
  sin: scalarOp("sin", 1, G.inexact, costly),
  cos: scalarOp("cos", 1, G.inexact, costly),
  tan: scalarOp("tan", 1, G.inexact, costly),
  tanh: scalarOp("tanh", 1, G.inexact, { ...increasing, total: true }),
  arctan2: scalarOp("arctan2", 2, G.float, costly),

  eq: scalarOp("eq", 2, G.all, { ...predicate, commutative: true }),
  ne: scalarOp("ne", 2, G.all, { ...predicate, commutative: true }),
  lt: scalarOp("lt", 2, G.real, predicate),
  le: scalarOp("le", 2, G.real, predicate),

  /** These four are logical on booleans and bitwise on integers. */
  and: scalarOp("and", 2, G.bits, symmetric),
  or: scalarOp("or", 2, G.bits, symmetric),
  xor: scalarOp("xor", 2, G.bits, symmetric),
  not: scalarOp("not", 1, G.bits, cheap),
  /** A count that is negative or past the width shifts every bit out. Signed right shifts keep the sign. */
  shiftLeft: scalarOp("shiftLeft", 2, G.integer, cheap),
  shiftRight: scalarOp("shiftRight", 2, G.integer, cheap),

  /** These four never reach a backend: lowering turns a complex tensor into two real ones. */
  complex: scalarOp("complex", 2, G.float, { ...part, result: complexDType }),
  real: scalarOp("real", 1, G.complex, part),
  imag: scalarOp("imag", 1, G.complex, part),
  conj: scalarOp("conj", 1, G.complex, { ...cheap, exact: true }),

  where: opDef<NoParams>({
    name: "where",
    arity: 3,
    params: {},
    elementwise: true,
    exact: true,
    linear: true,
    cost: "cheap",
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
    cost: "cheap",
    types(inputs, { dtype }) {
      if (isComplex(commonDType(inputs)) && !isComplex(dtype) && dtype !== "bool") {
        throw new DTypeError(`a cast to ${dtype} would drop the imaginary part; take real() first`);
      }
      return [dtype];
    },
    shapes: broadcasting,
  }),
};
