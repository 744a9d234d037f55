// Loops whose length the data decides.
import { js } from "@tensorloom/backend-js";
import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";
import { expectClose, expectDerivatives, wavy } from "../support/differences.ts";
import { loopCosts } from "../support/loop-costs.ts";

const x = tl.scalar("x");
/** The first power of `base` that is at least 100. */
const power = (base, options?) =>
  tl.whileLoop(
    (p) => p.lt(100),
    (p) => p.mul(base),
    1,
    options,
  );
/** The powers of `base` up to the first that is at least 100. */
const powers = (base, options) => tl.scan((p) => [p.mul(base), p.mul(base), p.mul(base).ge(100)], 1, null, options)[1];

function derivatives(y) {
  const first = [tl.grad(y, x), tl.jvp(y, x, 1)];
  const second = first.flatMap((d) => [tl.grad(d, x), tl.jvp(d, x, 1)]);
  return [y, ...first, ...second, tl.grad(second[0], x)];
}

describe.each(BACKENDS)("on $name", (backend) => {
  const run = (inputs, outputs, ...args) =>
    tl
      .compile(inputs, outputs, { backend })(...args)
      .map((result) => result.toArray());

  test.each([undefined, 2])("a bound of 1e12 costs only the steps taken (checkpoint %s)", (checkpoint) => {
    const stack = powers(x, { steps: 1e12, checkpoint });
    // The sum of x ** k for k from 1 to 5, at 3.
    expect(run([x], [stack, ...derivatives(stack.sum())], 3)).toEqual([
      [3, 9, 27, 81, 243],
      ...[363, 547, 547, 668, 668, 668, 668, 618],
    ]);
  });

  test("the last output of a loop that stops is that of its last step", () => {
    expect(run([x], [powers(x, { steps: 1e12 }).at(-1)], 3)).toEqual([243]);
  });

  test("a sequence's gradient keeps its type, with zeros after the stop", () => {
    const u = tl.tensor("u", { shape: [4] });
    const [, sums] = tl.scan((sum, item) => [sum.add(item), sum.mul(item), sum.gt(0)], 0, u);
    const slope = tl.grad(sums.sum(), u);
    expect([sums.type.shape, slope.type.shape]).toEqual([[null], [4]]);
    expect(run([u], [slope], [2, 3, NaN, 5])).toEqual([[3, 2, 0, 0]]);
  });

  test("whileLoop has derivatives of any order in both modes", () => {
    expect(run([x], derivatives(power(x)), 3)).toEqual([243, 405, 405, 540, 540, 540, 540, 540]);
  });

  test("whileLoop tests first, and a body that never runs neither fails nor spoils a gradient", () => {
    const u = tl.vector("u");
    const y = tl.whileLoop(
      (c) => tl.logicalAnd(x.gt(0), c.lt(10)),
      (c) => c.add(x.sqrt()).add(u.at(5)),
      x.mul(2),
    );
    expect(run([x, u], [y, ...tl.grad(y, [x, u]), tl.jvp(y, x, 1)], 0, [7])).toEqual([0, 2, [0], 2]);
    expect(run([x, u], [y, tl.grad(y, x)], 4, [0, 0, 0, 0, 0, 1])).toEqual([11, 2.25]);
  });

  test("whileLoop carries records, and counts Collatz's steps from 27", () => {
    const start = tl.scalar("start", { dtype: "int64" });
    const { n, count } = tl.whileLoop(
      ({ n }) => n.ne(1),
      ({ n, count }) => ({ count: count.add(1), n: tl.ifelse(n.mod(2).eq(0), n.floorDiv(2), n.mul(3).add(1)) }),
      { n: start, count: 0 },
    );
    expect(run([start], [n, count], 27).map(Number)).toEqual([1, 111]);
  });

  test("a whileLoop that needs more than its steps is an error, in its derivatives too", () => {
    const steps = tl.scalar("steps", { dtype: "int32" });
    for (const y of derivatives(power(x, { steps })).slice(0, 3)) {
      const f = tl.compile([x, steps], y, { backend });
      expect(f(3, 5).item()).toBeGreaterThan(242);
      expect(() => f(3, 4)).toThrow(/whileLoop.*the condition still holds after 4 steps/s);
      expect(() => f(3, 0)).toThrow(tl.ValueError);
    }
    const idle = tl.whileLoop(
      (c) => c.lt(0),
      (c) => c.add(1),
      x,
      { steps: 0 },
    );
    expect(run([x], [idle], 3)).toEqual([3]);
  });

  test("a whileLoop with a weight matrix, inside a scan, has derivatives that match differences", () => {
    const settle = (w) => (h, row) =>
      tl.whileLoop(
        ([time]) => time.lt(1),
        ([time, state]) => [time.add(row.at(0).abs().add(0.2)), state.matmul(w).add(row).mul(time.add(1)).tanh()],
        [0, h],
      )[1];
    const cost = (w, rows, h) => tl.reduce(settle(w), h, rows).pow(2).sum();
    expectDerivatives(cost, [wavy([2, 2]), wavy([3, 2], 2), wavy([2], 3)], backend);
  });

  test("examples that are vectorized each take their own number of steps", () => {
    const bases = tl.vector("bases");
    const each = (build) => tl.vectorize(build(x), [[x, bases]]);
    const last = each(power);
    const sums = each((base) => powers(base, { steps: 1e9 }).sum());
    const outputs = [last, each((base) => tl.grad(power(base), base)), tl.grad(last.sum(), bases)];
    expect(run([bases], [...outputs, sums, tl.grad(sums.sum(), bases)], [3, 10, 200])).toEqual([
      [243, 100, 200],
      [405, 20, 1],
      [405, 20, 1],
      [363, 110, 200],
      [547, 21, 1],
    ]);
  });

  test("a jacobian goes through a loop that stops, in both modes", () => {
    const u = tl.vector("u");
    const [, squares] = tl.whileLoop(
      ([count]) => count.lt(x),
      ([count, c]) => [count.add(1), c.mul(c)],
      [0, u],
    );
    const modes = ["forward", "reverse"].map((mode) => tl.jacobian(squares, u, { mode }).flatten());
    expect(run([u, x], modes, [2, 3], 2)).toEqual([
      [32, 0, 0, 108],
      [32, 0, 0, 108],
    ]);
  });

  test("each step of a whileLoop draws anew", () => {
    const rng = new tl.RandomStream(1);
    const [sum, squares, count] = tl.whileLoop(
      ([, , count]) => count.lt(2000),
      ([sum, squares, count]) => {
        const draw = rng.uniform();
        return [sum.add(draw), squares.add(draw.mul(draw)), count.add(1)];
      },
      [0, 0, 0],
    );
    expectClose(run([], [sum.div(count), squares.div(count)]), [1 / 2, 1 / 3], 0.02);
  });

  test("a whileLoop and its gradient can be saved", () => {
    const y = power(x);
    const f = tl.load(tl.save(tl.compile([x], [y, tl.grad(y, x)])), { backend });
    expect(f(3).map((result) => result.item())).toEqual([243, 405]);
  });
});

test("a gradient's history is as long as the steps taken", () => {
  const stored = (y, base) => loopCosts(tl.compile([x], tl.grad(y, x), { backend: js() }), base).stored;
  for (const y of [power(x), powers(x, { steps: 1e6 }).sum()]) {
    expect(stored(y, 3)).toBeLessThan(20);
    expect(stored(y, 1.01)).toBeGreaterThan(463);
  }
});

test("mistakes in a whileLoop are named", () => {
  const same = (c) => c;
  expect(() => tl.whileLoop(x.gt(0), same, x)).toThrow(/whileLoop: the condition must be a function/);
  expect(() => tl.whileLoop(same, same, tl.vector("u"))).toThrow(/the condition must be a scalar/);
  expect(() => tl.whileLoop(same, () => [x, x], x)).toThrow(/the next carry must be a tensor/);
  expect(() => tl.whileLoop(same, same, x, { steps: -1 })).toThrow(/steps cannot be negative/);
  expect(() => tl.whileLoop(same, same, x, { reverse: true })).toThrow(/reverse/);
  expect(() => tl.whileLoop(() => {}, same, x)).toThrow(/the condition must return/);
});
