import { type DType, prim, type Variable } from "@tensorloom/ir/internal";
import { type BinaryFunction, binary, define, unary } from "../../core/lift.ts";
import { asBool, type TensorLike } from "../../core/operands.ts";

/** @__NO_SIDE_EFFECTS__ */
function logical(name: string, combine: (a: Variable, b: Variable) => Variable): BinaryFunction {
  return define<BinaryFunction>(name, (a, b) => combine(asBool(a), asBool(b)));
}

const shiftable = (dtype: DType): DType => (dtype === "bool" ? "int8" : dtype);

/** Whether both are nonzero. */
export const logicalAnd = logical("logicalAnd", prim.and);
/** Whether either is nonzero. */
export const logicalOr = logical("logicalOr", prim.or);
/** Whether exactly one is nonzero. */
export const logicalXor = logical("logicalXor", prim.xor);
/** Whether each element is zero. */
export const logicalNot = define("logicalNot", (x: TensorLike): Variable => prim.not(asBool(x)));
/** `a & b`, for integers and booleans. */
export const bitwiseAnd = binary("bitwiseAnd", prim.and);
/** `a | b`, for integers and booleans. */
export const bitwiseOr = binary("bitwiseOr", prim.or);
/** `a ^ b`, for integers and booleans. */
export const bitwiseXor = binary("bitwiseXor", prim.xor);
/** `~x`, for integers and booleans. */
export const invert = unary("invert", prim.not);
/** `a << b`. A count that is negative or past the width gives 0. */
export const leftShift = binary("leftShift", prim.shiftLeft, shiftable);
/** `a >> b`, keeping the sign. */
export const rightShift = binary("rightShift", prim.shiftRight, shiftable);
