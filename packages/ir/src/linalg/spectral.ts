import type { Variable } from "../graph/variable.ts";
import { gather } from "../prim/indexing.ts";
import { expandDims, matrixTranspose, squeeze } from "../prim/layout.ts";
import { argsort, matmul, sum } from "../prim/reductions.ts";
import { abs, add, div, le, mul, where } from "../prim/scalar.ts";
import {
  asRow,
  columnIndex,
  greatestMagnitude,
  isSignificant,
  matrixAxes,
  onDiagonal,
  rowIndex,
  scaleOf,
} from "./matrices.ts";
import { svd } from "./svd.ts";

/** A shift makes the matrix positive definite, so that its singular vectors are its eigenvectors. */
export function eigh(a: Variable): Variable[] {
  const [rows, columns] = matrixAxes(a);
  const symmetric = where(le(columnIndex(a), rowIndex(a)), a, matrixTranspose(a));
  const scale = scaleOf(symmetric, [rows, columns]);
  const scaled = div(symmetric, scale);
  const radius = greatestMagnitude(expandDims(sum(abs(scaled), [rows]), [rows]), [columns]);
  const [vectors] = svd(where(onDiagonal(a), add(scaled, mul(radius, 1.125)), scaled), false);
  const quotients = div(sum(mul(vectors, matmul(scaled, vectors)), [rows]), sum(mul(vectors, vectors), [rows]));
  const values = mul(quotients, squeeze(scale, [rows]));
  const order = argsort(values, rows);
  return [gather(values, order, rows), gather(vectors, asRow(order), columns)];
}

export function pinv(a: Variable, tolerance: number | null): Variable {
  const [u, s, vh] = svd(a, false);
  const kept = isSignificant(s, a, tolerance);
  const inverted = where(kept, div(1, where(kept, s, 1)), 0);
  return matrixTranspose(matmul(mul(u, asRow(inverted)), vh));
}
