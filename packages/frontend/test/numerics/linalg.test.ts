import * as tl from "@tensorloom/frontend";
import { prim } from "@tensorloom/ir";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";

const { linalg, matmul } = tl;
const T = prim.matrixTranspose;
const filled = (rows, columns, at) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => at(i, j)));
const scattered = (rows, columns, seed = 1) => filled(rows, columns, (i, j) => Math.sin((seed + i * columns + j) ** 2));
const largest = ({ data }) => data.reduce((most, x) => Math.max(most, Math.abs(x)), 0);

const HARD = {
  scattered: scattered(41, 41),
  Hilbert: filled(30, 30, (i, j) => 1 / (i + j + 1)),
  "rank one": filled(12, 12, () => 1),
  graded: filled(12, 12, (i, j) => Math.sin((i * 12 + j + 1) ** 2) * 10 ** -(i + j)),
  shift: filled(9, 9, (i, j) => Number(j === i + 1)),
  zero: filled(3, 3, () => 0),
};

describe.each(BACKENDS)("$name", (backend) => {
  test.each([
    ["float64", 3e-13],
    ["float32", 1e-4],
  ])("%s factors of hard matrices are orthogonal and multiply back", (dtype, bound) => {
    const a = tl.matrix("a", { dtype });
    const symmetric = tl.add(a, T(a));
    const [q, r] = linalg.qr(a);
    const [u, s, vh] = linalg.svd(a);
    const [w, v] = linalg.eigh(symmetric);
    const [p, l, upper] = linalg.lu(a);
    const residuals = [
      ...[matmul(q, r), matmul(tl.mul(u, s), vh), matmul(p, matmul(l, upper))].map((product) => tl.sub(product, a)),
      tl.sub(matmul(tl.mul(v, w), T(v)), symmetric),
      ...[q, u, vh, v].map((basis) => tl.sub(matmul(T(basis), basis), linalg.matrixPower(a, 0))),
    ];
    const f = tl.compile([a], residuals, { backend, fallback: false });
    for (const [name, matrix] of Object.entries(HARD)) {
      for (const [i, residual] of f(matrix).entries())
        expect(largest(residual), `${name}, residual ${i}`).toBeLessThan(bound);
    }
  });

  test("sizes that do not fit are refused at the call", () => {
    const a = tl.matrix("a");
    const b = tl.matrix("b");
    const call =
      (output, ...args) =>
      () =>
        tl.compile([a, b], output, { backend })(...args);
    expect(call(linalg.solve(a, b), scattered(2, 2), scattered(3, 1))).toThrow(/linalg.solve: .*rows/);
    for (const name of ["cholesky", "det", "inv", "eigvalsh", "expm"]) {
      expect(call(linalg[name](a), scattered(3, 2), [[0]]), name).toThrow(/must be square/);
    }
  });

  test("the gradient of det at a singular matrix is its cofactors", () => {
    const a = tl.matrix("a");
    const f = tl.compile([a], tl.grad(linalg.det(a), a), { backend });
    const error = (matrix, cofactors) => largest(tl.sub(f(matrix), cofactors).eval());
    expect(
      error(
        [
          [1, 2],
          [2, 4],
        ],
        [
          [4, -2],
          [-2, 1],
        ],
      ),
    ).toBeLessThan(1e-14);
    expect(
      error(
        [
          [0, 1],
          [0, 0],
        ],
        [
          [0, 0],
          [-1, 0],
        ],
      ),
    ).toBeLessThan(1e-14);
    expect(
      error(
        [
          [1, 2, 3],
          [4, 5, 6],
          [7, 8, 9],
        ],
        [
          [-3, 6, -3],
          [6, -12, 6],
          [-3, 6, -3],
        ],
      ),
    ).toBeLessThan(1e-13);
    expect(
      error(
        filled(3, 3, () => 1),
        HARD.zero,
      ),
    ).toBeLessThan(1e-14);
  });
});

const definite = (a) => tl.add(matmul(a, T(a)), linalg.matrixPower(a, 0));
const complement = ([q]) => matmul(prim.slice(q, 1, 2, null), T(prim.slice(q, 1, 2, null)));

