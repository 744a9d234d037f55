import * as tl from "@tensorloom/frontend";
import { expect, onTestFinished, test, vi } from "vitest";

const under = (testValues, build) => tl.config.override({ testValues }, build);
const valued = (name, testValue) => Object.assign(tl.vector(name), { testValue });

test("test values flow through functions, shared variables, gradients and loops", () =>
  under("raise", () => {
    const x = valued("x", [1, 2]);
    const y = x.mul(tl.shared([10, 20])).sum();
    const [last, trail] = tl.scan((carry, item) => [carry.add(item), carry], y, x);
    const lazy = tl.ifelse(y.gt(0), x.at(0), x.at(1));
    expect([y, tl.grad(y, x), last, trail].map((v) => v.testValue.toArray())).toEqual([50, [10, 20], 53, [50, 51]]);
    expect(lazy.testValue.item()).toBe(1);
    expect(tl.compile([x], last)([0, 1]).item()).toBe(21);
  }));

test("a mistake shows on the line that makes it, unless they are off", () => {
  const build = () => valued("a", [1, 2]).add(valued("b", [1, 2, 3]));
  expect(() => under("ignore", build)).toThrow(/^add: sizes 2 and 3 do not broadcast.*test-values.test.ts/);
  expect(under("off", build).testValue).toBeUndefined();
  expect(() => valued("a", 1)).toThrow(/the test value of a: .*got shape \[\]/);
});

test("a missing one is ignored, warned of once, or an error", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const x = tl.vector("x");
  const y = under("ignore", () => x.neg());
  expect([y.testValue, warn.mock.calls]).toEqual([undefined, []]);
  under("warn", () => y.exp().sum());
  expect(warn.mock.calls).toEqual([["x: float64[?] has no test value; set its testValue"]]);
  expect(() => under("raise", () => y.exp())).toThrow(/^exp: x: .* has no test value/);
  x.testValue = [2];
  expect(under("raise", () => y.sum()).testValue.item()).toBe(-2);
});
