import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";
import { allNodes, link } from "@tensorloom/ir";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";
import { expectClose, expectDerivatives, wavy } from "../support/differences.ts";

const loopsOf = (f) => allNodes(f.program.nodes).filter((node) => node.op.name === "scan");

describe.each(BACKENDS)("scan on $name", (backend) => {
  const run = (inputs, outputs, ...args) =>
    tl
      .compile(inputs, outputs, { backend })(...args)
      .map((r) => r.toArray());

  test("carries, sequences and outputs may be records", () => {
    const u = tl.vector("u");
    const w = tl.scalar("w");
    const [last, ys] = tl.scan(
      ({ sum, count }, { a, b }) => [{ count: count.add(1), sum: sum.add(a.mul(b).mul(w)) }, { before: sum }],
      { sum: 0, count: 0 },
      { a: u, b: [1, 10, 100] },
    );
    expect([last.sum.type.dtype, last.count.type.dtype]).toEqual(["float64", "int64"]);
    expect(run([u, w], [last.sum, last.count, ys.before], [1, 2, 3], 2)).toEqual([642, 3, [0, 2, 42]]);
  });

  test("zero steps keep shapes and the initial carry", () => {
    const xs = tl.matrix("xs");
    const h = tl.vector("h");
    const [last, ys] = tl.scan((c, x) => [c.mul(x), c.add(x)], h, xs);
    const f = tl.compile([xs, h], [last, ys, ...tl.grad(last.sum().add(ys.sum()), [xs, h])], { backend });
    const [carry, stack, dxs, dh] = f(tl.array([], { shape: [0, 3] }), [1, 2, 3]);
    expect([carry.toArray(), stack.shape, dxs.shape, dh.toArray()]).toEqual([
      [1, 2, 3],
      [0, 3],
      [0, 3],
      [1, 1, 1],
    ]);
  });

  test.each(["fast_run", "fast_compile", "debug"])("zero steps raise no error of the step's in %s", (mode) => {
    const xs = tl.vector("xs");
    const w = tl.matrix("w");
    const at = tl.scalar("at", { dtype: "int32" });
    const [total, ys] = tl.scan((c, x) => [c.add(x.div(xs.max())).add(xs.at(0)), w.at(at).mul(x)], 7, xs);
    const f = tl.compile([xs, w, at], [total, ys, tl.grad(total.add(ys.sum()), w)], { backend, mode });
    const [carry, stack, dw] = f([], [[1, 2, 3]], 5);
    expect([carry.item(), stack.shape, dw.toArray()]).toEqual([7, [0, 3], [[0, 0, 0]]]);
    expect(f([2, 4], [[1, 2]], 0).map((r) => r.toArray())).toEqual([
      12.5,
      [
        [2, 4],
        [4, 8],
      ],
      [[6, 6]],
    ]);
    expect(() => f([2, 4], [[1, 2]], 5)).toThrow(tl.IndexError);
  });

  test("an array of numbers starts several carries or one tensor, as the step uses it", () => {
    const u = tl.vector("u");
    const [pair] = tl.scan(([a, b], x) => [[b, a.add(x)], null], [0, 1], u);
    const [vector] = tl.scan((c, x) => [c.add(x), null], [0, 1], u);
    const [mixed] = tl.scan(([c, n], x) => [[tl.mul(c, x), n.add(1)], null], [[1, 2], 0], u);
    const [matrix] = tl.scan(
      (c) => [tl.matmul(c, c), null],
      [
        [1, 1],
        [0, 1],
      ],
      u,
    );
    expect(run([u], [...pair, vector, ...mixed, matrix], [2, 3])).toEqual([
      2,
      4,
      [5, 6],
      [6, 12],
      2,
      [
        [1, 4],
        [0, 1],
      ],
    ]);
    expect(() => tl.scan((c) => [c.add([1, 2, 3]), null], [0, 1], u)).toThrow(tl.ShapeError);
    expect(() => tl.scan((c) => [c, null], 0, { steps: 3 })).toThrow(/options come after the sequences/);
  });

  test.each([undefined, 1, 3])("an early stop does not shift gradients (checkpoint %s)", (checkpoint) => {
    const u = tl.vector("u");
    const step = (sum, x) => [sum.add(x.pow(2)), x, sum.add(x.pow(2)).gt(4)];
    const [total, seen] = tl.scan(step, 0, u, { checkpoint });
    expect(run([u], [total, seen, tl.grad(total, u)], [1, 2, 3, 4])).toEqual([5, [1, 2], [2, 4, 0, 0]]);
    const [back, tail] = tl.scan(step, 0, u, { checkpoint, reverse: true });
    expect(run([u], [back, tail, tl.grad(back, u)], [4, 3, 2, 1])).toEqual([5, [2, 1], [0, 0, 4, 2]]);
  });

  test("rows after an early stop stay out of a weight's gradient", () => {
    const xs = tl.matrix("xs");
    const w = tl.matrix("w");
    const [total] = tl.scan((sum, x) => [sum.add(x.matmul(w).sum()), null, x.sum().gt(5)], 0, xs);
    expect(
      run(
        [xs, w],
        [tl.grad(total, w)],
        [
          [1, 2],
          [3, 4],
          [NaN, NaN],
        ],
        [[1], [1]],
      ),
    ).toEqual([[[4], [6]]]);
  });

  test("the number of steps may be symbolic", () => {
    const x = tl.scalar("x");
    const k = tl.scalar("k", { dtype: "int32" });
    const power = tl.reduce((p) => p.mul(x), 1, null, { steps: k });
    const derivatives = [power];
    for (let order = 0; order < 4; order++) derivatives.push(tl.grad(derivatives[order], x));
    const f = tl.compile([x, k], derivatives, { backend });
    expect(f(2, 5).map((r) => r.item())).toEqual([32, 80, 160, 240, 240]);
    expect(f(2, 0).map((r) => r.item())).toEqual([1, 0, 0, 0, 0]);
    expect(() => f(2, -1)).toThrow(/negative/);
  });

  test("steps takes the start of longer sequences, and lengths must otherwise agree", () => {
    const a = tl.vector("a");
    const b = tl.vector("b");
    const firstTwo = tl.compile(
      [a],
      tl.map((x) => x.neg(), a, { steps: 2 }),
      { backend },
    );
    expect(firstTwo([1, 2, 3]).toArray()).toEqual([-1, -2]);
    expect(() => firstTwo([1])).toThrow(/2 steps were asked for, but a sequence has only 1/);
    expect(() => run([a, b], [tl.map(([x, y]) => x.add(y), [a, b])], [1, 2], [1, 2, 3])).toThrow(/lengths/);
  });

  test("taps reach back in states and in sequences", () => {
    const [, fibonacci] = tl.recurrence(([a, b]) => a.add(b), [0, 1], null, { steps: 6 });
    const u = tl.vector("u");
    const spans = tl.map(([before, after]) => after.sub(before), tl.taps(u, [-2, 1]));
    expect(run([u], [fibonacci, spans], [1, 4, 9, 16, 25])).toEqual([
      [1, 2, 3, 5, 8, 13],
      [15, 21],
    ]);
    expect(run([u], [spans], [1])).toEqual([[]]);
  });

  test("a scalar start grows to the shape of the rows", () => {
    const xs = tl.matrix("xs");
    expect(
      run(
        [xs],
        [tl.reduce((sum, x) => sum.add(x), 0, xs)],
        [
          [1, 2],
          [3, 4],
        ],
      ),
    ).toEqual([[4, 6]]);
  });

  const rnn = (options) => (w, xs, h0) => {
    const step = (h, x) => {
      const next = h.matmul(w).add(x).tanh();
      return [next, next.mul(h).sum()];
    };
    const [last, ys] = tl.scan(step, h0, xs, options);
    return last
      .pow(2)
      .sum()
      .add(ys.mul([1, 2, 3, 4, 5]).sum());
  };
  test.each([{}, { reverse: true }, { checkpoint: 3, reverse: true }])(
    "derivatives of a recurrent network with %o",
    (options) => {
      expectDerivatives(rnn(options), [wavy([3, 3]), wavy([5, 3], 2), wavy([3], 3)], backend);
    },
  );

  test("derivatives of nested loops, with branches and a carry that becomes active late", () => {
    const cost = (xs, w) => {
      const inner = (c, x) => tl.ifelse(x.gt(0), c.mul(x).sin().add(w), c.mul(w));
      const [a, b] = tl.reduce(([a, b], row) => [tl.reduce(inner, b, row), a.mul(b).add(0.5)], [0.3, 0.7], xs);
      return a.mul(b);
    };
    expectDerivatives(cost, [wavy([3, 4]), 0.8], backend);
  });

  test("derivatives when sizes change from step to step", () => {
    const cost = (u) =>
      tl.reduce(
        (sum, t) => sum.add(u.at(tl.slice(0, t)).exp().sum().log().mul(sum.cos())),
        0.1,
        tl.constant([1, 3, 2], { dtype: "int64" }),
      );
    expectDerivatives(cost, [wavy([3])], backend);
  });
});

