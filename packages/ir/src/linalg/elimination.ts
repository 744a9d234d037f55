// Factorizations and solvers, one row or column to a step. Masks keep every shape fixed from step to step.

import { loop } from "../control/loop.ts";
import * as size from "../graph/size.ts";
import type { Variable } from "../graph/variable.ts";
import { gather, pad, putWindow } from "../prim/indexing.ts";
import { broadcast, full, matrixTranspose, squeeze, zerosLike } from "../prim/layout.ts";
import { argmax, matmul, sum } from "../prim/reductions.ts";
import { abs, and, cast, div, eq, le, lt, mul, ne, sqrt, sub, where } from "../prim/scalar.ts";
import { iota } from "../prim/sizes.ts";
import {
  asColumn,
  asRow,
  batchOf,
  columnCount,
  columnIndex,
  columnsOf,
  diagonalLength,
  diagonalOf,
  nanUnless,
  rowCount,
  rowIndex,
  rowsOf,
  triangle,
} from "./matrices.ts";

export type TriangularParams = { readonly lower: boolean; readonly unitDiagonal: boolean };

/** The carries after `step` has seen each position below `steps`. */
export function sweep(
  steps: size.Extent,
  carries: readonly Variable[],
  step: (position: Variable, ...carries: Variable[]) => Variable[],
  reverse = false,
): readonly Variable[] {
  const spec = { steps, carries, sequences: [iota(steps)], reverse };
  return loop(spec, (current, [position]) => ({ carries: step(position, ...current) })).carries;
}

export function cholesky(a: Variable): Variable {
  const rows = rowIndex(a);
  const [factor] = sweep(rowCount(a), [zerosLike(a)], (j, known) => {
    const column = sub(columnsOf(a, j), matmul(known, matrixTranspose(rowsOf(known, j))));
    const root = sqrt(rowsOf(column, j));
    return [putWindow(known, where(lt(j, rows), div(column, root), where(eq(j, rows), root, 0)), a.ndim - 1, j)];
  });
  return nanUnless(lt(0, diagonalOf(factor)), factor);
}

export function solveTriangular(a: Variable, b: Variable, { lower, unitDiagonal }: TriangularParams): Variable {
  const offDiagonal = triangle(a, lower ? "lower" : "upper", true);
  const blank = full([...batchOf(a, b), rowCount(b), columnCount(b)], 0, b.type.dtype);
  const substitute = (i: Variable, known: Variable): Variable[] => {
    const rest = sub(rowsOf(b, i), matmul(rowsOf(offDiagonal, i), known));
    return [putWindow(known, unitDiagonal ? rest : div(rest, columnsOf(rowsOf(a, i), i)), b.ndim - 2, i)];
  };
  const [x] = sweep(rowCount(a), [blank], substitute, !lower);
  return unitDiagonal ? x : nanUnless(ne(diagonalOf(a), 0), x);
}

export function lu(a: Variable): Variable[] {
  const rows = rowIndex(a);
  const columns = columnIndex(a);
  const axis = a.ndim - 2;
  const unmoved = broadcast(rows, [...batchOf(a), rowCount(a), 1]);
  // One spare row gives `argmax` something to look at when there are no rows.
  const spare = size.maximum(size.sub(1, rowCount(a)), 0);
  const [packed, order] = sweep(diagonalLength(a), [a, unmoved], (j, work, order) => {
    const best = asRow(argmax(pad(where(le(j, rows), abs(columnsOf(work, j)), -1), axis, 0, spare), axis));
    const exchange = where(eq(rows, j), best, where(eq(rows, best), j, rows));
    const swapped = gather(work, exchange, axis);
    const pivotRow = rowsOf(swapped, j);
    const column = columnsOf(swapped, j);
    const pivot = columnsOf(pivotRow, j);
    const multipliers = where(lt(j, rows), div(column, where(eq(pivot, 0), 1, pivot)), column);
    const reduced = where(and(lt(j, rows), lt(j, columns)), sub(swapped, mul(multipliers, pivotRow)), swapped);
    return [putWindow(reduced, multipliers, axis + 1, j), gather(order, exchange, axis)];
  });
  return [packed, squeeze(order, [axis + 1])];
}

/** 1 for an even permutation along the last axis and -1 for an odd one, by counting inversions. */
export function permutationSign(order: Variable, like: Variable): Variable {
  const positions = iota(size.of(order, -1));
  const inverted = and(lt(asColumn(positions), positions), lt(asRow(order), asColumn(order)));
  const count = sum(cast(inverted, "int32"), [order.ndim - 1, order.ndim]);
  return sub(1, mul(cast(and(count, 1), like.type.dtype), 2));
}
