import { DTypeError, isComplex, prim, ShapeError, type Variable } from "@tensorloom/ir/internal";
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

/** Both sides of `a @ x = b`, as stacks of matrices of one dtype and rank. */
export interface System {
  readonly left: Variable;
  readonly right: Variable;
  /** `left` at the rank that it was given in. */
  readonly unpadded: Variable;
  /** Makes a solution a vector again if `b` was one. */
  shaped(x: Variable): Variable;
}

export function systemOf(a: TensorLike, b: TensorLike): System {
  const [left, right] = promote([a, b], inexactType);
  checkMatrices(left);
  if (right.ndim === 0) throw new ShapeError(`the right side must be a vector or a matrix, got ${right.type}`);
  const rank = Math.max(left.ndim, right.ndim);
  return {
    left: prim.padRank(left, rank),
    right: prim.padRank(right.ndim === 1 ? prim.expandDims(right, [1]) : right, rank),
    unpadded: left,
    shaped: (x) => (right.ndim === 1 ? prim.squeeze(x, [rank - 1]) : x),
  };
}

/** The solution that `solver` finds for the system. */
export function solveWith(a: TensorLike, b: TensorLike, solver: (a: Variable, b: Variable) => Variable): Variable {
  const { left, right, shaped } = systemOf(a, b);
  return shaped(solver(left, right));
}
