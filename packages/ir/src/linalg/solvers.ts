import { sign } from "../composites/scalar.ts";
import type { Variable } from "../graph/variable.ts";
import { gather } from "../prim/indexing.ts";
import { any, prod, sum } from "../prim/reductions.ts";
import { abs, eq, log, mul, where } from "../prim/scalar.ts";
import { permutationSign } from "./elimination.ts";
import { lu, solveTriangular } from "./factorizations.ts";
import { asColumn, diagonalOf } from "./matrices.ts";

export function solve(a: Variable, b: Variable): Variable {
  const [packed, order] = lu(a);
  return solveTriangular(packed, solveTriangular(packed, gather(b, asColumn(order), b.ndim - 2), true, true), false);
}

export function det(a: Variable): Variable {
  const [packed, order] = lu(a);
  const pivots = diagonalOf(packed);
  const axes = [a.ndim - 2];
  return where(any(eq(pivots, 0), axes), 0, mul(permutationSign(order, a), prod(pivots, axes)));
}

export function slogdet(a: Variable): Variable[] {
  const [packed, order] = lu(a);
  const pivots = diagonalOf(packed);
  const axes = [a.ndim - 2];
  const unit = mul(permutationSign(order, a), prod(sign(pivots), axes));
  return [where(eq(unit, 0), 0, unit), sum(log(abs(pivots)), axes)];
}
