import { apply } from "../apply.ts";
import type { DType } from "../dtype.ts";
import { type Binary, builder, resolveTerms, type Term, type Unary } from "../ops/elementwise.ts";
import { scalarOps } from "../ops/scalar.ts";
import type { Variable } from "../variable.ts";

export const add: Binary = builder(scalarOps.add);
export const sub: Binary = builder(scalarOps.sub);
export const mul: Binary = builder(scalarOps.mul);
export const div: Binary = builder(scalarOps.div);
export const floorDiv: Binary = builder(scalarOps.floorDiv);
export const mod: Binary = builder(scalarOps.mod);
export const pow: Binary = builder(scalarOps.pow);
export const maximum: Binary = builder(scalarOps.maximum);
export const minimum: Binary = builder(scalarOps.minimum);
export const arctan2: Binary = builder(scalarOps.arctan2);
export const eq: Binary = builder(scalarOps.eq);
export const ne: Binary = builder(scalarOps.ne);
export const lt: Binary = builder(scalarOps.lt);
export const le: Binary = builder(scalarOps.le);
export const and: Binary = builder(scalarOps.and);
export const or: Binary = builder(scalarOps.or);
export const xor: Binary = builder(scalarOps.xor);
export const shiftLeft: Binary = builder(scalarOps.shiftLeft);
export const shiftRight: Binary = builder(scalarOps.shiftRight);
export const complex: Binary = builder(scalarOps.complex);
export const neg: Unary = builder(scalarOps.neg);
export const abs: Unary = builder(scalarOps.abs);
export const floor: Unary = builder(scalarOps.floor);
export const ceil: Unary = builder(scalarOps.ceil);
export const trunc: Unary = builder(scalarOps.trunc);
export const round: Unary = builder(scalarOps.round);
export const sqrt: Unary = builder(scalarOps.sqrt);
export const exp: Unary = builder(scalarOps.exp);
export const expm1: Unary = builder(scalarOps.expm1);
export const log: Unary = builder(scalarOps.log);
export const log1p: Unary = builder(scalarOps.log1p);
export const sin: Unary = builder(scalarOps.sin);
export const cos: Unary = builder(scalarOps.cos);
export const tan: Unary = builder(scalarOps.tan);
export const tanh: Unary = builder(scalarOps.tanh);
export const not: Unary = builder(scalarOps.not);
export const real: Unary = builder(scalarOps.real);
export const imag: Unary = builder(scalarOps.imag);
export const conj: Unary = builder(scalarOps.conj);

/** `a` where the condition holds, else `b`. */
export function where(condition: Variable, a: Term, b: Term): Variable {
  return apply(scalarOps.where, [condition, ...resolveTerms([a, b])], {});
}

/** `x` in another dtype; `x` itself if it has that one. */
export function cast(x: Variable, dtype: DType): Variable {
  return x.type.dtype === dtype ? x : apply(scalarOps.cast, [x], { dtype });
}
