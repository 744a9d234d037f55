import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";
import { expectClose, expectDerivatives } from "../support/differences.ts";

describe.each(BACKENDS)("ifelse on $name", (backend) => {
  test("the branch not taken adds nothing to derivatives of any order", () => {
    const x = tl.scalar("x");
    const y = tl.ifelse(x.gt(0), x.add(1), x.exp());
    const slope = tl.grad(y, x);
    const f = tl.compile([x], [y, slope, tl.jvp(y, x, 1), tl.grad(slope, x), tl.jvp(slope, x, 1)], { backend });
    expect(f(1000).map((r) => r.item())).toEqual([1001, 1, 1, 0, 0]);
    expect(f(0).map((r) => r.item())).toEqual([1, 1, 1, 1, 1]);
  });

  test("a value that the condition reads is still lazy in the gradient", () => {
    const x = tl.scalar("x");
    const big = x.exp();
    expect(
      tl
        .compile([x], tl.grad(tl.ifelse(big.gt(1e300), x, big), x), { backend })(1000)
        .item(),
    ).toBe(1);
  });

  test("an error in the branch not taken is not raised, inside a loop either", () => {
    const u = tl.vector("u");
    const picks = tl.vector("picks", { dtype: "int64" });
    const total = tl.reduce((sum, i) => sum.add(tl.ifelse(i.lt(3), u.at(i).pow(2), 0)), 0, picks);
    const f = tl.compile([u, picks], [total, tl.grad(total, u)], { backend });
    expect(f([1, 2, 3], [2, 7, 0]).map((r) => r.toArray())).toEqual([10, [2, 0, 6]]);
  });

  test("branches may be records, and differ in dtype and size", () => {
    const c = tl.scalar("c", { dtype: "bool" });
    const a = tl.vector("a");
    const b = tl.vector("b");
    const { v, n } = tl.ifelse(c, { v: a.mul(2), n: 1 }, { n: b.sum(), v: b });
    const f = tl.compile([c, a, b], [v, n, ...tl.grad(v.sum().add(n), [a, b])], { backend });
    expect(f(true, [1], [3, 4]).map((r) => r.toArray())).toEqual([[2], 1, [2], [0, 0]]);
    expect(f(false, [1], [3, 4]).map((r) => r.toArray())).toEqual([[3, 4], 7, [0], [2, 2]]);
  });

  test.each([
    [0.4, 0.9],
    [0.9, 0.4],
    [-0.3, 0.2],
  ])("derivatives of nested branches at (%s, %s)", (...point) => {
    const cost = (x, y) => {
      const shared = x.mul(y).sin();
      const inner = tl.ifelse(x.gt(y), shared.mul(x), y.exp());
      return tl.ifelse(x.gt(0), inner.pow(2), shared).mul(tl.ifelse(y.gt(0.5), shared, x));
    };
    expectDerivatives(cost, point, backend);
  });

  test("a state that is reset piece by piece does not double the work at each step", () => {
    const x = tl.scalar("x");
    const resets = tl.vector("resets");
    let a = x;
    let b = x;
    for (let t = 0; t < 30; t++) {
      const reset = resets.at(t).gt(0);
      [a, b] = [tl.ifelse(reset, x, a.add(b)), tl.ifelse(reset, x, a.sub(b))];
    }
    const f = tl.compile([x, resets], [a.add(b), tl.grad(a.add(b), x)], { backend });
    // Two steps double both.
    expectClose(
      f(
        3,
        Array.from({ length: 30 }, (_, t) => Number(t === 9)),
      ).map((r) => r.item()),
      [3 * 2 ** 11, 2 ** 11],
    );
  });
});

test("a chain of branches too long to nest still has its value and gradient", () => {
  const x = tl.scalar("x");
  let y = x;
  for (let t = 0; t < 250; t++) y = tl.ifelse(y.gt(0), y.mul(1.01), -1);
  const f = tl.compile([x], [y, tl.grad(y, x)]);
  expectClose(
    f(2).map((r) => r.item()),
    [2 * 1.01 ** 250, 1.01 ** 250],
  );
  expect(f(-2).map((r) => r.item())).toEqual([-1, 0]);
});

test("branches that share work exponentially often have a value, and their gradient is refused", () => {
  const x = tl.scalar("x");
  const resets = tl.vector("resets");
  let a = x;
  let b = x;
  for (let t = 0; t < 40; t++)
    [a, b] = [tl.ifelse(resets.at(t).gt(0), x, a.add(b)), tl.ifelse(resets.at(t).gt(1), x, a.sub(b))];
  expect(tl.compile([x, resets], a)(3, Array(40).fill(0)).item()).toBe(3 * 2 ** 20);
  expect(() => tl.grad(a, x)).toThrow(/too many branches share work/);
});

test("mistakes are named", () => {
  const c = tl.scalar("c");
  const u = tl.vector("u");
  expect(() => tl.ifelse(u.gt(0), u, u)).toThrow(/ifelse: the condition must be a scalar.*use where/);
  expect(() => tl.ifelse(c, u, c)).toThrow(/the branches must have one rank/);
  expect(() => tl.ifelse(c, [u, u], { u })).toThrow(/the false branch must be an array of 2/);
});
