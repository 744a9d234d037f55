import { js } from "@tensorloom/backend-js";
import {
  isNeverNegative,
  link,
  Program,
  prim,
  reapply,
  SymbolicShapes,
  size,
  sliceRange,
} from "@tensorloom/ir/internal";
import { describe, expect, test } from "vitest";
import { variable } from "./support/mocks.ts";

const run = (inputs, outputs, ...args) =>
  link(new Program({ inputs, outputs }), js())
    .call(...args)
    .map(({ data }) => Number(data[0]));

const DIFFERENCES = [
  ["(t + 5) - t", 5, ({ add }, t) => [add(t, 5), t]],
  ["(t + 2) - (t - 3)", 5, ({ add, sub }, t) => [add(t, 2), sub(t, 3)]],
  ["(t + 1) * 4 - t * 4", 4, ({ add, mul }, t) => [mul(add(t, 1), 4), mul(t, 4)]],
  ["(7 - t) - (2 - t)", 5, ({ sub }, t) => [sub(7, t), sub(2, t)]],
  ["(t + u + 1) - (u + t)", 1, ({ add }, t, u) => [add(add(t, u), 1), add(u, t)]],
  ["(t + 1) * (t - 1) - t * t", -1, ({ add, sub, mul }, t) => [mul(add(t, 1), sub(t, 1)), mul(t, t)]],
] as const;

describe.each(DIFFERENCES)("%s is %d", (_, expected, sides) => {
  test("between sizes", () => {
    const [a, b] = sides(size, ...size.shapeOf(variable("x", [null, null])));
    expect(size.sub(a, b)).toBe(expected);
  });

  test("between int64 scalars", () => {
    const difference = prim.sub(...sides(prim, variable("t", [], "int64"), variable("u", [], "int64")));
    expect(new SymbolicShapes().sizeIn(difference)).toBe(expected);
    expect(new SymbolicShapes().of(prim.iota(prim.mul(difference, difference)))).toEqual([expected ** 2]);
  });
});

test("a choice between sizes follows a comparison that is settled", () => {
  const length = size.of(variable("x"), 0);
  const held = prim.sizeVariable(length);
  expect(new SymbolicShapes().sizeIn(prim.where(prim.eq(held, -1), 7, held))).toBe(length);
});

test("what is left of a sum is the size that it was made of", () => {
  const [t, k] = size.shapeOf(variable("x", [null, null]));
  expect(size.sub(size.mul(size.add(t, 1), k), size.mul(k, t))).toBe(k);
  expect(size.add(size.sub(t, 1), 1)).toBe(t);
  expect(size.add(size.add(k, 1), t)).toBe(size.add(1, size.add(t, k)));
  expect(size.floorDiv(size.add(size.mul(t, 4), 8), 4)).toBe(size.add(t, 2));
});

test("a slice is cut short at the end of its axis", () => {
  const x = variable("x");
  const [, count] = sliceRange(size.of(x, 0), { start: 2, stop: 7, step: 1 });
  const counts = [0, 3, 9].map((n) => run([x], [prim.sizeVariable(count)], new Float64Array(n))[0]);
  expect(counts).toEqual([0, 1, 5]);
});

test("int32 arithmetic that wraps keeps its value", () => {
  const t = variable("t", [], "int32");
  const hash = size.from(prim.cast(prim.mul(t, 65536), "int64"));
  const wide = size.from(prim.cast(t, "int64"));
  const sizes = [size.floorDiv(hash, 65536), size.sub(size.add(size.add(hash, wide), 1), wide)];
  expect(run([t], prim.sizeVariables(sizes), 65537)).toEqual([1, 65537]);
  const span = new SymbolicShapes().sizeIn(prim.sub(prim.cast(prim.add(t, 5), "int64"), prim.cast(t, "int64")));
  expect(run([t], [prim.sizeVariable(span)], 2 ** 31 - 3)).toEqual([5 - 2 ** 32]);
});

test("numbers too large to be exact do not cancel", () => {
  const t = variable("t", [], "int64");
  const difference = prim.sub(prim.add(t, 2n ** 60n + 1n), prim.add(t, 2n ** 60n));
  expect(run([t], [prim.sizeVariable(new SymbolicShapes().sizeIn(difference))], 3)).toEqual([1]);
});

test("a size keeps the check that guards it", () => {
  const t = variable("t", [], "int64");
  const checked = prim.check(t, prim.lt(0, t), { error: "value", message: "not positive" });
  const [length] = new SymbolicShapes().of(prim.iota(checked));
  expect(() => run([t], [prim.sizeVariable(length)], 0)).toThrow("not positive");
});

test("a loop's shapes follow comparisons, choices and remainders", () => {
  const x = variable("x", [7]);
  const { emitted } = prim.loop({ steps: 2, carries: [variable("c")] }, ([c]) => {
    const n = prim.sizeVariable(size.of(c, 0));
    return { carries: [c], emitted: [prim.iota(prim.where(prim.lt(n, 5), n, prim.neg(prim.mod(n, -4))))] };
  });
  const node = emitted[0].owner;
  expect(reapply(node, node.inputs.with(2, x))[1].type.shape).toEqual([2, 1]);
});

test("a chain of 100,000 additions cancels", () => {
  const t = variable("t", [], "int64");
  let end = t;
  for (let i = 0; i < 100_000; i++) end = prim.add(end, 1);
  expect(new SymbolicShapes().sizeIn(prim.sub(end, t))).toBe(100_000);
});

test("random expressions keep the values that the reference backend gives their graphs", () => {
  let state = 1;
  const below = (n) => {
    state = (state * 48271) % 2147483647;
    return state % n;
  };
  const names = ["add", "sub", "add", "sub", "sub", "mul", "floorDiv", "mod", "maximum", "minimum"];
  for (let round = 0; round < 300; round++) {
    const x = variable("x");
    const inputs = [variable("t", [], "int64"), variable("u", [], "int32"), x];
    const pool = [inputs[0], prim.cast(inputs[1], "int64"), prim.sizeVariable(size.of(x, 0))];
    const pick = () => pool[below(pool.length)];
    const operand = () => (below(3) ? pick() : below(9) - 4);
    for (let step = 0; step < 12; step++) {
      const test = () => prim[["lt", "le", "eq", "ne"][below(4)]](pick(), operand());
      pool.push(below(8) ? prim[names[below(names.length)]](pick(), operand()) : prim.where(test(), pick(), operand()));
    }
    const shapes = new SymbolicShapes();
    const inferred = pool.map((held) => shapes.sizeIn(held));
    const args = [below(13) - 6, below(13) - 6, new Float64Array(below(5))];
    const values = run(inputs, pool, ...args);
    expect(run(inputs, prim.sizeVariables(inferred), ...args)).toEqual(values);
    expect(run(inputs, prim.sizeVariables(pool.map(size.from)), ...args)).toEqual(values);
    expect(values.filter((value, i) => value < 0 && isNeverNegative(size.from(pool[i])))).toEqual([]);
  }
});
