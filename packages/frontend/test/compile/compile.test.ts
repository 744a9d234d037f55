import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";

describe("compile", () => {
  test("results mirror the outputs", () => {
    const x = tl.vector("x");
    const { total, parts } = tl.compile([x], { total: x.sum(), parts: [x.mul(2), x] })([1, 2, 3]);
    expect(total.item()).toBe(6);
    expect(parts.map((part) => part.toArray())).toEqual([
      [2, 4, 6],
      [1, 2, 3],
    ]);
  });

  test("updates take effect together", () => {
    const a = tl.shared(1);
    const b = tl.shared(2);
    const step = tl.compile([], [], {
      updates: new Map([
        [a, b],
        [b, a.add(b)],
      ]),
    });
    for (let i = 0; i < 3; i++) step();
    expect([a.getValue().item(), b.getValue().item()]).toEqual([5, 8]);
  });

  test("a shape error names the user's function and line, and changes nothing", () => {
    const x = tl.matrix("x");
    const w = tl.shared([1, 2]);
    const f = tl.compile([x], x.matmul(w), { updates: [[w, w.add(1)]] });
    expect(() => f([[1, 2, 3]])).toThrow(/^matmul: the inner sizes differ \(3 and 2\).*compile\.test\.ts:\d+/);
    expect(f([[1, 2]]).toArray()).toEqual([5]);
  });

  test("a gradient is summed back over a size that turns out to be 1", () => {
    const x = tl.vector("x");
    const y = tl.vector("y");
    expect(
      tl
        .compile([x, y], tl.grad(x.add(y).sum(), x))([5], [1, 2, 3])
        .toArray(),
    ).toEqual([3]);
  });

  test("a missing input is named", () => {
    const x = tl.vector("x");
    const y = tl.vector("y");
    expect(() => tl.compile([x], x.add(y))).toThrow(/y: float64\[\?\] is needed but is not an input/);
  });
});
