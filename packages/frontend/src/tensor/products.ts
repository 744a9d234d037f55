import { prim, ShapeError, type Variable } from "@tensorloom/ir";
import { binary } from "../core/lift.ts";

/** The product of operands of one rank. Booleans combine by `and` and `or`. */
function product(a: Variable, b: Variable): Variable {
  if (a.type.dtype !== "bool") return prim.matmul(a, b);
  return prim.cast(prim.matmul(prim.cast(a, "int64"), prim.cast(b, "int64")), "bool");
}

/** The matrix product `a @ b`. Leading axes broadcast, and a vector is a row on the left or a column on the right. */
export const matmul = binary("matmul", (a, b) => {
  if (a.ndim === 0 || b.ndim === 0) throw new ShapeError(`a scalar has no matrix product; got ${a.type}, ${b.type}`);
  const rank = Math.max(a.ndim, b.ndim, 2);
  const result = product(prim.padRank(a, rank), prim.padRank(b.ndim === 1 ? prim.expandDims(b, [1]) : b, rank));
  return prim.squeeze(result, [...(a.ndim === 1 ? [rank - 2] : []), ...(b.ndim === 1 ? [rank - 1] : [])]);
});
