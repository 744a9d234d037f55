// Small inputs on which optimizers have given wrong answers.
import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../test/support/backends.ts";
import { expectClose, maths } from "./support.ts";

const x = tl.vector("x");
const y = tl.vector("y");
const a = tl.scalar("a");
const SETUPS = BACKENDS.flatMap((backend) =>
  ["fast_run", "fast_compile", "debug", "nan_guard"].map((mode) => ({ name: backend.name, backend, mode })),
);

// The values and derivatives are those of the exact functions, to 17 digits.
const NAIVE = [
  ["log(1 + x)", 1e-20, 1e-20, 1],
  ["log(1 - x)", 1e-20, -1e-20, -1],
  ["exp(x) - 1", 1e-20, 1e-20, 1],
  ["log(1 + exp(x))", 800, 800, 1],
  ["1 / (1 + exp(-x))", -800, 0, 0],
  ["exp(x) / (1 + exp(x))", 800, 1, 0],
  ["1 - sigmoid(x)", 50, 1.9287498479639178e-22, -1.9287498479639178e-22],
  ["log(sigmoid(x))", -800, -800, 1],
  ["log(1 - sigmoid(x))", 800, -800, -1],
  ["log(1 - 1 / (1 + exp(-x - 2)))", 800, -802, -1],
  ["log(1 - ravel(expandDims(sigmoid(x), 0)))", 800, -800, -1],
  ["log(take(sigmoid(x), 0))", -800, -800, 1],
  ["log(1 - exp(x))", -1e-20, -46.051701859880914, -1e20],
  ["log(1 - exp(x))", -50, -1.9287498479639178e-22, -1.9287498479639178e-22],
  ["log(sum(exp(x)))", 800, 800, 1],
  ["log(exp(x) + exp(2 * x))", 800, 1600, 2],
];