test.each([
  ["cholesky", 3, 3, (a) => linalg.cholesky(definite(a))],
  ["solve", 3, 3, (a) => linalg.solve(a, tl.exp(a))],
  ["solveTriangular", 3, 3, (a) => linalg.solveTriangular(definite(a), a)],
  ["inv", 3, 3, linalg.inv],
  ["det", 3, 3, linalg.det],
  ["slogdet", 3, 3, (a) => linalg.slogdet(a)[1]],
  ["expm", 3, 3, linalg.expm],
  ["eigh", 3, 3, linalg.eigh],
  ["tall lu", 4, 2, (a) => linalg.lu(a).slice(1)],
  ["wide lu", 2, 4, (a) => linalg.lu(a).slice(1)],
  ["tall qr", 4, 2, linalg.qr],
  ["wide qr", 2, 4, linalg.qr],
  ["the complement of a complete qr", 4, 2, (a) => complement(linalg.qr(a, { mode: "complete" }))],
  ["svd", 2, 4, (a) => linalg.svd(a, { fullMatrices: false })],
  ["the complement of a full svd", 4, 2, (a) => complement(linalg.svd(a))],
  ["pinv", 4, 2, linalg.pinv],
  ["irfft of a squared rfft", 2, 5, (a) => tl.fft.irfft(tl.pow(tl.fft.rfft(a), 2))],
])("the first two derivatives of %s agree with finite differences", (_, rows, columns, build) => {
  const a = tl.matrix("a");
  const t = tl.scalar("t");
  const direction = scattered(rows, columns, 50);
  const cost = [build(tl.add(a, tl.mul(t, direction)))]
    .flat()
    .map((y) => tl.sum(tl.sin(tl.add(y, 1))))
    .reduce((x, y) => tl.add(x, y));
  const slope = tl.grad(cost, t);
  const f = tl.compile([a, t], [cost, slope, tl.grad(slope, t)], { mode: "fast_compile" });
  const step = 1e-6;
  const [below, at, above] = [-step, 0, step].map((offset) => f(scattered(rows, columns), offset).map((y) => y.item()));
  for (const order of [0, 1]) expect((above[order] - below[order]) / (2 * step) / at[order + 1]).toBeCloseTo(1, 5);
});

test("at equal values, only what depends on their vectors has a NaN derivative", () => {
  const a = tl.matrix("a");
  const at = (y) =>
    y.eval([
      [
        a,
        [
          [1, 0, 0],
          [0, 1, 0],
          [0, 0, 3],
        ],
      ],
    ]);
  const ones = filled(3, 3, () => 1);
  const [w, v] = linalg.eigh(a);
  const [u, s] = linalg.svd(a);
  const column = (vectors, j) => tl.sum(prim.slice(vectors, 1, j, j + 1));
  for (const values of [w, s]) {
    expect(largest(at(tl.sub(tl.grad(tl.sum(values), a), linalg.matrixPower(a, 0))))).toBeLessThan(1e-15);
    expect(at(tl.jvp(tl.sum(values), a, ones)).item()).toBeCloseTo(3, 14);
  }
  // By perturbation theory, each of the other two axes turns into the lone vector at the rate 1 / (3 - 1).
  for (const lone of [column(v, 2), column(u, 0)]) {
    expect(at(tl.sum(tl.grad(lone, a))).item()).toBeCloseTo(1, 14);
    expect(at(tl.jvp(lone, a, ones)).item()).toBeCloseTo(1, 14);
  }
  for (const loose of [column(v, 0), column(u, 1)]) {
    expect(at(tl.sum(tl.grad(loose, a))).item()).toBeNaN();
    expect(at(tl.jvp(loose, a, ones)).item()).toBeNaN();
  }
});

test("the gradient of a complex row's nuclear norm is its direction", () => {
  const z = tl.matrix("z", { dtype: "complex128" });
  const { data } = tl.grad(linalg.norm(z, { ord: "nuc" }), z).eval([
    [
      z,
      [
        [
          { re: 1, im: 2 },
          { re: -2, im: 4 },
        ],
      ],
    ],
  ]);
  for (const [i, part] of [1, 2, -2, 4].entries()) expect(data[i]).toBeCloseTo(part / 5, 14);
});
