// Loops that read and write parts of large tensors. Their costs are counted in elements, never timed.
import { js } from "@tensorloom/backend-js";
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";
import { expectClose, expectDerivatives, wavy } from "../support/differences.ts";
import { loopCosts } from "../support/loop-costs.ts";

const STEPS = 6;
const ints = (values) => tl.constant(values, { dtype: "int64" });
const mix = (c, y) =>
  c
    .mul(0.5)
    .add(y.mul(c.add(2)).mul(0.1))
    .sin();
const over = (step, init, options?) => tl.reduce(step, init, tl.arange(1, STEPS + 1), options);
const upTo = (count, step, init) => tl.reduce(step, init, tl.arange(count));
const square = (v) => v.reshape([tl.sqrt(v.shape[0]).astype("int64"), -1]);
const total = (s) => s.mul(s).sum();
const order = ints([3, 0, 7, 3, -1, 2, 5, 5]);
const isOdd = (t) => t.mod(2).eq(1);
const next = (s, v, t) => s.at(t).set(mix(s.at(t.sub(1)), v.at(t)));
const before = (s, t) => s.at(tl.slice(0, t));
const five = (t) => tl.slice(t, t.add(5));
const updating = (place, start) => total(over((m, t) => m.at(...place(t)).set(m.at(...place(t.sub(1))).sin()), start));

/** Each takes a vector whose length is a square. */
const PROGRAMS = {
  "v[t]": (v) => over((c, t) => mix(c, v.at(t)), 0.1),
  "v[t] and v[t - 1]": (v) => over((c, t) => mix(c, v.at(t).mul(v.at(t.sub(1)))), 0.1),
  "v[idx[t]]": (v) => over((c, t) => mix(c, v.at(order.at(t))), 0.1),
  "v[t + [0, 1, 1]]": (v) => over((c, t) => mix(c, total(v.at(t.add(ints([0, 1, 1]))))), 0.1),
  "rows m[t]": (v) => {
    const m = tl.stack([v, v.cos()], { axis: 1 });
    return over((c, t) => mix(c, m.at(t).prod()), 0.1);
  },
  "m[i, j]": (v) => {
    const m = square(v);
    return over((c, t) => mix(c, m.at(t, order.at(t))), 0.1);
  },
  "v[t:t + 5]": (v) => over((c, t) => mix(c, total(v.at(five(t)))), 0.1),
  "v[:t]": (v) => over((c, t) => mix(c, total(before(v, t))), 0.1),
  "v[t] in branches": (v) =>
    over((c, t) => tl.ifelse(isOdd(t), mix(c, v.at(t)), tl.ifelse(t.gt(2), c.mul(v.at(t.add(1))), c)), 0.1),
  "v[t + u] in a nested loop": (v) => over((c, t) => upTo(t, (d, u) => mix(d, v.at(t.add(u))), c.mul(v.at(t))), 0.1),
  "v[t + start], vectorized over the starts": (v) => {
    const start = tl.scalar("start", { dtype: "int64" });
    const one = over((c, t) => mix(c, v.at(t.add(start))), 0.1);
    return total(tl.vectorize(one, [[start, ints([0, 2, 2])]]));
  },
  "v[t] until a condition": (v) =>
    tl.whileLoop(
      ([t]) => t.lt(STEPS),
      ([t, c]) => [t.add(1), mix(c, v.at(t))],
      [0, 0.1],
    )[1],
  "s[t] = ...": (v) => total(over((s, t) => next(s, v, t), v.cos())),
  "s[t] = ..., in reverse": (v) => total(over((s, t) => next(s, v, t), v.cos(), { reverse: true })),
  "two increments": (v) =>
    total(
      over((r, t) => {
        const d = tl.sigmoid(r.at(t).sub(r.at(order.at(t))));
        return r.at(t).inc(d).at(order.at(t)).inc(d.neg());
      }, v),
    ),
  "s[[i, j, i]] = ...": (v) =>
    total(
      over((s, t) => {
        const places = tl.stack([t, order.at(t), t]);
        return s.at(places).set(s.at(places).mul([1, 2, 3]).sin());
      }, v),
    ),
  "m[i, j] = ...": (v) => total(over((m, t) => m.at(t, 2).set(mix(m.at(t.sub(1), 2), m.at(1, t))), square(v))),
  "m[i, j] of a computed matrix": (v) => {
    const m = square(v).cos();
    return over((c, t) => mix(c, m.at(t, order.at(t))), 0.1);
  },
  "m[i:i + 5, j] = ...": (v) => updating((t) => [five(t), t.neg()], square(v)),
  "m[t] = ...": (v) =>
    total(over((m, t) => m.at(t).set(m.at(t.sub(1)).mul(m.at(t)).sin()), tl.stack([v, v.cos()], { axis: 1 }))),
  "s[t:t + 5] = ...": (v) => total(over((s, t) => s.at(five(t)).set(s.at(five(t.sub(1))).sin()), v)),
  "s[t] from s[:t]": (v) => total(over((s, t) => s.at(t).set(total(before(s, t)).sin()), v)),
  "m[t, 0] from m[t - 1, :t]": (v) =>
    total(over((m, t) => m.at(t, 0).inc(total(m.at(t.sub(1), tl.slice(0, t))).sin()), square(v))),
  "s[t] = ... in a branch": (v) => total(over((s, t) => tl.ifelse(s.at(t).gt(0), next(s, v, t), s), v.mul(1.1))),
  "two writes and a prefix in nested branches": (v) =>
    total(
      over((s, t) => {
        const twice = next(next(s, v, t), v, t.add(1));
        return tl.ifelse(isOdd(t), twice, tl.ifelse(t.gt(2), s.at(0).inc(total(before(s, t)).sin()), s));
      }, v),
    ),
  "a read that two branches share": (v) => {
    const [last, ys] = tl.scan(
      (s, t) => {
        const x = s.at(t.add(1));
        return [next(s, v, t), tl.ifelse(isOdd(t), x.sin(), 0).add(tl.ifelse(t.gt(3), x.exp(), 1))];
      },
      v,
      tl.arange(1, STEPS + 1),
    );
    return total(last).add(total(ys));
  },
  "a branch that guards an index": (v) =>
    total(over((s, t) => s.at(t).set(tl.ifelse(t.lt(2), s.at(t.mul(t).mul(t).mul(t).mul(t)).sin(), v.at(t))), v)),
  "writes in a nested loop": (v) => total(over((s, t) => upTo(3, (r, u) => next(r, v, t.add(u)), s), v)),
  "writes in a triangular loop": (v) => total(over((s, t) => upTo(t, (r, u) => next(r, v, u.add(1)), s), v)),
  "a nested loop that reads the carry": (v) =>
    total(over((s, t) => s.at(t).set(upTo(t, (c, u) => mix(c, s.at(u)), 0.1)), v)),
  "windows in a nested loop in a branch": (v) => {
    const inner = (r, u) => r.at(u).inc(total(r.at(five(u))).sin());
    return total(over((s, t) => tl.ifelse(isOdd(t), upTo(2, inner, s), s), v));
  },
  "writes in a nested whileLoop": (v) => {
    const sweep = (s, t) =>
      tl.whileLoop(
        ([u]) => u.lt(t.mod(3)),
        ([u, r]) => [u.add(1), next(r, v, t.add(u))],
        [0, s],
      )[1];
    return total(over(sweep, v));
  },
};

