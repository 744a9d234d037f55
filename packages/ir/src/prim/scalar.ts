import type { DType } from "../arrays/dtype.ts";
import { apply } from "../graph/apply.ts";
import type { Variable } from "../graph/variable.ts";
import { type Binary, builder, resolveTerms, type Term, type Unary } from "../ops/elementwise.ts";
import { scalarOps } from "../ops/scalar.ts";

/** `a + b`. */
export const add: Binary = builder(scalarOps.add);
/** `a - b`. */
export const sub: Binary = builder(scalarOps.sub);
/** `a * b`. */
export const mul: Binary = builder(scalarOps.mul);
/** `a / b`, of floats or complex numbers. */
export const div: Binary = builder(scalarOps.div);
/** The quotient, rounded down. */
export const floorDiv: Binary = builder(scalarOps.floorDiv);
/** The remainder, with the sign of `b`. */
export const mod: Binary = builder(scalarOps.mod);
/** `a ** b`. */
export const pow: Binary = builder(scalarOps.pow);
/** The greater; NaN if either is. */
export const maximum: Binary = builder(scalarOps.maximum);
/** The lesser; NaN if either is. */
export const minimum: Binary = builder(scalarOps.minimum);
/** The angle of the point `(b, a)`. */
export const arctan2: Binary = builder(scalarOps.arctan2);
/** `a == b`. */
export const eq: Binary = builder(scalarOps.eq);
/** `a != b`. */
export const ne: Binary = builder(scalarOps.ne);
/** `a < b`. */
export const lt: Binary = builder(scalarOps.lt);
/** `a <= b`. */
export const le: Binary = builder(scalarOps.le);
/** Logical or bitwise and. */
export const and: Binary = builder(scalarOps.and);
/** Logical or bitwise or. */
export const or: Binary = builder(scalarOps.or);
/** Logical or bitwise exclusive or. */
export const xor: Binary = builder(scalarOps.xor);
/** `a << b`. */
export const shiftLeft: Binary = builder(scalarOps.shiftLeft);
/** `a >> b`. */
export const shiftRight: Binary = builder(scalarOps.shiftRight);
/** `a + i b`. */
export const complex: Binary = builder(scalarOps.complex);
/** `-x`. */
export const neg: Unary = builder(scalarOps.neg);
/** The absolute value. */
export const abs: Unary = builder(scalarOps.abs);
/** Rounds down. */
export const floor: Unary = builder(scalarOps.floor);
/** Rounds up. */
export const ceil: Unary = builder(scalarOps.ceil);
/** Rounds toward 0. */
export const trunc: Unary = builder(scalarOps.trunc);
/** Rounds half to even. */
export const round: Unary = builder(scalarOps.round);
/** The square root. */
export const sqrt: Unary = builder(scalarOps.sqrt);
/** `e ** x`. */
export const exp: Unary = builder(scalarOps.exp);
/** `exp(x) - 1`. */
export const expm1: Unary = builder(scalarOps.expm1);
/** The natural logarithm. */
export const log: Unary = builder(scalarOps.log);
/** `log(1 + x)`. */
export const log1p: Unary = builder(scalarOps.log1p);
/** The sine. */
export const sin: Unary = builder(scalarOps.sin);
/** The cosine. */
export const cos: Unary = builder(scalarOps.cos);
/** The tangent. */
export const tan: Unary = builder(scalarOps.tan);
/** The hyperbolic tangent. */
export const tanh: Unary = builder(scalarOps.tanh);
/** Logical or bitwise negation. */
export const not: Unary = builder(scalarOps.not);
/** The real part. */
export const real: Unary = builder(scalarOps.real);
/** The imaginary part. */
export const imag: Unary = builder(scalarOps.imag);
/** The complex conjugate. */
export const conj: Unary = builder(scalarOps.conj);

/** `a` where the condition holds, else `b`. */
export function where(condition: Variable, a: Term, b: Term): Variable {
  return apply(scalarOps.where, [condition, ...resolveTerms([a, b])], {});
}

/** `x` in another dtype; `x` itself if it has that one. */
export function cast(x: Variable, dtype: DType): Variable {
  return x.type.dtype === dtype ? x : apply(scalarOps.cast, [x], { dtype });
}
