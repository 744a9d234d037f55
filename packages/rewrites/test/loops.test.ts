import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../test/support/backends.ts";
import { expectClose, opsIn } from "./support.ts";

const a = tl.scalar("a");
const xs = tl.vector("xs");
const steps = tl.scalar("steps", { dtype: "int64" });
const scansOf = (f) => f.program.nodes.filter((node) => node.op.name === "scan");
const bodyOps = (f) => scansOf(f).flatMap((node) => opsIn(...node.op.params.body.outputs));
/** For each loop, how many values it carries, reads, and emits. */
const layoutOf = (f) =>
  scansOf(f).map(({ op: { params }, outputs }) => [
    params.carries,
    params.sequences,
    outputs.length - 1 - params.carries,
  ]);

describe.each(BACKENDS)("loops on $name", (backend) => {
  const compile = (inputs, outputs) => tl.compile(inputs, outputs, { backend });

  test("unread history, carries and inputs go", () => {
    const step = ([sum, product], [x, y]) => [[sum.add(x), product.mul(y)], sum];
    const [[sum]] = tl.scan(step, [a, a], [xs, tl.exp(xs)]);
    const f = compile([a, xs], sum);
    expect(layoutOf(f)).toEqual([[1, 1, 0]]);
    expect(opsIn(...f.program.outputs)).not.toContain("exp");
    expect(f(1, [2, 3]).item()).toBe(6);
  });

  test("an unread sequence must still have the right length", () => {
    const ys = tl.vector("ys");
    const f = compile([a, xs, ys], tl.scan((sum, [x]) => [sum.add(x), null], a, [xs, ys])[0]);
    expect(() => f(0, [1, 2], [1, 2, 3])).toThrow(/lengths/);
  });

  test("a loop that is only measured does not run, but still refuses sizes that do not fit", () => {
    const u = tl.vector("u");
    const v = tl.vector("v");
    const f = compile([u, v, steps], tl.zerosLike(tl.scan((c) => [c.add(c.dot(v)), null], u, null, { steps })[0]));
    expect(scansOf(f)).toEqual([]);
    expect(() => f([1, 2], [1, 2, 3], 1)).toThrow(/^dot: the inner sizes differ/);
    expect(f([1, 2], [1, 2, 3], 0).toArray()).toEqual([0, 0]);
  });

  test.each([
    ["a carry", (c) => [c.mul(2), c.mul(2)], {}, -1, 8],
    ["another value", (c) => [c.mul(2), c.add(10)], {}, -1, 14],
    ["a reversed loop", (c) => [c.mul(2), c.add(10)], { reverse: true }, 0, 14],
    ["a loop that stops early", (c) => [c.mul(2), c.add(10), c.ge(2)], {}, -1, 12],
  ])("the last entry of %s needs no history", (_, step, options, index, expected) => {
    const f = compile([a, steps], tl.scan(step, a, null, { steps, ...options })[1].at(index));
    expect(layoutOf(f).map(([, , emitted]) => emitted)).toEqual([0]);
    expect(f(1, 3).item()).toBe(expected);
    expect(() => f(1, 0)).toThrow(tl.IndexError);
    const fixed = compile([a], tl.scan(step, a, null, { steps: 3, ...options })[1].at(index));
    expect(layoutOf(fixed).map(([, , emitted]) => emitted)).toEqual([0]);
    expect(fixed(1).item()).toBe(expected);
  });

  test("the first entry is not taken for the last", () => {
    const [, ys] = tl.scan((c) => [c.mul(2), c], a, null, { steps });
    expect(compile([a, steps], ys.at(0))(1, 3).item()).toBe(1);
  });

  test("loops that differ only in what they emit become one", () => {
    const loop = (emit) => tl.scan((c, x) => [c.mul(x), emit(c)], a, xs);
    const f = compile([a, xs], [loop((c) => c)[1], loop((c) => c.neg())[1], loop(() => null)[0]]);
    expect(layoutOf(f)).toEqual([[1, 1, 2]]);
    expect(f(1, [2, 3]).map((value) => value.toArray())).toEqual([[1, 2], [-1, -2], 6]);
  });

  test("loops that start alike but step differently, or feed each other, stay apart", () => {
    const [sum] = tl.scan((c, x) => [c.add(x), null], a, xs);
    const [product] = tl.scan((c, x) => [c.mul(x), null], a, xs);
    const [, shares] = tl.scan((c, x) => [c.add(x), c.div(sum)], a, xs);
    const results = compile([a, xs], [sum, product, shares])(2, [3, 5]);
    expect(results.map((value) => value.toArray())).toEqual([10, 30, [0.2, 0.5]]);
  });

  test("a loop in a branch is not joined to one that always runs", () => {
    const flag = tl.scalar("flag", { dtype: "bool" });
    const loop = (emit) => tl.scan((c, x) => [c.add(x), emit(c)], a, xs);
    const risky = loop((c) => xs.at(tl.cast(c, "int64")))[1].sum();
    const f = compile([flag, a, xs], loop(() => null)[0].add(tl.ifelse(flag, risky, 0)));
    expect(f(false, 100, [1, 2]).item()).toBe(103);
    expect(() => f(true, 100, [1, 2])).toThrow(tl.IndexError);
  });

  test("work on a carry that never changes is hoisted", () => {
    const [[, sum]] = tl.scan(([k, total], x) => [[k, total.add(x.mul(tl.sin(k)))], null], [a, a], xs);
    const f = compile([a, xs], sum);
    expect(bodyOps(f)).not.toContain("sin");
    expectClose(f(1, [2, 3]).item(), 1 + 5 * Math.sin(1));
  });

  test("work that a branch guards, or that may fail in a loop of no steps, is not", () => {
    const at = tl.scalar("at", { dtype: "int64" });
    const guarded = ([k, total], x) => [[k, total.add(tl.ifelse(x.gt(5), xs.at(k), 1))], null];
    expect(compile([at, a, xs], tl.scan(guarded, [at, a], xs)[0][1])(9, 0, [1, 2]).item()).toBe(2);
    const plain = ([k, total]) => [[k, total.add(xs.at(k))], null];
    const f = compile([at, a, xs, steps], tl.scan(plain, [at, a], null, { steps })[0][1]);
    expect(f(9, 7, [1, 2], 0).item()).toBe(7);
  });

  test("an effectful op runs at every step", () => {
    let calls = 0;
    const tick = tl.defineOp({
      name: "tick",
      inputs: 1,
      effectful: true,
      types: ([x]) => [x.dtype],
      shapes: ([{ shape }]) => [shape],
      perform: ([x]) => [tl.array(x.item() + calls++)],
    });
    const [, ticks] = tl.scan((k) => [k, tick(k)], a, null, { steps: 3 });
    expect(compile([a], ticks)(10).toArray()).toEqual([10, 11, 12]);
  });

  test("products of the inputs move out as one product", () => {
    const rows = tl.matrix("rows");
    const W = tl.matrix("W");
    const step = (h, x) => [h.mul(2).add(x.matmul(W)), h.mul(2).add(x.matmul(W))];
    const f = compile([xs, rows, W], tl.scan(step, xs, rows)[1]);
    expect(bodyOps(f)).not.toContain("matmul");
    expect(
      f([1, 0], [[1], [2]], [[10, 20]])
        .toArray()
        .flat(),
    ).toEqual([12, 20, 44, 80]);
  });

  test("but not where that would store what the loop was written not to", () => {
    const rows = tl.matrix("rows");
    const W = tl.matrix("W");
    expect(bodyOps(compile([xs, rows, W], tl.scan((h, x) => [h.add(x.matmul(W)), null], xs, rows)[0]))).toContain(
      "matmul",
    );
  });

  test("a map of elementwise work leaves no loop", () => {
    const f = compile(
      [a, xs],
      tl.map((x) => x.mul(x).add(a), xs),
    );
    expect(scansOf(f)).toEqual([]);
    expect(f(1, [2, 3]).toArray()).toEqual([5, 10]);
  });

  test("a body is stabilized, in its gradient too", () => {
    const [last] = tl.scan((c) => [tl.log(tl.exp(c).add(1)), null], a, null, { steps: 2 });
    expect(compile([a], [last, tl.grad(last, a)])(800).map((value) => value.item())).toEqual([800, 1]);
  });
});