/** The cost, and its derivatives along one direction: each mode of each mode, and reverse mode three times. */
function derivativesOf(cost, v, direction) {
  const reverse = (y) => tl.grad(y, v).mul(direction).sum();
  const forward = (y) => tl.jvp(y, v, direction);
  const first = [reverse(cost), forward(cost)];
  const second = first.flatMap((y) => [reverse(y), forward(y)]);
  return [cost, ...first, ...second, reverse(second[0])];
}

/** For each of those derivatives, the position of what it is the derivative of. */
const DERIVED_FROM = [0, 0, 1, 1, 2, 2, 3];

const compiled = (inputs, outputs) => tl.compile(inputs, outputs, { backend: js() });

/** How many elements the function copies whole when it is called. */
function elementsCopied(f, ...args) {
  const copy = vi.spyOn(tl.NDArray.prototype, "copy");
  f(...args);
  const sizes = copy.mock.contexts.map(({ size }) => size);
  copy.mockRestore();
  return sizes.reduce((sum, size) => sum + size, 0);
}

describe.each(Object.entries(PROGRAMS))("%s", (_, cost) => {
  const v = tl.vector("v");
  const direction = tl.vector("direction");
  // Building and compiling take nearly all the time, so the tests share them.
  let outputs: tl.Variable[];
  let f: ReturnType<typeof compiled>;
  beforeAll(() => {
    outputs = derivativesOf(cost(v), v, direction);
    f = compiled([v, direction], outputs);
  });

  test("has derivatives that match differences, up to the third order", () => {
    const [point, along] = [wavy([144]), wavy([144], 2)];
    const h = 1e-5;
    const moved = (t) => point.data.map((x, k) => x + t * along.data[k]);
    const [here, ahead, behind] = [0, h, -h].map((t) => f(moved(t), along));
    for (const [i, source] of DERIVED_FROM.entries()) {
      expectClose(here[i + 1], (ahead[source].item() - behind[source].item()) / (2 * h), 1e-6);
    }
  });

  test("has the same derivatives on wasm, up to the second order", () => {
    const args = [wavy([144]), wavy([144], 2)];
    const expected = f(...args);
    const results = tl.compile([v, direction], outputs.slice(0, -1), { backend: wasm() })(...args);
    for (const [i, result] of results.entries()) expectClose(result, expected[i]);
  });

  test("costs no more a step for a larger tensor, in derivatives up to the third order", () => {
    const [small, large] = [144, 1600].map((n) => loopCosts(f, wavy([n]), wavy([n], 2)));
    expect(large.largest).toBe(small.largest);
  });

  test("does the same where the size is known, also without rewrites", () => {
    const [small, large] = [144, 1600].map((n) => {
      const u = tl.tensor("u", { shape: [n] });
      const y = cost(u);
      const both = [tl.grad(y, u), tl.jvp(y, u, u)];
      const modes = ["fast_run", new tl.Mode({ including: [] })];
      return modes.map((mode) => loopCosts(tl.compile([u], both, { backend: js(), mode }), wavy([n])).largest);
    });
    expect(large).toEqual(small);
  });
});

