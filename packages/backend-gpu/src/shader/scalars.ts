import { DTYPE_INFO, type DType, isFloat, type ScalarPrimitiveName } from "@tensorloom/ir/internal";
import { covers, isWide, rangeOfDType } from "../tensors.ts";

export type ScalarName = Exclude<ScalarPrimitiveName, "cast">;
type Table = { readonly [N in ScalarName]?: (...operands: string[]) => string };

const calling =
  (name: string, ...more: number[]) =>
  (...operands: string[]): string =>
    `${name}(${[...operands, ...more].join(", ")})`;

const COMMON = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  neg: calling("negated"),
  abs: calling("Math.abs"),
  maximum: calling("larger"),
  minimum: calling("smaller"),
  eq: calling("equalTo"),
  ne: (a, b) => `1 - equalTo(${a}, ${b})`,
  lt: calling("below"),
  le: calling("atMost"),
  where: calling("choice"),
} satisfies Table;

const FLOATS = {
  ...COMMON,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  floorDiv: calling("floorDivOf"),
  mod: calling("modOf"),
  pow: calling("powOf"),
  floor: calling("floorOf"),
  ceil: calling("ceilOf"),
  trunc: calling("truncOf"),
  round: calling("roundOf"),
  sqrt: calling("sqrtOf"),
  exp: calling("expOf"),
  expm1: calling("expm1Of"),
  log: calling("logOf"),
  log1p: calling("log1pOf"),
  sin: calling("sinOf"),
  cos: calling("cosOf"),
  tan: calling("tanOf"),
  tanh: calling("tanhOf"),
  arctan2: calling("arctan2Of"),
} satisfies Table;

const BITS = {
  and: calling("bitAnd"),
  or: calling("bitOr"),
  xor: calling("bitXor"),
  not: (a) => `-${a} - 1`,
  shiftLeft: calling("shiftedLeft"),
  shiftRight: calling("shiftedRight"),
} satisfies Table;

/** A new scalar primitive fails to compile here until a table has it. */
const EVERY_OP: Required<Table> = { ...FLOATS, ...BITS };
export const SCALAR_NAMES = Object.keys(EVERY_OP) as ScalarName[];

const widthOf = (dtype: DType): number => 8 * DTYPE_INFO[dtype].bytes;

function integers(dtype: DType): Table {
  const wide = isWide(dtype);
  return {
    ...COMMON,
    ...BITS,
    ...(wide && { add: calling("wideSum") }),
    ...(dtype === "bool" && { not: (a) => `1 - ${a}` }),
    mul: calling(wide ? "wideProduct" : "narrowProduct"),
    floorDiv: calling("integerFloorDiv"),
    mod: calling("integerModOf"),
    pow: calling("integerPower", Number(wide)),
    shiftLeft: calling("shiftedLeft", widthOf(dtype)),
  };
}

const MAY_WRAP: readonly ScalarName[] = ["add", "sub", "mul", "neg", "abs", "floorDiv", "pow", "not", "shiftLeft"];

function wrap(expression: string, dtype: DType): string {
  if (dtype === "bool" || isWide(dtype)) return expression;
  return `wrapped(${expression}, ${widthOf(dtype)}, ${rangeOfDType(dtype)[1]})`;
}

/** The expression for a scalar op that computes on `dtype`. The operands are names of variables. */
export function scalarExpression(name: ScalarName, dtype: DType, ...operands: string[]): string {
  const table: Table = isFloat(dtype) ? FLOATS : integers(dtype);
  const expression = (table as Required<Table>)[name](...operands);
  return !isFloat(dtype) && MAY_WRAP.includes(name) ? wrap(expression, dtype) : expression;
}

/** The expression for `x` in another dtype. */
export function castExpression(x: string, from: DType, to: DType): string {
  if (to === "bool") return `nonzero(${x})`;
  if (isFloat(to)) return from === "bool" || isFloat(from) ? x : `withoutMinusZero(${x})`;
  if (isFloat(from)) return isWide(to) ? `toWhole(${x})` : wrap(`lowBitsOf(${x})`, to);
  return covers(rangeOfDType(to), rangeOfDType(from)) ? x : wrap(x, to);
}
