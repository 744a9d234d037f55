import { isBigInteger, isFloat, type KernelTable, NDArray } from "@tensorloom/ir/internal";
import { broadcastStrides, offsetsOf, transposed } from "./strides.ts";

/** The inner product of `length` elements of `a` from `i` and of `b` from `j`. */
type Dot = (a: never, i: number, b: never, j: number, length: number) => number | bigint;

function floatDot(a: Float64Array, i: number, b: Float64Array, j: number, length: number): number {
  let total = 0;
  for (let k = 0; k < length; k++) total += a[i + k] * b[j + k];
  return total;
}

function integerDot(a: Int32Array, i: number, b: Int32Array, j: number, length: number): number {
  let total = 0;
  for (let k = 0; k < length; k++) total = (total + Math.imul(a[i + k], b[j + k])) | 0;
  return total;
}

function bigDot(a: BigInt64Array, i: number, b: BigInt64Array, j: number, length: number): bigint {
  let total = 0n;
  for (let k = 0; k < length; k++) total += a[i + k] * b[j + k];
  return total;
}

/** Where each matrix of `x` starts, for each position of the broadcast batch. */
function matrixStarts(x: NDArray, batch: readonly number[]): Uint32Array {
  return offsetsOf(batch, broadcastStrides(x.shape, x.ndim));
}

export const matmulKernels = {
  matmul([a, b], _, [shape]) {
    const [rows, columns] = shape.slice(-2);
    const depth = a.shape[a.ndim - 1];
    const dot: Dot = isFloat(a.dtype) ? floatDot : isBigInteger(a.dtype) ? bigDot : integerDot;
    const flipped = transposed(b, [...b.shape.keys()].toSpliced(-2, 2, b.ndim - 1, b.ndim - 2));
    const left = a.data as never;
    const right = flipped.data as never;
    const startsA = matrixStarts(a, shape.slice(0, -2));
    const startsB = matrixStarts(b, shape.slice(0, -2));
    const result = NDArray.zeros(a.dtype, shape);
    for (let batch = 0, next = 0; batch < startsA.length; batch++) {
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j < columns; j++) {
          result.data[next++] = dot(left, startsA[batch] + i * depth, right, startsB[batch] + j * depth, depth);
        }
      }
    }
    return [result];
  },
} satisfies KernelTable;