test("m[i, idx] = ... has derivatives that match differences, and once rewritten they cost no row", () => {
  const cost = (u) => updating((t) => [t, t.add(ints([0, -7, 0]))], square(u));
  expectDerivatives(cost, [wavy([144])], js());
  const v = tl.vector("v");
  const f = compiled([v], tl.grad(cost(v), v));
  expect(loopCosts(f, wavy([1600])).largest).toBe(loopCosts(f, wavy([144])).largest);
});

describe("m[i, j] outside a loop", () => {
  const v = tl.vector("v");
  const [i, j] = ["i", "j"].map((name) => tl.scalar(name, { dtype: "int64" }));

  test("computes one element of elementwise work", () => {
    // The whole product has 10^10 elements.
    const f = compiled([v, i, j], tl.outer(v, v).at(i, j));
    expect(
      f(
        Float64Array.from({ length: 1e5 }, (_, k) => k),
        3,
        -1,
      ).item(),
    ).toBe(299997);
  });

  test("of a loop's last row stores no other row", () => {
    const [, rows] = tl.scan((c) => [c.add(1), c.add(1)], v, null, { steps: 100 });
    const f = compiled([v, j], rows.at(-1, j));
    expect(f([1, 2], 1).item()).toBe(102);
    expect(loopCosts(f, [1, 2], 1).stored).toBeLessThan(10);
  });
});

