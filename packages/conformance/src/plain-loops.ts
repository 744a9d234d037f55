// Definitions written as directly as possible, for results too large to store. They share no code with any backend.
import { type ConvParams, isBigInteger, type NDArray } from "@tensorloom/ir/internal";
import { tabulate } from "./values.ts";

export function numbersOf({ dtype, data }: NDArray): Float64Array {
  return isBigInteger(dtype)
    ? Float64Array.from(data as BigInt64Array, Number)
    : new Float64Array(data as Float64Array);
}

/** Replaces each line of a matrix along `axis` by what `transform` gives. A number removes the axis. */
export function mapLines(
  x: NDArray,
  axis: number,
  transform: (line: number[]) => number | number[],
  dtype = x.dtype,
): NDArray {
  const cells = numbersOf(x);
  const columns = x.shape[1];
  const lines = Array.from({ length: x.shape[1 - axis] }, (_, line) =>
    transform(Array.from({ length: x.shape[axis] }, (_, i) => cells[axis ? line * columns + i : i * columns + line])),
  );
  if (!Array.isArray(lines[0])) return tabulate(dtype, [lines.length], (i) => lines[i] as number);
  return tabulate(dtype, x.shape, (i) => {
    const row = Math.floor(i / columns);
    const column = i % columns;
    return (lines as number[][])[axis ? row : column][axis ? column : row];
  });
}

export function transposed(x: NDArray): NDArray {
  const [rows, columns] = x.shape;
  return tabulate(x.dtype, [columns, rows], (i) => Number(x.data[(i % rows) * columns + Math.floor(i / rows)]));
}

/** The products of two matrices, or of two equally long stacks of them. */
export function product(a: NDArray, b: NDArray): NDArray {
  const left = numbersOf(a);
  const right = numbersOf(b);
  const [rows, depth] = a.shape.slice(-2);
  const columns = b.shape[b.ndim - 1];
  return tabulate(a.dtype, [...a.shape.slice(0, -1), columns], (i) => {
    const row = Math.floor(i / columns);
    const first = Math.floor(row / rows) * depth * columns + (i % columns);
    let total = 0;
    for (let k = 0; k < depth; k++) total += left[row * depth + k] * right[first + k * columns];
    return total;
  });
}

/** For a 2-D convolution of `x` with `w` whose output has the shape of `g`: that output, and both adjoints of `g`. */
export function convolutionTriple(
  x: NDArray,
  w: NDArray,
  g: NDArray,
  p: ConvParams,
): Record<"y" | "dx" | "dw", NDArray> {
  const [, channels, height, width] = x.shape;
  const [filters, perGroup, kernelRows, kernelColumns] = w.shape;
  const [, , rows, columns] = g.shape;
  const xs = numbersOf(x);
  const ws = numbersOf(w);
  const gs = numbersOf(g);
  const [y, dx, dw] = [gs, xs, ws].map(({ length }) => new Float64Array(length));
  for (let out = 0; out < y.length; out++) {
    const plane = Math.floor(out / (rows * columns));
    const filter = plane % filters;
    const firstChannel = Math.floor(plane / filters) * channels + Math.floor((filter * p.groups) / filters) * perGroup;
    const top = (Math.floor(out / columns) % rows) * p.strides[0] - p.padBefore[0];
    const left = (out % columns) * p.strides[1] - p.padBefore[1];
    let weight = filter * perGroup * kernelRows * kernelColumns;
    for (let channel = firstChannel; channel < firstChannel + perGroup; channel++) {
      for (let i = 0; i < kernelRows; i++) {
        for (let j = 0; j < kernelColumns; j++, weight++) {
          const row = top + i * p.dilations[0];
          const column = left + j * p.dilations[1];
          if (row < 0 || row >= height || column < 0 || column >= width) continue;
          const pixel = (channel * height + row) * width + column;
          y[out] += xs[pixel] * ws[weight];
          dx[pixel] += gs[out] * ws[weight];
          dw[weight] += gs[out] * xs[pixel];
        }
      }
    }
  }
  const like = ({ dtype, shape }: NDArray, cells: Float64Array): NDArray => tabulate(dtype, shape, (i) => cells[i]);
  return { y: like(g, y), dx: like(x, dx), dw: like(w, dw) };
}
