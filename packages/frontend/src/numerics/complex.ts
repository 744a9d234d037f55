import { isComplex, prim } from "@tensorloom/ir/internal";
import { binary, unary } from "../core/lift.ts";
import { inexactType } from "../core/operands.ts";

/** The complex number with these real and imaginary parts. */
export const complex = binary("complex", prim.complex, inexactType);
/** The real part. */
export const real = unary("real", (z) => (isComplex(z.type.dtype) ? prim.real(z) : z));
/** The imaginary part: zeros for a real tensor. */
export const imag = unary("imag", (z) => (isComplex(z.type.dtype) ? prim.imag(z) : prim.zerosLike(z)));
/** The complex conjugate. */
export const conj = unary("conj", (z) => (isComplex(z.type.dtype) ? prim.conj(z) : z));
/** The angle from the positive real axis, from -π to π. */
export const angle = unary(
  "angle",
  (z) => (isComplex(z.type.dtype) ? prim.arctan2(prim.imag(z), prim.real(z)) : prim.arctan2(0, z)),
  inexactType,
);
