import { js } from "@tensorloom/backend-js";
import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../test/support/backends.ts";
import { watched, watchedOn } from "./support/watch.ts";

const whole = (length, seed) => Array.from({ length }, (_, i) => ((i * i * seed + i + seed) % 11) - 5);
const grid = (rows, columns, seed) => whole(rows, 1).map((_, i) => whole(columns, seed + i));
const ones = (...shape) => tl.array(new Float64Array(shape.reduce((a, b) => a * b)).fill(1), { shape });
const ends = ({ data }) => [data[0], data[data.length >> 1], data[data.length - 1]];

/** The definition of the full convolution of two matrices. */
function full(a, b) {
  const result = Array.from({ length: a.length + b.length - 1 }, () => Array(a[0].length + b[0].length - 1).fill(0));
  for (const [i, row] of a.entries())
    for (const [j, x] of row.entries())
      for (const [k, taps] of b.entries()) for (const [l, y] of taps.entries()) result[i + k][j + l] += x * y;
  return result;
}
const part = (items, start, count) => items.slice(start, start + count);

describe.each(BACKENDS)("on $name", (backend) => {
  const run = (isStatic, build, ...args) => {
    const inputs = args.map((arg) => {
      const { shape } = tl.array(arg);
      return tl.tensor(undefined, { shape: shape.map((length, axis) => (isStatic(arg, axis) ? length : null)) });
    });
    return tl
      .compile(inputs, build(...inputs), { backend })(...args)
      .map((result) => result.toArray());
  };
  const knowledge = (second) => [() => true, () => false, (arg) => arg === second];

  test.each([
    [7, 4],
    [4, 7],
    [3, 6],
    [4, 4],
    [1, 5],
    [90, 80],
  ])("vectors of %i and %i take NumPy's part of the full result", (m, n) => {
    const a = whole(m, 3);
    const b = whole(n, 7);
    const short = Math.min(m, n);
    const long = Math.max(m, n);
    const parts = ([all], middle) => [all, part(all, middle, long), part(all, short - 1, long - short + 1)];
    const expected = [
      ...parts(full([a], [b]), (short - 1) >> 1),
      ...parts(full([a], [b.toReversed()]), (m < n ? short : short - 1) >> 1),
    ];
    const build = (x, y) =>
      [tl.convolve, tl.correlate].flatMap((f) => ["full", "same", "valid"].map((mode) => f(x, y, { mode })));
    for (const isStatic of knowledge(b)) expect(run(isStatic, build, a, b)).toEqual(expected);
  });

  test.each([
    [5, 6, 2, 3],
    [2, 3, 5, 6],
    [3, 2, 4, 80],
  ])("matrices of %i by %i and %i by %i take SciPy's part", (m, n, p, q) => {
    const a = grid(m, n, 2);
    const b = grid(p, q, 5);
    const all = full(a, b);
    const block = (top, rows, left, columns) => part(all, top, rows).map((row) => part(row, left, columns));
    const valid = block(Math.min(m, p) - 1, Math.abs(m - p) + 1, Math.min(n, q) - 1, Math.abs(n - q) + 1);
    const build = (x, y) => ["full", "same", "valid"].map((mode) => tl.convolve2d(x, y, { mode }));
    for (const isStatic of knowledge(b)) {
      expect(run(isStatic, build, a, b)).toEqual([all, block((p - 1) >> 1, m, (q - 1) >> 1, n), valid]);
    }
  });

  test("the gradient of a wide average counts the windows over each element", () => {
    const build = (x) => [tl.grad(tl.avgPool1d(x, 16, { stride: 1 }).sum().mul(16), x)];
    const counts = whole(20, 1).map((_, i) => Math.min(i + 1, 5, 20 - i));
    expect(run(() => false, build, [whole(20, 1), whole(20, 2)])).toEqual([[counts, counts]]);
  });
});

