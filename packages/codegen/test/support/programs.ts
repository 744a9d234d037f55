// Small programs that between them reach every kernel. Each is called with its lists of shapes in turn.
import * as tl from "@tensorloom/frontend";

const FLOATS = ["float32", "float64"];
const INTEGERS = ["int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"];

const withGradients = (y, ...inputs) => [y, ...tl.grad(y.sin().sum(), inputs)];
const one = (...shapes) => shapes.map((shape) => [shape]);
const twice = (...shapes) => shapes.map((shape) => [shape, shape]);
const products = (...sizes) =>
  sizes.map(([m, k, n]) => [
    [m, k],
    [k, n],
  ]);
const comparisons = (x, y) => [x.lt(y), x.le(y), x.eq(y), x.ne(y), tl.where(x.lt(y), x, y)];
const positiveDefinite = (a) =>
  a
    .matmul(a.T)
    .div(a.shape.at(0).cast(a.dtype))
    .add(tl.eye(a.shape.at(0), { dtype: a.dtype }));

/** With tails of a power of two and of none, after whole vectors of any width. */
const LENGTHS = [[24], [39], [0], [1]];
const GRIDS = [
  [5, 71],
  [19, 20],
  [70, 2],
  [0, 3],
  [3, 0],
];

const negated = tl.defineOp({
  name: "negated",
  inputs: 1,
  types: ([x]) => [x.dtype],
  shapes: ([x]) => [x.shape],
  perform: ([x]) => [
    new tl.NDArray(
      x.dtype,
      x.shape,
      x.data.map((value) => -value),
    ),
  ],
  kernels: { interpreter: true },
});

/** By name: the dtypes that it is tried with, the shapes of its calls, and the program. */
const FAMILIES = {
  "float arithmetic": [
    FLOATS,
    twice(...LENGTHS),
    (x, y) => [
      x.add(y).mul(x.sub(y)).div(y.neg()),
      x.abs().sqrt(),
      tl.maximum(x, y),
      tl.minimum(x, y),
      x.floor(),
      x.ceil(),
      x.trunc(),
      x.round(),
      ...comparisons(x, y),
    ],
  ],
  "float functions": [
    FLOATS,
    twice(...LENGTHS),
    (x, y) => [
      ...[tl.exp, tl.expm1, tl.log, tl.log1p, tl.tanh].map((f) => f(x)),
      ...[tl.sin, tl.cos, tl.tan].map((f) => f(tl.where(y.gt(1), x.mul(2 ** 20), x))),
      ...[tl.pow, tl.arctan2, tl.mod, tl.floorDiv].map((f) => f(x, y)),
    ],
  ],
  "integer arithmetic": [
    ["int8", "uint16", "int32", "uint32", "int64", "uint64"],
    twice(...LENGTHS),
    (x, y) => [
      x.add(y).mul(x.sub(y)).neg().abs(),
      ...[tl.maximum, tl.minimum, tl.floorDiv, tl.mod, tl.leftShift, tl.rightShift].map((f) => f(x, y)),
      x.pow(tl.bitwiseAnd(y, 3)),
      tl.bitwiseXor(tl.leftShift(x, 3), tl.bitwiseOr(tl.rightShift(y, 2), tl.invert(x))),
      ...comparisons(x, y),
    ],
  ],
  casts: [
    ["bool", "uint8", "int16", "uint32", "int64", "uint64", ...FLOATS],
    one(...LENGTHS),
    (x) => ["bool", ...INTEGERS, ...FLOATS].map((dtype) => x.cast(dtype)),
  ],
  reductions: [
    [...FLOATS, "int8"],
    one(...GRIDS),
    (x) => [
      x.sum(),
      x.sum({ axis: 0 }),
      x.T.mul(x.T).sum({ axis: 0 }),
      x.gt(0).sum({ axis: 1 }),
      x.lt(1.9).all({ axis: 0 }),
    ],
  ],
  extremes: [[...FLOATS, "uint8"], one(...GRIDS), (x) => [x.max({ axis: 0 }), x.argmin({ axis: 1 }), x.min()]],
  "sums in parts, on threads": [["float32"], one([4000], [5001]), (x) => [x.abs().pow(x).pow(x.cos()).sum()]],
  "views and counting": [
    [...FLOATS, "int16"],
    one(...GRIDS),
    (x) => [
      x.T,
      tl.concatenate([x.at("::-1"), x.at("1::2")]),
      tl.arange(tl.size(x)).reshape(x.shape).at("::-1").T.mul(2),
    ],
  ],
  "gathers and scatters": [
    FLOATS,
    [
      [[9, 19], [21]],
      [[5, 35], [18]],
      [[2, 3], [0]],
      [[1, 3], [5]],
    ],
    (x, y) => {
      const indices = y.floor().cast("int64");
      return [...withGradients(x.at(indices), x), ...withGradients(x.at(":", indices), x)];
    },
  ],
  "running sums and sorts": [
    ["float32", "int64", "int16", "uint8"],
    one([2, 70], [3, 45], [0, 2]),
    (x) => [0, 1].flatMap((axis) => [x.cumsum({ axis }), tl.argsort(x, { axis })]),
  ],
  "matrix products": [
    FLOATS,
    products([11, 9, 83], [8, 19, 37], [1, 20, 9], [7, 0, 5]),
    (a, b) => [a.matmul(b).tanh(), b.T.matmul(a.T)],
  ],
  "products of a great depth": [
    ["float64"],
    products([2, 1030, 3], [3, 600, 2], [2, 1100, 2]),
    (a, b) => [a.matmul(b)],
  ],
  convolutions: [
    FLOATS,
    [
      [
        [1, 2, 5, 19],
        [3, 2, 2, 3],
      ],
      [
        [2, 2, 4, 21],
        [3, 2, 2, 3],
      ],
    ],
    (x, w) => withGradients(tl.conv2d(x, w, { padding: 1 }), x, w),
  ],
  factorizations: [
    FLOATS,
    [
      [
        [19, 19],
        [19, 3],
      ],
      [
        [5, 5],
        [5, 53],
      ],
      [
        [0, 0],
        [0, 2],
      ],
    ],
    (a, b) => [tl.linalg.cholesky(positiveDefinite(a)), tl.linalg.solve(positiveDefinite(a).at("::-1"), b)],
  ],
  masks: [["float64"], twice(...LENGTHS), (x, y) => withGradients(x.at(x.gt(0)).mul(y.at(y.gt(0)).sum()), x, y)],
  "loops and branches": [
    ["float32"],
    one(...LENGTHS),
    (x) => {
      const step = (s, t) => {
        const earlier = x.at(tl.slice(t.floorDiv(3), t)).sum();
        return [tl.ifelse(earlier.gt(0), s.at(t).set(earlier), s), s.at(0), t.gt(29)];
      };
      const [last, firsts] = tl.scan(step, x, tl.arange(x.shape.at(0)));
      return [firsts, ...withGradients(last, x)];
    },
  ],
  "carries that change places": [
    ["int16"],
    twice(...LENGTHS),
    (x, y) => tl.reduce(([u, v]) => [v.at("::-1"), u.add(u.at("::-1"))], [x, y], null, { steps: 3 }),
  ],
  "a custom op": [["float32"], one([3, 5], [2, 7]), (x) => [negated(x.T).add(1)]],
};

export const PROGRAMS = Object.fromEntries(
  Object.entries(FAMILIES).flatMap(([name, [dtypes, shapes, build]]) =>
    dtypes.map((dtype) => [`${name} in ${dtype}`, { dtype, shapes, build }]),
  ),
);
