import { type KernelTable, NDArray, range, type TriangularParams } from "@tensorloom/ir/internal";
import { blanks, dot, eachMatrix, invalid, type Matrix, subtractMultiple } from "./stacks.ts";

function cholesky(a: Matrix): Matrix {
  for (const [i, row] of a.entries()) {
    for (let j = 0; j < i; j++) row[j] = (row[j] - dot(row, a[j], 0, j)) / a[j][j];
    row[i] = Math.sqrt(row[i] - dot(row, row, 0, i));
    if (!(row[i] > 0)) return invalid(a);
    row.fill(0, i + 1);
  }
  return a;
}

function solveTriangular(a: Matrix, x: Matrix, { lower, unitDiagonal }: TriangularParams): Matrix {
  const turns = lower ? range(a.length) : range(a.length).toReversed();
  for (const [done, i] of turns.entries()) {
    const pivot = unitDiagonal ? 1 : a[i][i];
    if (pivot === 0) return invalid(x);
    for (let k = 0; k < done; k++) subtractMultiple(x[i], a[i][turns[k]], x[turns[k]]);
    for (let k = 0; k < x[i].length; k++) x[i][k] /= pivot;
  }
  return x;
}

/** `round` keeps the dtype's precision, so that a float32 matrix meets the zero pivots that it does elsewhere. */
function lu(a: Matrix, columns: number, round: (x: number) => number): Matrix[] {
  const order = Float64Array.from(a.keys());
  for (let j = 0; j < Math.min(a.length, columns); j++) {
    let best = j;
    for (let i = j + 1; i < a.length && !Number.isNaN(a[best][j]); i++) {
      if (!(Math.abs(a[i][j]) <= Math.abs(a[best][j]))) best = i;
    }
    [a[j], a[best], order[j], order[best]] = [a[best], a[j], order[best], order[j]];
    const top = a[j];
    for (const row of a.slice(j + 1)) {
      if (top[j] !== 0) row[j] = round(row[j] / top[j]);
      for (let k = j + 1; k < columns; k++) row[k] = round(row[k] - round(row[j] * top[k]));
    }
  }
  return [a, [order]];
}

export const eliminationKernels = {
  cholesky: (inputs, _, shapes) => eachMatrix(inputs, blanks(inputs[0], shapes), (a) => [cholesky(a)]),
  solveTriangular: (inputs, params, shapes) =>
    eachMatrix(inputs, blanks(inputs[0], shapes), (a, b) => [solveTriangular(a, b, params)]),
  lu([stack], _, [packed, order]) {
    const outputs = [NDArray.zeros(stack.dtype, packed), NDArray.zeros("int64", order)];
    return eachMatrix([stack], outputs, (a) =>
      lu(a, packed[packed.length - 1], stack.dtype === "float32" ? Math.fround : Number),
    );
  },
} satisfies KernelTable;
