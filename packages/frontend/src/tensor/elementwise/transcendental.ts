import { isComplex, prim, type Variable } from "@tensorloom/ir/internal";
import { binary, unary } from "../../core/lift.ts";
import { inexactType } from "../../core/operands.ts";

/** The square root. */
export const sqrt = unary("sqrt", prim.sqrt, inexactType);
/** `e ** x`. */
export const exp = unary("exp", prim.exp, inexactType);
/** `exp(x) - 1`, accurate near 0. */
export const expm1 = unary("expm1", prim.expm1, inexactType);
/** The natural logarithm. */
export const log = unary("log", prim.log, inexactType);
/** `log(1 + x)`, accurate near 0. */
export const log1p = unary("log1p", prim.log1p, inexactType);
/** The sine of an angle in radians. */
export const sin = unary("sin", prim.sin, inexactType);
/** The cosine of an angle in radians. */
export const cos = unary("cos", prim.cos, inexactType);
/** The tangent of an angle in radians. */
export const tan = unary("tan", prim.tan, inexactType);
/** The hyperbolic tangent. */
export const tanh = unary("tanh", prim.tanh, inexactType);
/** `1 / (1 + exp(-x))`, accurate in both tails. */
export const sigmoid = unary("sigmoid", prim.sigmoid, inexactType);
/** `log(1 + exp(x))`, accurate in both tails. */
export const softplus = unary("softplus", prim.softplus, inexactType);
/** The angle of the point `(b, a)`, from -π to π. */
export const arctan2 = binary("arctan2", prim.arctan2, inexactType);
/** `2 ** x`. */
export const exp2 = unary("exp2", (x) => prim.pow(2, x), inexactType);
/** The logarithm to base 2, exact at powers of 2. */
export const log2 = unary("log2", (x) => logarithm(x, 2, Math.LOG2E), inexactType);
/** The logarithm to base 10, exact at powers of 10. */
export const log10 = unary("log10", (x) => logarithm(x, 10, Math.LOG10E), inexactType);
/** Degrees as radians. */
export const deg2rad = unary("deg2rad", (x) => prim.mul(x, Math.PI / 180), inexactType);
/** Radians as degrees. */
export const rad2deg = unary("rad2deg", (x) => prim.mul(x, 180 / Math.PI), inexactType);

/** Takes out the nearest power of the base first, so that `floor(log10(1000))` is 3. */
function logarithm(x: Variable, base: number, perNat: number): Variable {
  const rough = prim.mul(prim.log(x), perNat);
  if (isComplex(x.type.dtype)) return rough;
  // The power must be a normal number.
  const limit = Math.floor((x.type.dtype === "float32" ? 87.4 : 708.4) * perNat);
  const whole = prim.round(prim.maximum(prim.minimum(rough, limit), -limit));
  return prim.add(whole, prim.mul(prim.log(prim.div(x, prim.pow(base, whole))), perNat));
}

/** The real cube root. */
export const cbrt = unary("cbrt", cubeRoot, inexactType);

/** One Newton step removes the error of the rounded exponent, so that whole cubes have whole roots. */
function cubeRoot(x: Variable): Variable {
  const isNegative = prim.lt(x, 0);
  const magnitude = prim.where(isNegative, prim.neg(x), x);
  const root = prim.pow(magnitude, 1 / 3);
  const isRegular = prim.and(prim.lt(0, root), prim.lt(root, Infinity));
  const cube = prim.where(isRegular, magnitude, 1);
  const guess = prim.where(isRegular, root, 1);
  const refined = prim.where(
    isRegular,
    prim.add(guess, prim.div(prim.sub(prim.div(prim.div(cube, guess), guess), guess), 3)),
    root,
  );
  return prim.where(isNegative, prim.neg(refined), refined);
}

/** `sin(πx) / (πx)`, which is 1 at 0. */
export const sinc = unary("sinc", normalizedSinc, inexactType);

/** Near 0 a series takes over, since the derivatives of the quotient cancel there. */
function normalizedSinc(x: Variable): Variable {
  const angle = prim.mul(x, Math.PI);
  const isNear = prim.lt(prim.abs(angle), 0.1);
  const near = prim.where(isNear, angle, 0);
  const far = prim.where(isNear, 1, angle);
  const square = prim.mul(near, near);
  const series = [110, 72, 42, 20, 6].reduce<Variable | number>(
    (rest, divisor) => prim.sub(1, prim.mul(prim.div(square, divisor), rest)),
    1,
  );
  return prim.where(isNear, series, prim.div(prim.sin(far), far));
}
