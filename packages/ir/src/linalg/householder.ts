import { loop } from "../control/loop.ts";
import type { Variable } from "../graph/variable.ts";
import { putWindow } from "../prim/indexing.ts";
import { matrixTranspose } from "../prim/layout.ts";
import { matmul } from "../prim/reductions.ts";
import { div, eq, lt, mul, not, sub, where } from "../prim/scalar.ts";
import { iota } from "../prim/sizes.ts";
import { hypot } from "../special/elementary.ts";
import { hasMinusSign, negatedIf } from "../special/formula.ts";
import {
  batchOf,
  columnsOf,
  diagonalLength,
  identities,
  lengthAlong,
  rowCount,
  rowIndex,
  rowsOf,
  triangle,
} from "./matrices.ts";

/** `(1 - weight * v @ v.T) @ a`. */
const reflect = (a: Variable, v: Variable, weight: Variable): Variable =>
  sub(a, mul(mul(weight, v), matmul(matrixTranspose(v), a)));

export function qr(a: Variable, complete: boolean): Variable[] {
  const steps = diagonalLength(a);
  const rows = rowIndex(a);
  const reduction = loop({ steps, carries: [a], sequences: [iota(steps)] }, ([work], [j]) => {
    const column = columnsOf(work, j);
    const first = rowsOf(column, j);
    const below = where(lt(j, rows), column, 0);
    const rest = lengthAlong(below, a.ndim - 2);
    const idle = eq(rest, 0);
    const pivot = where(idle, first, negatedIf(not(hasMinusSign(first)), hypot(first, rest)));
    const gap = where(idle, 1, sub(first, pivot));
    const v = where(eq(j, rows), 1, div(below, gap));
    const weight = where(idle, 0, div(sub(pivot, first), where(idle, 1, pivot)));
    const reduced = putWindow(
      reflect(work, v, weight),
      where(eq(j, rows), pivot, where(lt(j, rows), 0, column)),
      a.ndim - 1,
      j,
    );
    return { carries: [reduced], emitted: [v, weight] };
  });
  const inner = complete ? rowCount(a) : steps;
  const start = identities(batchOf(a), rowCount(a), inner, a.type.dtype);
  const spec = { steps, carries: [start], sequences: reduction.emitted, reverse: true };
  const [q] = loop(spec, ([product], [v, weight]) => ({ carries: [reflect(product, v, weight)] })).carries;
  return [q, triangle(rowsOf(reduction.carries[0], 0, inner), "upper")];
}