describe.each(SETUPS)("$mode on $name", ({ backend, mode }) => {
  const run = (inputs, output, ...args) =>
    tl
      .compile(inputs, output, { backend, mode })(...args)
      .toArray();
  /** These make NaN or infinity on purpose, which is what nan_guard stops. */
  const expectUnguarded = (call, expected) =>
    mode === "nan_guard" ? expect(call).toThrow(/NaN|infinit/i) : expectClose(call(), expected);

  test("a root and a square do not swap", () => {
    expect(run([a], maths("sqrt(a ** 2)", { a }), -3)).toBe(3);
    expectUnguarded(() => run([a], maths("sqrt(a) ** 2", { a }), -3), NaN);
  });

  test("a factor is not cast to an integer input's dtype", () => {
    const n = tl.vector("n", { dtype: "int32" });
    expectClose(
      run([n], tl.log(tl.sqrt(n)), [2, 3, 4]),
      [2, 3, 4].map((k) => Math.log(k) / 2),
    );
  });

  test("a constant keeps its shape", () => {
    expect(run([a], tl.add(Array(10).fill(-0.1), a), 1)).toEqual(Array(10).fill(0.9));
    expect(run([a], tl.log(tl.add([1, 1], a)), 0)).toEqual([0, 0]);
    expect(run([a], tl.mul([[1]], a), 5)).toEqual([[5]]);
  });

  test("a reshape hides no stable pattern", () => {
    const cost = tl
      .log(tl.reshape(tl.sigmoid(a), [1, 1]))
      .neg()
      .sum();
    expectClose(run([a], tl.grad(cost, a), 30), -1 / (1 + Math.exp(30)));
  });

  test("ties from overflow stay ties", () => {
    expectUnguarded(() => run([x], tl.argmax(tl.exp(x)), [1000, 1001]), 0);
    const unsafe = tl.Mode.of(mode).including("unsafe").with({ debug: false });
    expect(
      tl
        .compile([x], tl.argmax(tl.exp(x)), { backend, mode: unsafe })([1000, 1001])
        .item(),
    ).toBe(1);
  });

  test("a size of 1 may show only at the call", () => {
    expect(run([x, y], tl.grad(tl.sum(x.add(y)), x), [5], [1, 2, 3])).toEqual([3]);
  });

  test("duplicate indices add up, in an update too", () => {
    const gradient = tl.grad(tl.sum(x.at([0, 0, 1])), x);
    expect(run([x], x.sub(gradient), [5, 5, 5])).toEqual([3, 4, 5]);
  });

  test("a branch that is not taken stays out of the gradient", () => {
    expect(run([a], tl.grad(tl.ifelse(a.gt(0), a.add(1), tl.exp(a)), a), 1000)).toBe(1);
  });

  test("a loop of no steps keeps its shapes", () => {
    const [last, emitted] = tl.scan((c, item) => [c.add(item), tl.ones([3]).mul(item)], a, x);
    const results = tl.compile([a, x], [last, emitted], { backend, mode })(7, []);
    expect([results[0].item(), results[1].shape]).toEqual([7, [0, 3]]);
  });

  test("a random draw is not hoisted from a loop", () => {
    const rng = new tl.RandomStream(1);
    expect(new Set(run([], tl.scan(() => [null, rng.normal()], null, null, { steps: 10 })[1])).size).toBe(10);
  });

  test("a triangular matrix is not taken for a symmetric one", () => {
    const A = tl.matrix("A");
    expectClose(
      run(
        [A, x],
        tl.linalg.solve(tl.linalg.cholesky(A), x),
        [
          [4, 2],
          [2, 2],
        ],
        [2, 3],
      ),
      [1, 2],
    );
  });

  test("an empty operand skips no check", () => {
    const p = tl.tensor4("p");
    const q = tl.tensor4("q");
    const args = [tl.zeros([1, 0, 2, 3]).eval(), tl.zeros([1, 2, 4, 3]).eval()];
    expect(() => run([p, q], tl.concatenate([p, q], { axis: 1 }).at(":", "0:2"), ...args)).toThrow(tl.ShapeError);
  });

  test.each(NAIVE)("%s at %s", (text, at, value, derivative) => {
    const cost = tl.sum(maths(text, { x }));
    const results = tl.compile([x], [cost, tl.grad(cost, x)], { backend, mode })([at]);
    expectClose(
      results.map((result) => result.item() + 0),
      [value, derivative],
    );
  });

  test("a softmax written by hand is stable, through indexing too", () => {
    const A = tl.matrix("A");
    const p = tl.exp(A).div(tl.sum(tl.exp(A), { axis: 1, keepdims: true }));
    const cost = tl.log(p.at([0], [0])).sum();
    const results = tl.compile([A], [cost, tl.grad(cost, A)], { backend, mode })([[0, 900]]);
    expect(results.map((result) => result.toArray())).toEqual([-900, [[1, -1]]]);
    expectClose(
      run([A], tl.exp(A).div(tl.sum(tl.exp(A))), [
        [900, 900],
        [900, 900],
      ]).flat(),
      Array(4).fill(0.25),
    );
  });

  test("a sum along the other axis is no softmax", () => {
    const A = tl.matrix("A");
    const result = run([A], tl.exp(A).div(tl.sum(tl.exp(A), { axis: 1 })), [
      [0, 0],
      [0, Math.log(3)],
    ]);
    expectClose(result, [
      [0.5, 0.25],
      [0.5, 0.75],
    ]);
  });

  test("logistic regression stays finite far from the boundary", () => {
    const X = tl.matrix("X");
    const p = maths("1 / (1 + exp(-(X @ x) - a))", { X, x, a });
    const cost = maths("mean(-y * log(p) - (1 - y) * log(1 - p)) + 0.01 * sum(x ** 2)", { p, x, y });
    const f = tl.compile([X, y, x, a], [cost, ...tl.grad(cost, [x, a])], { backend, mode });
    // Both examples are wrong by a margin of 1000, so each costs that and pulls with all its weight.
    const results = f([[100], [-100]], [0, 1], [10], 0);
    expectClose(
      results.map((result) => result.item() + 0),
      [1001, 100.2, 0],
    );
  });
});

test("the gradient of a chain of 100,000 nodes compiles", { timeout: 300_000 }, () => {
  let chain = a;
  for (let i = 0; i < 50_000; i++) chain = chain.add(a).neg();
  // Each pair of steps gives back what it was given.
  const results = tl.compile([a], [chain, tl.grad(chain, a)])(3);
  expect(results.map((result) => result.item())).toEqual([3, 1]);
});
