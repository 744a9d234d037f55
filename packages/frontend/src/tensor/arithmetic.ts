import { type DType, prim, type Variable } from "@tensorloom/ir";
import { binary, unary } from "../core/lift.ts";
import { inexactType } from "../core/operands.ts";

type Builder = (a: Variable, b: Variable) => Variable;

const orForBooleans =
  (numeric: Builder, logical: Builder): Builder =>
  (a, b) =>
    (a.type.dtype === "bool" ? logical : numeric)(a, b);
const countBooleans = (dtype: DType): DType => (dtype === "bool" ? "int8" : dtype);

/** `a + b`. */
export const add = binary("add", orForBooleans(prim.add, prim.or));
/** `a - b`. */
export const sub = binary("sub", prim.sub);
/** `a * b`. */
export const mul = binary("mul", orForBooleans(prim.mul, prim.and));
/** `a / b`. Integers give `floatX`. */
export const div = binary("div", prim.div, inexactType);
/** `a ** b`. */
export const pow = binary("pow", prim.pow, countBooleans);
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
