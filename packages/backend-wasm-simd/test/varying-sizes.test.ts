// One function meets many shapes, on both sides of each size at which the code generator changes its method.
import { js } from "@tensorloom/backend-js";
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";
import { afterEach, describe, expect, test, vi } from "vitest";

afterEach(() => vi.restoreAllMocks());

function noise(shape, dtype, seed) {
  let state = seed + 1;
  const draw = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32 - 0.5;
  };
  return tl.array(Float64Array.from({ length: shape.reduce((a, b) => a * b, 1) }, draw), { shape, dtype });
}

const withGradients = (y, ...inputs) => [y, ...tl.grad(y.sin().sum(), inputs)];
const one = (...shapes) => shapes.map((shape) => [shape]);
const twice = (...shapes) => shapes.map((shape) => [shape, shape]);
const products = (...sizes) =>
  sizes.map(([m, k, n]) => [
    [m, k],
    [k, n],
  ]);
const LENGTHS = [7, 12, 0, 1, 2, 3, 5, 16, 17, 33, 41, 255, 4099, 8193, 70_001].map((n) => [n]);
const GRIDS = [
  [5, 7],
  [6, 9],
  [0, 3],
  [3, 0],
  [1, 1],
  [1, 70],
  [70, 1],
  [2, 3],
  [9001, 3],
  [3, 9001],
  [33, 65],
  [600, 130],
  [70, 2100],
];
const positiveDefinite = (a) => a.matmul(a.T).add(tl.eye(a.shape.at(0), { dtype: a.dtype }));
const convolutions = (channels, filters) =>
  [
    [2, 9, 8, 3, 5],
    [3, 10, 11, 4, 3],
    [1, 7, 7, 3, 3],
    [0, 8, 8, 3, 3],
    [5, 21, 30, 3, 4],
    [2, 9, 40, 4, 7],
  ].map(([batch, height, width, ...kernel]) => [
    [batch, 4, height, width],
    [filters, channels, ...kernel],
  ]);

/** By name: a program, and the shapes of its calls. The first two calls differ in every size that ever varies. */
const PROGRAMS = {
  "sums of a vector": [(x, y) => [x.sum(), x.dot(y), x.exp().sum(), x.add(1).prod(), x.mean()], twice(...LENGTHS)],
  "sums of a matrix": [
    (x) => [x.sum(), x.sum({ axis: 0 }), x.tanh().sum({ axis: 1 }), x.T.mul(2).sum()],
    one(...GRIDS),
  ],
  "sums beside other dtypes": [(x) => [x.mul(x.gt(0)).sum(), x.gt(0).sum({ axis: 0 }), x.lt(0.4).all()], one(...GRIDS)],
  "broadcasts and their gradients": [
    (x, v) => withGradients(x.mul(v).sub(v.exp()), x, v),
    GRIDS.map((grid) => [grid, grid.slice(1)]),
  ],
  "softmax and transposes": [
    (x) => [tl.softmax(x), tl.logSoftmax(x, { axis: 0 }), x.T, x.reshape([-1])],
    one(...GRIDS),
  ],
  extremes: [
    (x) => [x.max({ axis: 0 }), x.min(), x.argmax({ axis: 1 })],
    one(...GRIDS.filter((grid) => !grid.includes(0))),
  ],
  "running sums and sorts": [
    (x) => [0, 1].flatMap((axis) => [x.cumsum({ axis }), tl.sort(x, { axis })]),
    one(...GRIDS),
  ],
  "slices and joins": [
    (x) => withGradients(tl.concatenate([x.at("1:").sub(x.at(":-1")), x.at("::-3"), x.at(":5")]), x),
    one(...LENGTHS),
  ],
  "matrix products": [
    (a, b) => [a.matmul(b).tanh(), ...withGradients(a.matmul(b), a, b)],
    products(
      [9, 8, 10],
      [10, 13, 11],
      [0, 3, 4],
      [3, 0, 4],
      [30, 20, 0],
      [1, 70, 50],
      [70, 50, 1],
      [50, 1, 70],
      [2, 3, 2],
      [3, 2500, 5],
      [70, 1030, 50],
      [530, 20, 200],
      [130, 520, 101],
      [4, 30, 700],
    ),
  ],
  "stacks of products": [
    (a, b) => [a.matmul(b), tl.matrixTranspose(b).matmul(tl.matrixTranspose(a))],
    [
      [2, 9, 8, 10],
      [3, 10, 13, 11],
      [1, 20, 20, 20],
      [0, 9, 9, 9],
      [40, 2, 3, 2],
      [2, 5, 1100, 7],
    ].map(([s, m, k, n]) => [
      [s, m, k],
      [s, k, n],
    ]),
  ],
  factorizations: [
    (a, b) => [tl.linalg.cholesky(positiveDefinite(a)), tl.linalg.solve(positiveDefinite(a), b)],
    [
      [3, 2],
      [4, 3],
      [1, 1],
      [0, 2],
      [33, 50],
      [64, 1],
    ].map(([n, k]) => [
      [n, n],
      [n, k],
    ]),
  ],
  "a convolution": [(x, w) => withGradients(tl.conv2d(x, w, { padding: 1 }).tanh(), x, w), convolutions(4, 5)],
  "a strided convolution in groups": [
    (x, w) => withGradients(tl.conv2d(x, w, { stride: [2, 3], dilation: [2, 1], groups: 2 }), x, w),
    convolutions(2, 6),
  ],
  "a depthwise convolution": [
    (x, w) => withGradients(tl.conv2d(x, w, { groups: 4, stride: 2 }), x, w),
    convolutions(1, 4),
  ],
  pooling: [
    (x) => [...withGradients(tl.maxPool2d(x, 2), x), ...withGradients(tl.avgPool2d(x, 3, { stride: 1 }), x)],
    one([2, 6, 7], [3, 9, 8], [1, 3, 3], [0, 4, 4], [5, 30, 41]),
  ],
  masks: [
    (x, y) =>
      withGradients(
        x
          .at(x.gt(0))
          .exp()
          .mul(y.at(x.gt(0))),
        x,
        y,
      ).concat(tl.unique(x.mul(9).round())),
    twice(...LENGTHS),
  ],
  "a recurrence": [
    (xs, w) =>
      withGradients(
        tl.reduce((h, x) => h.matmul(w).add(x).tanh(), tl.zerosLike(w.at(0)), xs),
        xs,
        w,
      ),
    [
      [5, 3],
      [6, 4],
      [0, 4],
      [1, 1],
      [40, 33],
    ].map(([steps, n]) => [
      [steps, n],
      [n, n],
    ]),
  ],
  prefixes: [
    (x, y) => {
      const term = (t) =>
        x
          .at(tl.slice(0, t))
          .mul(y.at(tl.slice(0, t)))
          .sum();
      return withGradients(tl.map(term, tl.arange(x.shape.at(0))), x, y);
    },
    twice(...LENGTHS.slice(0, -3)),
  ],
};

