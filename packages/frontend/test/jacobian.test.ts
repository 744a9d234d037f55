import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../test/support/backends.ts";
import { watched } from "./support/watch.ts";

const ramp = (length) => Float64Array.from({ length }, (_, i) => (i + 1) / length);
const worstError = ({ data, shape }, expected) =>
  data.reduce(
    (worst, cell, i) => Math.max(worst, Math.abs(cell - expected(Math.floor(i / shape[1]), i % shape[1]))),
    0,
  );

describe.each([true, false])("with sizes known: %s", (isKnown) => {
  const vector = (name, length) => tl.tensor(name, { shape: [isKnown ? length : null] });
  const times = ramp(30_000);

  test("many results of few parameters take one forward pass", () => {
    const p = vector("p", 2);
    const t = vector("t", 30_000);
    const curve = p.at(0).mul(p.at(1).neg().mul(t).exp());
    const { results, largest, ops } = watched([p, t], tl.jacobian(curve, p), [3, 0.5], times);
    expect(results.shape).toEqual([30_000, 2]);
    expect(worstError(results, (i, j) => (j ? -3 * times[i] : 1) * Math.exp(-0.5 * times[i]))).toBeLessThan(1e-14);
    expect(largest).toBe(60_000);
    expect(ops.length).toBeLessThan(150);
  });

  test("few results of many parameters take one reverse pass", () => {
    const x = vector("x", 30_000);
    const powers = vector("powers", 2);
    const moments = x.pow(powers.reshape([-1, 1])).sum({ axis: 1 });
    const { results, largest, ops } = watched([x, powers], tl.jacobian(moments, x), times, [2, 3]);
    expect(worstError(results, (i, j) => (i + 2) * times[j] ** (i + 1))).toBeLessThan(1e-14);
    expect(largest).toBe(120_000);
    expect(ops.length).toBeLessThan(150);
  });

  // Each unit tensor makes a matrix of 151 by 151, so all at once they would make 3.4 million elements.
  const x = vector("x", 151);
  const pairs = tl.outer(x, x).sin();
  const at = ramp(151);
  const slope = (i, j) =>
    at[i] * Math.cos(at[i] * at[j]) + (i === j ? at.reduce((sum, c) => sum + c * Math.cos(at[i] * c), 0) : 0);

  test.each(["forward", "reverse"])("%s mode works in chunks", (mode) => {
    const { results, largest } = watched([x], tl.jacobian(pairs.sum({ axis: 1 }), x, { mode }), at);
    expect(results.shape).toEqual([151, 151]);
    expect(worstError(results, slope)).toBeLessThan(1e-12);
    expect(largest).toBeLessThanOrEqual(2 ** 21);
  });

  test("so does a Hessian", () => {
    const { results, largest } = watched([x], tl.hessian(tl.outer(x, x).pow(2).sum(), x), at);
    const squares = at.reduce((sum, c) => sum + c * c, 0);
    expect(worstError(results, (i, j) => 8 * at[i] * at[j] + (i === j ? 4 * squares : 0))).toBeLessThan(1e-11);
    expect(largest).toBeLessThanOrEqual(2 ** 21);
  });
});

describe.each(BACKENDS)("on $name", (backend) => {
  const x = tl.vector("x");
  const t = tl.vector("t");
  const run = (inputs, output, ...args) =>
    tl
      .compile(inputs, output, { backend })(...args)
      .toArray();

  test("one function takes either mode, and no elements", () => {
    const f = tl.compile([x, t], tl.jacobian(x.pow(2).sum().mul(t), x), { backend });
    expect(f([3], [1, 2, 3]).toArray()).toEqual([[6], [12], [18]]);
    expect(f([3, 4], [2]).toArray()).toEqual([[12, 16]]);
    expect(f([], [1, 2]).shape).toEqual([2, 0]);
    expect(f([1, 2], []).shape).toEqual([0, 2]);
  });

  test("the result has derivatives of its own", () => {
    const slopes = tl.jacobian(x.pow(3).sum().mul(t), x);
    expect(run([x, t], tl.jacobian(slopes, x), [2], [1, 2, 3])).toEqual([[[12]], [[24]], [[36]]]);
    expect(run([x, t], tl.grad(slopes.sum(), t), [1, 2], [5])).toEqual([15]);
  });

  test("a branch that is not taken stays undone", () => {
    const y = tl.ifelse(t.sum().gt(0), x.mul(t.at(5)), x.mul(2));
    expect(run([x, t], tl.jacobian(y, x), [1], [-1])).toEqual([[2]]);
  });

  test("a clipped gradient is clipped whatever the sizes", () => {
    expect(run([x, t], tl.jacobian(tl.clipGradient(x, -2, 2).mul(t), x), [1], [1, 5, -7])).toEqual([[1], [2], [-2]]);
  });

  test.each([
    ["grad", [1], [1, 2, 3]],
    ["jvp", [1, 1], [1]],
  ])("an op whose %s cannot be transposed takes the mode that it has", (rule, ...args) => {
    const doubling = { inputs: 1, types: ([type]) => [type], perform: ([v]) => [tl.array(v.data.map((c) => 2 * c))] };
    const opaque = tl.defineOp({ ...doubling, name: "opaque" });
    const twice = tl.defineOp({ ...doubling, name: "twice", [rule]: (_, [d]) => [opaque(d)] });
    const slopes = tl.jacobian(twice(x).sum().mul(t), x);
    expect(run([x, t], slopes, ...args)).toEqual(rule === "grad" ? [[2], [4], [6]] : [[2, 2]]);
    expect(() => tl.jacobian(opaque(x), x)).toThrow(/the derivative of opaque is not implemented/);
  });
});

test.each([[30], [null]])("a masked value at an infinite slope has a slope of 0, with %s rows", (rows) => {
  const x = tl.tensor("x", { shape: [1] });
  const t = tl.tensor("t", { shape: [rows] });
  const times = Array.from({ length: 30 }, (_, i) => (i % 2 ? 4 : -4));
  const masks = [tl.maximum(t.mul(x), 0), tl.where(t.gt(0), t.mul(x), 0)];
  const slopes = masks.flatMap((masked) => [masked.sqrt(), masked.pow(0.5)]).map((y) => tl.jacobian(y, x));
  // The slope of sqrt(4 x) at 1 is 1.
  for (const slope of tl.compile([x, t], slopes)([1], times))
    expect([...slope.data]).toEqual(times.map((time) => Number(time > 0)));
});
