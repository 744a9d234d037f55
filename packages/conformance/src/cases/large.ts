// Sizes that reach a backend's blocked, unrolled and threaded paths, and that divide evenly by nothing.
import { type ConvParams, type DType, type NDArray, prim, type Shape, type Variable } from "@tensorloom/ir/internal";
import type { Case, Suite } from "../case.ts";
import { convolutionTriple, mapLines, numbersOf, product, transposed } from "../plain-loops.ts";
import { seeded, tabulate } from "../values.ts";

const FLOATS = ["float32", "float64"] as const;
const SHEET = [389, 701];

function large(
  label: string,
  inputs: NDArray[],
  build: Case["build"],
  expected: (...inputs: NDArray[]) => NDArray,
): Case {
  const name = `${label} ${inputs.join(" ").replaceAll(", ", ",")}`.trim();
  return { name, inputs, build, expected: () => [expected(...inputs)], grad: false };
}

const total = (line: number[]): number => line.reduce((sum, x) => sum + x, 0);
const peak = (line: number[]): number => line.reduce((most, x) => Math.max(most, x));

function mapped(build: (x: Variable) => Variable, f: (x: number) => number, low: number, high: number): () => Case[] {
  const expected = (x: NDArray): NDArray => tabulate(x.dtype, x.shape, (i) => f(x.data[i] as number));
  return () => FLOATS.map((dtype) => large("", [seeded(dtype, [70_001], 1, low, high)], build, expected));
}

function alongLines(
  build: (x: Variable, axis: number) => Variable,
  transform: (line: number[]) => number | number[],
  {
    dtypes = ["float32"],
    shapes = [SHEET],
    result,
  }: { dtypes?: readonly DType[]; shapes?: Shape[]; result?: DType } = {},
): Case[] {
  return dtypes.flatMap((dtype) =>
    shapes.flatMap((shape) => {
      const inputs = [seeded(dtype, shape, 2, -9, 11)];
      const along = (axis: number): Case =>
        large(
          `axis ${axis}`,
          inputs,
          (x) => build(x, axis),
          (x) => mapLines(x, axis, transform, result),
        );
      return [along(0), along(1)];
    }),
  );
}

function sums(): Case[] {
  const count = 3_000_001;
  const tenths = large(
    "of equal terms",
    [tabulate("float32", [], () => 0.1)],
    (x) => prim.sum(prim.broadcast(x, [count])),
    () => tabulate("float32", [], () => count * Math.fround(0.1)),
  );
  const squares = large(
    "of squares",
    [seeded("float32", SHEET, 3)],
    (x) => prim.sum(prim.mul(x, x)),
    (x) => tabulate("float32", [], () => numbersOf(x).reduce((sum, cell) => sum + cell * cell, 0)),
  );
  const sum = (x: Variable, axis: number): Variable => prim.sum(x, [axis]);
  return [
    tenths,
    squares,
    ...alongLines(sum, total, { dtypes: ["float64", "int32"] }),
    ...alongLines(sum, total, { shapes: [SHEET, [3, 70_001], [70_001, 3]] }),
  ];
}

function broadcasts(): Case[] {
  const [rows, columns] = SHEET;
  return [...FLOATS, "int16" as const].map((dtype) =>
    large(
      "",
      [seeded(dtype, SHEET, 4, 1, 99), seeded(dtype, [rows, 1], 5, 1, 99), seeded(dtype, [columns], 6, 1, 99)],
      (x, scale, shift) => prim.add(prim.mul(x, scale), shift),
      (...inputs) => {
        const [x, scale, shift] = inputs.map(numbersOf);
        return tabulate(dtype, SHEET, (i) => x[i] * scale[Math.floor(i / columns)] + shift[i % columns]);
      },
    ),
  );
}

function products(): Case[] {
  const operands = (dtype: DType, a: Shape, b: Shape): NDArray[] => [seeded(dtype, a, 7), seeded(dtype, b, 8)];
  const plain = (dtype: DType, rows: number, depth: number, columns: number): Case =>
    large("", operands(dtype, [rows, depth], [depth, columns]), prim.matmul, product);
  const flip = prim.matrixTranspose;
  const ofFloats = (dtype: DType): Case[] => [
    plain(dtype, 131, 523, 139),
    plain(dtype, 7, 33, 2111),
    plain(dtype, 1103, 19, 21),
    plain(dtype, 1, 523, 517),
    plain(dtype, 517, 523, 1),
    large("", operands(dtype, [19, 23, 37], [19, 37, 29]), prim.matmul, product),
    large(
      "left transposed",
      operands(dtype, [301, 67], [301, 71]),
      (a, b) => prim.matmul(flip(a), b),
      (a, b) => product(transposed(a), b),
    ),
    large(
      "right transposed",
      operands(dtype, [67, 301], [71, 301]),
      (a, b) => prim.matmul(a, flip(b)),
      (a, b) => product(a, transposed(b)),
    ),
    large(
      "with bias and rectifier",
      [...operands(dtype, [25, 601], [601, 131]), seeded(dtype, [131], 9)],
      (a, b, bias) => prim.maximum(prim.add(prim.matmul(a, b), bias), 0),
      (a, b, bias) => {
        const cells = numbersOf(product(a, b));
        return tabulate(dtype, [25, 131], (i) => Math.max(cells[i] + (bias.data[i % 131] as number), 0));
      },
    ),
  ];
  return [...FLOATS.flatMap(ofFloats), plain("int32", 37, 131, 41)];
}