describe("no value is much larger than the operands", () => {
  const withGradients = (y, inputs) => [y, ...tl.grad(y.sum(), inputs)];
  const a = tl.vector("a");
  const b = tl.vector("b");

  test.each([
    [70_000, 69_999],
    [69_999, 70_000],
  ])("a valid correlation of %i and %i", (m, n) => {
    const { results, largest } = watched([a, b], withGradients(tl.correlate(a, b), [a, b]), ones(m), ones(n));
    expect(results[0].toArray()).toEqual([69_999, 69_999]);
    expect(ends(results[m > n ? 1 : 2])).toEqual([1, 2, 1]);
    expect(largest).toBe(70_000);
  });

  test("a full convolution, real or complex", () => {
    const real = watched([a, b], withGradients(tl.convolve(a, b), [a, b]), ones(500), ones(700));
    expect(real.results.map(ends)).toEqual([
      [1, 500, 1],
      [700, 700, 700],
      [500, 500, 500],
    ]);
    expect(real.largest).toBe(1199);
    const imaginary = tl.convolve(tl.complex(a, a), tl.complex(b, b)).imag();
    const complex = watched([a, b], imaginary, ones(500), ones(700));
    expect(ends(complex.results)).toEqual([2, 1000, 2]);
    expect(complex.largest).toBeLessThanOrEqual(2 * 1199);
  });

  test("conv2d and pooling", () => {
    const x = tl.tensor("x", { shape: [1, 1, null, null] });
    const w = tl.tensor("w", { shape: [1, 1, 25, 25] });
    const outputs = [
      ...withGradients(tl.conv2d(x, w), [x, w]),
      ...withGradients(tl.maxPool2d(x, 16, { stride: 1 }), [x]),
      ...withGradients(tl.avgPool2d(x, 16, { stride: 1 }), [x]),
    ];
    const { results, largest } = watched([x, w], outputs, ones(1, 1, 60, 60), ones(1, 1, 25, 25));
    expect(results.map(({ data }) => data[0])).toEqual([625, 1, 36 * 36, 1, 1 / 256, 1, 1 / 256]);
    expect(largest).toBe(3600);
  });

  test("the middle of a convolution with a kernel far larger than the image", () => {
    const image = tl.matrix("image");
    const kernel = tl.matrix("kernel");
    const middle = tl.convolve2d(image, kernel, { mode: "same" });
    const { results, largest } = watched([image, kernel], middle, ones(3, 3), ones(200, 200));
    expect(ends(results)).toEqual([9, 9, 9]);
    expect(largest).toBe(200 * 200);
  });
});

test("a backend without convolution loops over the taps where the patches would be huge", () => {
  const reference = js();
  const { conv, convInputGrad, convFilterGrad, ...ops } = reference.capabilities.ops;
  const backend = { ...reference, capabilities: { ...reference.capabilities, ops } };
  const args = [
    [2, 4, 150, 104],
    [2, 2, 30, 27],
  ].map((shape, i) =>
    tl.array(
      whole(
        shape.reduce((a, b) => a * b),
        3 + i,
      ),
      { shape },
    ),
  );
  const [x, w] = args.map(({ shape }) => tl.tensor(undefined, { shape: shape.map(() => null) }));
  const y = tl.conv2d(x, w, { groups: 2, stride: [1, 2], dilation: [1, 2], padding: [[3, 5], 16] });
  const outputs = [y, ...tl.grad(y.pow(2).sum(), [x, w])];
  const { results, largest, count } = watchedOn(backend, [x, w], outputs, ...args);
  // The direct kernels are held to NumPy by the conformance cases, and whole numbers leave no room for rounding.
  const direct = tl.compile([x, w], outputs, { backend: reference })(...args);
  expect(results.map(({ data }, i) => data.every((cell, k) => cell === direct[i].data[k]))).toEqual([true, true, true]);
  expect([count("conv"), count("unfold"), count("fold")]).toEqual([0, 0, 0]);
  expect(largest).toBe(2 * 4 * 158 * 136);
});
