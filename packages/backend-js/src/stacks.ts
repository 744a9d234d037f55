import { elementCount, NDArray, type Shape } from "@tensorloom/ir/internal";
import { broadcastTo } from "./strides.ts";

/** A matrix as its rows, in double precision whatever its dtype. */
export type Matrix = Float64Array[];

export const zeros = (rows: number, columns: number): Matrix =>
  Array.from({ length: rows }, () => new Float64Array(columns));
export const identity = (rows: number, columns: number): Matrix =>
  zeros(rows, columns).map((row, i) => row.fill(1, i, i + 1));
export const invalid = (a: Matrix): Matrix => a.map((row) => row.fill(NaN));

export function transpose(a: Matrix, columns: number): Matrix {
  return zeros(columns, a.length).map((row, j) => row.map((_, i) => a[i][j]));
}

/** The inner product over the positions from `start` up to `end`. */
export function dot(u: Float64Array, v: Float64Array, start: number, end: number): number {
  let total = 0;
  for (let k = start; k < end; k++) total += u[k] * v[k];
  return total;
}

/** `target -= factor * source`, from position `start` on. */
export function subtractMultiple(target: Float64Array, factor: number, source: Float64Array, start = 0): void {
  for (let k = start; k < target.length; k++) target[k] -= factor * source[k];
}

/**
 * Applies `compute` to copies of the matrices at each position of the batch, which is that of the first output.
 * It gives each output as rows. The arrays of `outputs` are filled and returned.
 */
export function eachMatrix(
  inputs: readonly NDArray[],
  outputs: NDArray[],
  compute: (...matrices: Matrix[]) => Matrix[],
): NDArray[] {
  const batch = outputs[0].shape.slice(0, -2);
  const stacks = inputs.map((input) => broadcastTo(input, [...batch, ...input.shape.slice(-2)]));
  const written = outputs.map(() => 0);
  for (let position = 0, count = elementCount(batch); position < count; position++) {
    for (const [i, rows] of compute(...stacks.map((stack) => matrixAt(stack, position))).entries()) {
      const { data } = outputs[i];
      for (const row of rows) {
        if (data instanceof BigInt64Array) data.set(Array.from(row, BigInt), written[i]);
        else (data as Float64Array).set(row, written[i]);
        written[i] += row.length;
      }
    }
  }
  return outputs;
}

function matrixAt({ shape, data }: NDArray, position: number): Matrix {
  const [rows, columns] = shape.slice(-2);
  return Array.from({ length: rows }, (_, i) => {
    const start = (position * rows + i) * columns;
    return new Float64Array((data as Float64Array).subarray(start, start + columns));
  });
}

/** Arrays of these shapes, with the dtype of `like`. */
export const blanks = (like: NDArray, shapes: readonly Shape[]): NDArray[] =>
  shapes.map((shape) => NDArray.zeros(like.dtype, shape));
