import { DTYPE_INFO, type DType, isComplex, isFloat, prim, type Variable } from "@tensorloom/ir/internal";
import { requireNonNegative } from "../../core/checks.ts";
import { binary, define, unary } from "../../core/lift.ts";
import { inexactType, type TensorLike } from "../../core/operands.ts";

type Builder = (a: Variable, b: Variable) => Variable;

const orForBooleans =
  (numeric: Builder, logical: Builder): Builder =>
  (a, b) =>
    (a.type.dtype === "bool" ? logical : numeric)(a, b);
const countBooleans = (dtype: DType): DType => (dtype === "bool" ? "int8" : dtype);

function power(base: Variable, exponent: Variable): Variable {
  if (DTYPE_INFO[base.type.dtype].kind !== "int") return prim.pow(base, exponent);
  return prim.pow(base, requireNonNegative(exponent, "an integer has no negative integer power; cast it to a float"));
}

/** Whether `x` is negative or -0. */
function isSigned(x: Variable): Variable {
  return isFloat(x.type.dtype) ? prim.or(prim.lt(x, 0), prim.lt(prim.div(1, x), 0)) : prim.lt(x, 0);
}

function truncatedRemainder(a: Variable, b: Variable): Variable {
  if (isFloat(a.type.dtype)) {
    const flipped = isSigned(a);
    const rest = prim.mod(prim.where(flipped, prim.neg(a), a), prim.abs(b));
    return prim.where(flipped, prim.neg(rest), rest);
  }
  // The least integer has no absolute value, so the floored remainder is corrected instead.
  const rest = prim.mod(a, b);
  return prim.where(prim.and(prim.ne(rest, 0), prim.xor(prim.lt(a, 0), prim.lt(b, 0))), prim.sub(rest, b), rest);
}

/** Picks with `choose`, but takes the other operand where one is NaN. */
const skippingNan =
  (choose: Builder): Builder =>
  (a, b) =>
    isFloat(a.type.dtype) ? prim.where(prim.isnan(b), a, prim.where(prim.isnan(a), b, choose(a, b))) : choose(a, b);

/** `a + b`. */
export const add = binary("add", orForBooleans(prim.add, prim.or));
/** `a - b`. */
export const sub = binary("sub", prim.sub);
/** `a * b`. */
export const mul = binary("mul", orForBooleans(prim.mul, prim.and));
/** `a / b`. Integers give `floatX`. */
export const div = binary("div", prim.div, inexactType);
/** `a ** b`. A negative integer power of an integer is an error. */
export const pow = binary("pow", power, countBooleans);
/** The quotient, rounded down. An integer divided by 0 gives 0. */
export const floorDiv = binary("floorDiv", prim.floorDiv, countBooleans);
/** The remainder of `floorDiv`, which has the sign of `b`. */
export const mod = binary("mod", prim.mod, countBooleans);
/** The greater of each pair; NaN if either is. */
export const maximum = binary("maximum", orForBooleans(prim.maximum, prim.or));
/** The lesser of each pair; NaN if either is. */
export const minimum = binary("minimum", orForBooleans(prim.minimum, prim.and));
/** `-x`. */
export const neg = unary("neg", prim.neg);
/** The absolute value, which is real for a complex number. */
export const abs = unary("abs", (x) => (x.type.dtype === "bool" ? x : prim.abs(x)));
/** -1, 0, 1 or NaN; `x / abs(x)` for a complex number. */
export const sign = unary("sign", (x) => {
  if (!isComplex(x.type.dtype)) return prim.sign(x);
  return prim.div(x, prim.cast(prim.abs(prim.where(prim.eq(x, 0), 1, x)), x.type.dtype));
});
/** `x * x`. */
export const square = unary("square", (x) => prim.mul(x, x), countBooleans);
/** `1 / x`. Integers give `floatX`. */
export const reciprocal = unary("reciprocal", (x) => prim.div(1, x), inexactType);
/** The remainder of a division cut toward 0, which has the sign of `a`. */
export const fmod = binary("fmod", truncatedRemainder, countBooleans);
/** `[floorDiv(a, b), mod(a, b)]`. */
export const divmod = define("divmod", (a: TensorLike, b: TensorLike): [Variable, Variable] => [
  floorDiv(a, b),
  mod(a, b),
]);
/** The greater of each pair, ignoring a NaN. */
export const fmax = binary("fmax", skippingNan(maximum));
/** The lesser of each pair, ignoring a NaN. */
export const fmin = binary("fmin", skippingNan(minimum));
/** Whether `x` is negative or -0. False for every NaN. */
export const signbit = unary("signbit", isSigned);
/** The magnitude of `a` with the sign of `b`. */
export const copysign = binary(
  "copysign",
  (a, b) => prim.where(prim.xor(isSigned(a), isSigned(b)), prim.neg(a), a),
  inexactType,
);
/** 0 where `a` is negative, 1 where it is positive, and `b` where it is 0. */
export const heaviside = binary(
  "heaviside",
  (a, b) => prim.where(prim.eq(a, 0), b, prim.maximum(prim.sign(a), 0)),
  inexactType,
);