describe("a loop that fills a vector", () => {
  const v = tl.vector("v");
  const steps = tl.scalar("steps", { dtype: "int64" });
  const filled = (step) => total(tl.reduce(step, v, tl.arange(1, steps)));
  const STEP_KINDS = {
    "from the last element": (s, t) => next(s, v, t),
    "from all before it": (s, t) => s.at(t).set(before(s, t).sin().mean()),
    "in a branch": (s, t) => tl.ifelse(isOdd(t), next(s, v, t), s),
    "in a nested loop": (s, t) => upTo(2, (r) => next(r, v, t), s),
    "by two entries, each read after the other is written": (s, t) => {
      const first = s.at(t).inc(s.at(0).sin());
      return first.at(0).set(s.at(t).mul(first.at(t.sub(1))));
    },
  };

  test.each(Object.entries(STEP_KINDS))("%s stores a few numbers a step, and js copies nothing", (_, step) => {
    const f = compiled([v, steps], tl.grad(filled(step), v));
    const start = wavy([400]);
    const [short, long] = [10, 110].map((count) => ({
      stored: loopCosts(f, start, count).stored,
      copied: elementsCopied(f, start, count),
    }));
    expect(long.stored - short.stored).toBeLessThan(100 * 12);
    expect(long.copied).toBe(short.copied);
    expect(start).toEqual(wavy([400]));
  });

  test("from the whole vector stores only what it overwrites, and has derivatives that match differences", () => {
    const f = compiled(
      [v, steps],
      tl.grad(
        filled((s, t) => s.at(t).set(s.dot(v).mul(0.01).sin())),
        v,
      ),
    );
    const [short, long] = [10, 110].map((count) => loopCosts(f, wavy([400]), count).stored);
    expect(long - short).toBeLessThan(100 * 12);
    const cost = (u) => total(over((s, t) => s.at(ints([0, 2, 0]).add(t)).inc(s.dot(u).mul(0.1).sin()), u));
    expectDerivatives(cost, [wavy([40])], js());
  });

  test.each(BACKENDS)("leaves a version that is still needed as it was, on $name", (backend) => {
    const step = ([s, old], t) => {
      const written = s.at(t).inc(1);
      const branch = written.at(0).inc(old.sum());
      return [[branch, written], s];
    };
    const [last, seen] = tl.scan(step, [v, v], tl.arange(3));
    const results = tl.compile([v], [...last, seen], { backend })([1, 2, 3]);
    expect(results.map((result) => result.toArray())).toEqual([
      [29, 3, 4],
      [15, 3, 4],
      [
        [1, 2, 3],
        [8, 2, 3],
        [15, 3, 3],
      ],
    ]);
  });

  test("with checkpoints still stores only the carries between runs", () => {
    const h = tl.vector("h");
    const step = ([s, state], t) => [s.at(t.mod(40)).inc(state.sum()), state.mul(s.at(0)).sin()];
    const [plain, bounded] = [undefined, 20].map((checkpoint) => {
      const [s] = tl.reduce(step, [v, h], tl.arange(400), { checkpoint });
      const f = compiled([v, h], tl.grad(total(s), h));
      const args = [wavy([40]), wavy([200])];
      return { value: f(...args), stored: loopCosts(f, ...args).stored };
    });
    expect(bounded.stored).toBeLessThan(plain.stored / 10);
    expectClose(bounded.value, plain.value, 1e-12);
  });
});

describe.each(BACKENDS)("m[i, j] on $name", (backend) => {
  const m = tl.matrix("m");
  const [i, j] = ["i", "j"].map((name) => tl.scalar(name, { dtype: "int64" }));
  const grid = [
    [1, 2, 3],
    [4, 5, 6],
  ];
  const run = (output, ...place) =>
    tl
      .compile([m, i, j], output, { backend })(grid, ...place)
      .toArray();

  test("counts from the end, and clamps a slice to its own row", () => {
    expect(run(m.at(i, j), -1, -3)).toBe(4);
    expect(run(m.at(i, tl.slice(j, 9)), 0, 1)).toEqual([2, 3]);
    expect(run(m.at(i, tl.slice(j, null, -2)), 1, 5)).toEqual([6, 4]);
    expect(run(m.at(i, tl.slice(j, null)).set(0).flatten(), -2, 2)).toEqual([1, 2, 0, 4, 5, 6]);
  });

  test("takes a part of a column, and a list from a row", () => {
    expect(run(m.at(tl.slice(i, 9), j), 0, -1)).toEqual([3, 6]);
    expect(run(m.at(tl.slice(i, null, -1), j), 1, 1)).toEqual([5, 2]);
    expect(run(m.at(tl.slice(i, null), j), 2, 1)).toEqual([]);
    expect(run(m.at(tl.slice(i, null), j).inc(10).flatten(), -1, 0)).toEqual([1, 2, 3, 14, 5, 6]);
    expect(run(m.at(i, j.add(ints([0, -3]))), -1, 1)).toEqual([5, 5]);
    expect(
      run(
        m
          .at(i.add(ints([1, 0])), j)
          .set([7, 8])
          .flatten(),
        0,
        -1,
      ),
    ).toEqual([1, 2, 8, 4, 5, 7]);
  });

  test("checks each index against its own axis", () => {
    expect(() => run(m.at(tl.slice(i, 1), j), 0, 3)).toThrow("index 3 is out of range for an axis of size 3");
    expect(() => run(m.at(i, j.add(ints([0, 1]))), 0, 2)).toThrow("index 3 is out of range for an axis of size 3");
    expect(() => run(m.at(i, j.add(ints([0, 1]))), -3, 0)).toThrow("index -3 is out of range for an axis of size 2");
    expect(() => run(m.at(i, j), 0, 3)).toThrow("index 3 is out of range for an axis of size 3");
    expect(() => run(m.at(i, j).set(0), 1, -4)).toThrow("index -4 is out of range for an axis of size 3");
    expect(() => run(m.at(i, tl.slice(0, j)), 2, 0)).toThrow(tl.IndexError);
  });
});
