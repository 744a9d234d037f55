import {
  describeValue,
  matrices,
  prim,
  ShapeError,
  size,
  traced,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { config } from "../../core/config.ts";
import { asVariable, promote, type TensorLike } from "../../core/operands.ts";
import { refuseExtra } from "../../core/options.ts";
import { matmul } from "../../tensor/algebra/products.ts";
import { asMatrices } from "./operands.ts";

const { batchOf, columnCount, rowCount } = matrices;

/** The matrix exponential. */
export const expm = traced("linalg.expm", (a: TensorLike, ...extra: never[]): Variable => {
  refuseExtra(extra);
  return prim.expm(asMatrices(a));
});

function checkSquare(a: Variable): Variable {
  const [rows, columns] = a.type.shape.slice(-2);
  if (rows !== null && columns !== null && rows !== columns)
    throw new ShapeError(`expected square matrices, got ${a.type}`);
  if (rows !== null && columns !== null) return a;
  const sizes = prim.sizeVariables([rowCount(a), columnCount(a)]);
  const message = "the matrix must be square, but its sizes differ ({0} and {1})";
  return prim.check(a, prim.eq(sizes[0], sizes[1]), { error: "shape", message }, ...sizes);
}

function power(a: Variable, n: number): Variable {
  if (n === 1) return a;
  const half = power(a, Math.floor(n / 2));
  return n % 2 ? matmul(matmul(half, half), a) : matmul(half, half);
}

/** The product of `n` copies of a square matrix, or for a negative `n` of its inverse. */
export const matrixPower = traced("linalg.matrixPower", (a: TensorLike, n: number, ...extra: never[]): Variable => {
  refuseExtra(extra);
  if (!Number.isSafeInteger(n)) throw new ValueError(`the exponent must be an integer, got ${describeValue(n)}`);
  if (n < 0) return power(prim.inv(asMatrices(a)), -n);
  const matrix = asVariable(a);
  if (matrix.ndim < 2) throw new ShapeError(`expected square matrices, got ${matrix.type}`);
  return power(checkSquare(n === 0 ? matrices.identityLike(matrix) : matrix), Math.max(n, 1));
});

/** The matrices along a diagonal, with zeros elsewhere. A vector is one row, and leading axes broadcast. */
export const blockDiag = traced("linalg.blockDiag", (...blocks: TensorLike[]): Variable => {
  if (blocks.length === 0) return prim.full([1, 0], 0, config.floatX);
  const parts = promote(blocks).map((part) => prim.padRank(part, 2));
  const batch = batchOf(...parts);
  const width = parts.reduce<size.Extent>((total, part) => size.add(total, columnCount(part)), 0);
  let end: size.Extent = 0;
  const bands = parts.map((part) => {
    const start = end;
    end = size.add(start, columnCount(part));
    const block = prim.broadcast(part, [...batch, rowCount(part), columnCount(part)]);
    return prim.pad(block, batch.length + 1, start, size.sub(width, end));
  });
  return prim.concat(bands, batch.length);
});