const PLAIN: ConvParams = { strides: [1, 1], dilations: [1, 1], padBefore: [0, 0], padAfter: [0, 0], groups: 1 };
/** The dtype; the shapes of the input, the filters and the output; and the settings. */
const CONVOLUTIONS: readonly (readonly [DType, Shape, Shape, Shape, ConvParams])[] = [
  ["float32", [7, 1, 28, 28], [15, 1, 9, 9], [7, 15, 20, 20], PLAIN],
  ["float32", [1, 67, 13, 15], [19, 67, 3, 3], [1, 19, 13, 15], { ...PLAIN, padBefore: [1, 1], padAfter: [1, 1] }],
  [
    "float64",
    [5, 14, 23, 19],
    [18, 7, 3, 5],
    [5, 18, 11, 13],
    { strides: [2, 1], dilations: [1, 2], padBefore: [1, 0], padAfter: [0, 2], groups: 2 },
  ],
];

function convolutions(part: "y" | "dx" | "dw"): Case[] {
  return CONVOLUTIONS.map(([dtype, xShape, wShape, gShape, p]) => {
    const [x, w, g] = [xShape, wShape, gShape].map((shape, i) => seeded(dtype, shape, 10 + i));
    const expected = (): NDArray => convolutionTriple(x, w, g, p)[part];
    if (part === "y") return large("", [x, w], (a, b) => prim.conv(a, b, p), expected);
    if (part === "dx") return large("", [g, w], (a, b) => prim.convInputGrad(a, b, xShape.slice(2), p), expected);
    return large("", [x, g], (a, b) => prim.convFilterGrad(a, b, wShape.slice(2), p), expected);
  });
}

function pools(build: typeof prim.maxPool, reduce: (window: number[]) => number): Case[] {
  const expected = ({ data }: NDArray): NDArray =>
    tabulate("float32", [23, 15, 10, 11], (i) => {
      const corner = Math.floor(i / 11) * 44 + (i % 11) * 2;
      return reduce([0, 1, 22, 23].map((offset) => data[corner + offset] as number));
    });
  const params = { window: [2, 2], strides: [2, 2], dilations: [1, 1] };
  return [large("", [seeded("float32", [23, 15, 20, 22], 13)], (x) => build(x, params), expected)];
}

function gathers(): Case[] {
  const columns = SHEET[1];
  const expected = (x: NDArray, rows: NDArray): NDArray =>
    tabulate("float32", [211, columns], (i) =>
      Number(x.data[Number(rows.data[Math.floor(i / columns)]) * columns + (i % columns)]),
    );
  const inputs = [seeded("float32", SHEET, 14), seeded("int64", [211, 1], 15, 0, SHEET[0])];
  return [large("", inputs, (x, rows) => prim.gather(x, rows, 0), expected)];
}

function scatters(): Case[] {
  const expected = (x: NDArray, at: NDArray, values: NDArray): NDArray => {
    const cells = numbersOf(x);
    for (const [i, position] of numbersOf(at).entries()) cells[position] += values.data[i] as number;
    return tabulate("float32", x.shape, (i) => cells[i]);
  };
  const inputs = [
    seeded("float32", [1009], 16),
    seeded("int64", [70_001], 17, 0, 1009),
    seeded("float32", [70_001], 18),
  ];
  return [large("", inputs, (x, at, values) => prim.scatter(x, at, values, 0, "add"), expected)];
}

function runningTotals(line: number[]): number[] {
  let sum = 0;
  return line.map((x) => {
    sum += x;
    return sum;
  });
}

function softmax(line: number[]): number[] {
  const weights = line.map(Math.exp);
  const sum = total(weights);
  return weights.map((weight) => weight / sum);
}

const order = (line: number[]): number[] => [...line.keys()].sort((a, b) => line[a] - line[b]);

export default {
  add: broadcasts,
  exp: mapped(prim.exp, Math.exp, -80, 80),
  log: mapped(prim.log, Math.log, 1e-3, 20),
  tanh: mapped(prim.tanh, Math.tanh, -10, 10),
  sin: mapped(prim.sin, Math.sin, -50, 50),
  sum: sums,
  max: () => alongLines((x, axis) => prim.max(x, [axis]), peak, { dtypes: FLOATS }),
  argmax: () =>
    alongLines(prim.argmax, (line) => line.indexOf(peak(line)), { dtypes: ["float32", "int8"], result: "int64" }),
  argsort: () => alongLines(prim.argsort, order, { dtypes: ["float32", "int8"], shapes: [[5, 1201]], result: "int64" }),
  cumsum: () => alongLines(prim.cumsum, runningTotals),
  softmax: () => alongLines(prim.softmax, softmax),
  dimshuffle: () =>
    [...FLOATS, "uint8" as const].map((dtype) =>
      large("", [seeded(dtype, SHEET, 19, 0, 256)], prim.matrixTranspose, transposed),
    ),
  gather: gathers,
  scatter: scatters,
  matmul: products,
  conv: () => convolutions("y"),
  convInputGrad: () => convolutions("dx"),
  convFilterGrad: () => convolutions("dw"),
  maxPool: () => pools(prim.maxPool, peak),
  avgPool: () => pools(prim.avgPool, (window) => total(window) / 4),
} satisfies Suite;
