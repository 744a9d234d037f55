// A whole backend: a table of functions on arrays. Check it with `npx tensorloom-conformance <this module>`.
// Ops that it leaves out are decomposed, as softmax is, or else run on the reference backend.
import { type KernelBackend, type KernelTable, NDArray, opsWith, type Shape, stridesOf } from "@tensorloom/ir";

/** For each element of `shape` in row-major order, its offset under `strides`. */
function offsets(shape: Shape, strides: readonly number[]): number[] {
  return shape.reduce(
    (starts, size, axis) =>
      starts.flatMap((start) => Array.from({ length: size }, (_, i) => start + i * strides[axis])),
    [0],
  );
}

/** Where each element of shape `to` lies in an array of shape `from` that broadcasts to it. */
function stretched(from: Shape, to: Shape): number[] {
  const lead = to.length - from.length;
  const strides = stridesOf(from).map((stride, axis) => (from[axis] === 1 ? 0 : stride));
  return offsets(to, [...Array(lead).fill(0), ...strides]);
}

function filled(dtype: NDArray["dtype"], shape: Shape, cell: (i: number) => number): NDArray[] {
  const result = NDArray.zeros(dtype, shape);
  for (let i = 0; i < result.data.length; i++) result.data[i] = cell(i);
  return [result];
}

const at = (x: NDArray, offset: number): number => x.data[offset] as number;

/** The runtime has already checked the shapes, and passes those of the outputs. */
function elementwise(f: (...cells: number[]) => number): KernelTable["add"] {
  return (inputs, _, [shape]) => {
    const places = inputs.map((input) => stretched(input.shape, shape));
    return filled(inputs[0].dtype, shape, (i) => f(...inputs.map((input, k) => at(input, places[k][i]))));
  };
}

/** Combines `x` down to `kept`, a shape that broadcasts to its own. Totals are float64, so a long sum does not stall. */
function reduce(x: NDArray, kept: Shape, shape: Shape, start: number, f: (a: number, b: number) => number): NDArray[] {
  const totals = NDArray.zeros("float64", shape).data.fill(start as never) as Float64Array;
  for (const [i, place] of stretched(kept, x.shape).entries()) totals[place] = f(totals[place], at(x, i));
  return filled(x.dtype, shape, (i) => totals[i]);
}

function reduction(start: number, f: (a: number, b: number) => number): KernelTable["sum"] {
  return ([x], { axes }, [shape]) => {
    const kept = x.shape.map((size, axis) => (axes.includes(axis) ? 1 : size));
    return reduce(x, kept, shape, start, f);
  };
}

const plus = (a: number, b: number): number => a + b;

const kernels: KernelTable = {
  add: elementwise(plus),
  sub: elementwise((a, b) => a - b),
  mul: elementwise((a, b) => a * b),
  div: elementwise((a, b) => a / b),
  neg: elementwise((a) => -a),
  exp: elementwise(Math.exp),
  log: elementwise(Math.log),
  sin: elementwise(Math.sin),
  cos: elementwise(Math.cos),
  tanh: elementwise(Math.tanh),
  sum: reduction(0, plus),
  max: reduction(-Infinity, Math.max),
  sumTo: ([x], _, [shape]) => reduce(x, shape, shape, 0, plus),
  reshape: ([x], _, [shape]) => [new NDArray(x.dtype, shape, x.data)],
  broadcast([x], _, [shape]) {
    const places = stretched(x.shape, shape);
    return filled(x.dtype, shape, (i) => at(x, places[i]));
  },
  dimshuffle([x], { axes }, [shape]) {
    const strides = stridesOf(x.shape);
    const places = offsets(
      shape,
      axes.map((axis) => strides[axis] ?? 0),
    );
    return filled(x.dtype, shape, (i) => at(x, places[i]));
  },
  matmul([a, b], _, [shape]) {
    const [rows, columns] = shape.slice(-2);
    const depth = a.shape[a.ndim - 1];
    const left = stretched(a.shape.slice(0, -2), shape.slice(0, -2));
    const right = stretched(b.shape.slice(0, -2), shape.slice(0, -2));
    return filled(a.dtype, shape, (i) => {
      const matrix = Math.floor(i / columns / rows);
      const row = Math.floor(i / columns) % rows;
      const across = (left[matrix] * rows + row) * depth;
      const down = right[matrix] * depth * columns + (i % columns);
      let total = 0;
      for (let k = 0; k < depth; k++) total += at(a, across + k) * at(b, down + k * columns);
      return total;
    });
  },
};

export default function tiny(): KernelBackend<false> {
  const ops = opsWith(Object.keys(kernels), ["float32", "float64"]);
  // int64 is here because sizes, such as those that `reshape` takes, are int64 operands.
  const dtypes = ["float32", "float64", "int64"] as const;
  return { name: "tiny", capabilities: { async: false, dtypes, ops, keepsNonFinite: true }, kernels };
}
