import { DTypeError, isComplex, prim, ShapeError, type Variable } from "@tensorloom/ir";
import { inexactType, promote, type TensorLike } from "../../core/operands.ts";

function checkMatrices(a: Variable): Variable {
  if (a.ndim < 2) throw new ShapeError(`expected a matrix or a stack of matrices, got ${a.type}`);
  if (isComplex(a.type.dtype)) throw new DTypeError(`expected real matrices, got ${a.type}`);
  return a;
}

/** `a` as a stack of float matrices. */
export function asMatrices(a: TensorLike): Variable {
  return checkMatrices(promote([a], inexactType)[0]);
}

/** Applies `solver` to both sides of `a @ x = b` at one dtype and rank. A `b` of one axis is a vector, and so is `x`. */
export function solveWith(a: TensorLike, b: TensorLike, solver: (a: Variable, b: Variable) => Variable): Variable {
  const [left, right] = promote([a, b], inexactType);
  checkMatrices(left);
  if (right.ndim === 0) throw new ShapeError(`the right side must be a vector or a matrix, got ${right.type}`);
  const rank = Math.max(left.ndim, right.ndim);
  const columns = right.ndim === 1 ? prim.expandDims(right, [1]) : right;
  const x = solver(prim.padRank(left, rank), prim.padRank(columns, rank));
  return right.ndim === 1 ? prim.squeeze(x, [rank - 1]) : x;
}
