import { DTypeError, isComplex, prim, ShapeError, size, TensorType, type Variable } from "@tensorloom/ir/internal";
import { requireShape } from "../core/checks.ts";
import { asVariable, isWeak, type TensorLike } from "../core/operands.ts";

/**
 * A derivative that a user supplied, with the dtype and shape of the variable that it belongs to. A number fills that
 * shape; any other mismatch is an error, at the call if only that can tell.
 */
export function conform(given: TensorLike, like: Variable, what: string): Variable {
  if (!(like.type instanceof TensorType)) return given as Variable;
  const { dtype } = like.type;
  if (isWeak(given)) return prim.full(size.shapeOf(like), given, dtype);
  const value = asVariable(given, dtype);
  if (isComplex(value.type.dtype) && !isComplex(dtype)) throw new DTypeError(`${what} is complex, but ${like} is real`);
  const converted = prim.cast(value, dtype);
  if (!like.type.intersect(converted.type))
    throw new ShapeError(`${what} is ${value.type}, which does not fit ${like}`);
  const checked = requireShape(converted, size.shapeOf(like), `${what} has size {0} where {1} is needed`);
  return prim.narrow(checked, like.type);
}
