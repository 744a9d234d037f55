import { prim } from "@tensorloom/ir";
import { binary, unary } from "../core/lift.ts";
import { inexactType } from "../core/operands.ts";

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
