import { isFloat, prim, type Variable } from "@tensorloom/ir/internal";
import { elementType, flag, float, since, until, word } from "../../attributes.ts";
import { divide, scalarOf, truncatedDiv } from "../../helpers.ts";
import { type AnyOperator, arityFrom, fromOpset, type Operators, operator } from "../../operator.ts";
import { demand } from "../../refusal.ts";

type Binary = (a: Variable, b: Variable) => Variable;

export const unary = (build: (x: Variable) => Variable): AnyOperator => operator(1, {}, ([x]) => build(x));
const binary = (build: Binary): AnyOperator => operator(2, {}, ([a, b]) => build(a, b));

function total(inputs: readonly Variable[], combine: Binary): Variable {
  demand(inputs.every(Boolean), "an input is left out");
  return inputs.reduce((a, b) => combine(a, b));
}

const variadic = (combine: Binary): AnyOperator => operator([1, Infinity], {}, (inputs) => total(inputs, combine));

/** The result has the dtype of the base, whatever that of the exponent. */
function pow(base: Variable, exponent: Variable): Variable {
  const { dtype } = base.type;
  const wide = isFloat(exponent.type.dtype) ? "float64" : "int64";
  const working = isFloat(dtype) || dtype === exponent.type.dtype ? dtype : wide;
  return prim.cast(prim.pow(prim.cast(base, working), prim.cast(exponent, working)), dtype);
}

/** The remainder with the sign of the dividend. */
function fmod(a: Variable, b: Variable): Variable {
  if (!isFloat(a.type.dtype)) return prim.sub(a, prim.mul(truncatedDiv(a, b), b));
  return prim.mul(prim.sign(a), prim.mod(prim.abs(a), prim.abs(b)));
}

/** These concern only 8-bit floats, which are refused as element types. */
const CAST_SETTINGS = { saturate: since(19, flag(true)), round_mode: since(24, word("up", "down", "nearest")) };

const FLOAT32_MAX = 3.4028234663852886e38;

export const elementwiseOperators: Operators = {
  Abs: unary(prim.abs),
  Neg: unary(prim.neg),
  Sign: unary(prim.sign),
  Floor: unary(prim.floor),
  Ceil: unary(prim.ceil),
  Round: unary(prim.round),
  Reciprocal: unary((x) => prim.div(1, x)),
  Sqrt: unary(prim.sqrt),
  Exp: unary(prim.exp),
  Log: unary(prim.log),
  Erf: unary(prim.erf),
  Sin: unary(prim.sin),
  Cos: unary(prim.cos),
  Tan: unary(prim.tan),
  Asin: unary(prim.arcsin),
  Acos: unary(prim.arccos),
  Atan: unary(prim.arctan),
  Sinh: unary(prim.sinh),
  Cosh: unary(prim.cosh),
  Tanh: unary(prim.tanh),
  Asinh: unary(prim.arcsinh),
  Acosh: unary(prim.arccosh),
  Atanh: unary(prim.arctanh),
  IsNaN: unary(prim.isnan),
  Identity: unary((x) => x),

  Add: binary(prim.add),
  Sub: binary(prim.sub),
  Mul: binary(prim.mul),
  Div: binary(divide),
  Pow: binary(pow),
  Mod: operator(2, { fmod: flag() }, ([a, b], settings) => (settings.fmod ? fmod : prim.mod)(a, b)),
  Max: variadic(prim.maximum),
  Min: variadic(prim.minimum),
  Sum: variadic(prim.add),
  Mean: operator([1, Infinity], {}, (inputs) => prim.div(total(inputs, prim.add), inputs.length)),

  Equal: binary(prim.eq),
  Less: binary(prim.lt),
  LessOrEqual: binary(prim.le),
  Greater: binary(prim.gt),
  GreaterOrEqual: binary(prim.ge),
  Not: unary(prim.not),
  And: binary(prim.and),
  Or: binary(prim.or),
  Xor: binary(prim.xor),
  BitwiseNot: unary(prim.not),
  BitwiseAnd: binary(prim.and),
  BitwiseOr: binary(prim.or),
  BitwiseXor: binary(prim.xor),
  Where: operator(3, {}, ([condition, a, b]) => prim.where(condition, a, b)),

  BitShift: operator(2, { direction: word("", "LEFT", "RIGHT") }, ([x, count], { direction }) => {
    demand(direction, "the attribute direction is missing");
    return (direction === "LEFT" ? prim.shiftLeft : prim.shiftRight)(x, count);
  }),

  IsInf: operator(1, { detect_negative: flag(true), detect_positive: flag(true) }, ([x], settings) =>
    prim.or(
      prim.eq(x, settings.detect_negative ? -Infinity : NaN),
      prim.eq(x, settings.detect_positive ? Infinity : NaN),
    ),
  ),

  Clip: operator(
    arityFrom(11, [1, 3], 1),
    { min: until(10, float(-FLOAT32_MAX)), max: until(10, float(FLOAT32_MAX)) },
    ([x, min, max], settings, { opset }) => {
      const [low, high] =
        opset < 11 ? [settings.min, settings.max] : [min, max].map((bound) => bound && scalarOf(bound));
      const raised = low === undefined ? x : prim.maximum(x, low);
      return high === undefined ? raised : prim.minimum(raised, high);
    },
  ),

  Cast: fromOpset(
    6,
    operator(1, { to: elementType(), ...CAST_SETTINGS }, ([x], { to }) => prim.cast(x, to)),
  ),
  CastLike: operator(2, CAST_SETTINGS, ([x, like]) => prim.cast(x, like.type.dtype)),
};