describe("scan", () => {
  test("a plain number does not widen a float32 loop", () => {
    const xs = tl.vector("xs", { dtype: "float32" });
    for (const start of [0, 0.5]) {
      expect(tl.reduce((c, x) => c.mul(0.5).add(x), start, xs).type.dtype).toBe("float32");
    }
  });

  test("a whole number becomes a float for a step that differentiates in it", () => {
    const minimum = tl.reduce((x) => x.sub(tl.grad(x.sub(3).pow(2), x).mul(0.25)), 0, null, { steps: 3 });
    expect(minimum.eval().item()).toBe(2.625);
  });

  test("a recurrent network's gradient stores one history and multiplies once a step each way", () => {
    const w = tl.matrix("w");
    const xs = tl.matrix("xs");
    const h0 = tl.vector("h0");
    const last = tl.reduce((h, x) => h.matmul(w).add(x).tanh(), h0, xs);
    const cost = last.mul(last).sum();
    const loops = loopsOf(tl.compile([w, xs, h0], [cost, tl.grad(cost, w)]));
    const products = (loop) => loop.op.params.body.nodes.filter((node) => node.op.name === "matmul").length;
    const stacks = (loop) => loop.outputs.length - loop.op.params.carries - 1;
    expect(loops.map((loop) => [products(loop), stacks(loop)])).toEqual([
      [1, 1],
      [1, 1],
    ]);
  });

  const measured = (inputs, output, ...args) => {
    const runner = link(tl.compile(inputs, output).program, wasm(), { fallback: false });
    return { value: runner.call(...args)[0], bytes: runner.bytes };
  };

  test("a million steps with only the last state asked for keep no history", () => {
    const x = tl.scalar("x");
    const [last] = tl.scan((c) => [c.add(x), c], 0, null, { steps: 1e6 });
    for (const [output, expected] of [
      [last, 5e5],
      [tl.grad(last, x), 1e6],
    ]) {
      const { value, bytes } = measured([x], output, 0.5);
      expect([value.item(), bytes < 1e5]).toEqual([expected, true]);
    }
  });

  test("checkpoints bound the memory of a gradient", () => {
    const h = tl.vector("h");
    const [plain, bounded] = [undefined, 100].map((checkpoint) => {
      const last = tl.reduce((c) => c.sin(), h, null, { steps: 10_000, checkpoint });
      return measured([h], tl.grad(last.sum(), h), wavy([64]));
    });
    expect(bounded.bytes).toBeLessThan(plain.bytes / 20);
    expectClose(bounded.value, plain.value, 1e-14);
  });

  test("work that is the same at every step is done before the loop", () => {
    const u = tl.vector("u");
    const w = tl.vector("w");
    const { body } = tl.reduce((c, x) => c.mul(w.exp().sum()).add(x), 0.5, u).owner.op.params;
    expect(body.nodes.map((node) => node.op.name)).toEqual(["mul", "add"]);
  });

  test("checkpoints change no value", () => {
    const u = tl.vector("u");
    const results = [undefined, 4].map((checkpoint) => {
      const last = tl.reduce((c, x) => c.mul(x).cos(), 0.5, u, { checkpoint });
      return tl.grad(last, u).eval([[u, wavy([10])]]);
    });
    expectClose(results[1], results[0], 1e-14);
  });

  test("mistakes are named", () => {
    const u = tl.vector("u");
    expect(() => tl.scan((c) => c, 0, u)).toThrow(/scan: the step must return \[carry, y\]/);
    expect(() => tl.scan((c) => [c, null], 0, null)).toThrow(/give the number of \{ steps \}/);
    expect(() => tl.scan(({ a }) => [{ b: a }, null], { a: 0 }, u)).toThrow(/the next carry must be \{ a \}/);
    expect(() => tl.scan((c) => [c.sum(), null], u, u)).toThrow(/starts as float64\[\?\] but becomes float64/);
    expect(() => tl.scan((c) => [c, null, u.gt(0)], 0, u)).toThrow(/the stop condition must be a scalar/);
  });
});