function expectClose(got, expected, dtype) {
  expect(got.shape).toEqual(expected.shape);
  const values = Array.from(expected.data, Number);
  const scale = values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 1);
  const error = values.reduce((most, value, i) => {
    const own = Number(got.data[i]);
    return Object.is(own, value) ? most : Math.max(most, Math.abs(own - value));
  }, 0);
  expect(error).toBeLessThanOrEqual(scale * (dtype === "float32" ? 1e-3 : 1e-11));
}

function spyOnModules() {
  const { Instance } = WebAssembly;
  // biome-ignore lint/complexity/useArrowFunction: it is called with new
  return vi.spyOn(WebAssembly, "Instance").mockImplementation(function (...args) {
    return new Instance(...args);
  });
}

const bitsOf = ({ data }) => Buffer.from(data.buffer, data.byteOffset, data.byteLength);

describe.each(["float32", "float64"])("%s", (dtype) => {
  test.each(Object.keys(PROGRAMS))("%s: the same bits as a fresh function's, from few compiles", (name) => {
    const [program, calls] = PROGRAMS[name];
    const inputs = calls[0].map((shape) => tl.tensor(undefined, { dtype, shape: shape.map(() => null) }));
    const outputs = program(...inputs);
    const compiled = (backend) => tl.compile(inputs, outputs, { backend, fallback: false });
    const [seasoned, reference] = [wasm(), js()].map(compiled);
    const modules = spyOnModules();
    const compiles = calls.map((shapes, call) => {
      const args = shapes.map((shape, i) => noise(shape, dtype, 2 * call + i));
      const fresh = compiled(wasm())(...args);
      modules.mockClear();
      const got = seasoned(...args);
      for (const [i, expected] of reference(...args).entries()) {
        expectClose(got[i], expected, dtype);
        expect(bitsOf(got[i]).equals(bitsOf(fresh[i])), `result ${i} at ${JSON.stringify(shapes)}`).toBe(true);
      }
      return modules.mock.calls.length;
    });
    expect(compiles).toEqual(calls.map((_, call) => Number(call < 2)));
  });
});
