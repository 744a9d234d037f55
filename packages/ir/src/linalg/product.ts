import type { Variable } from "../graph/variable.ts";
import { matmul } from "../prim/reductions.ts";
import { cast } from "../prim/scalar.ts";

/** The matrix product of operands of one rank. Booleans combine by `and` and `or`. */
export function matrixProduct(a: Variable, b: Variable): Variable {
  if (a.type.dtype !== "bool") return matmul(a, b);
  return cast(matmul(cast(a, "int64"), cast(b, "int64")), "bool");
}
