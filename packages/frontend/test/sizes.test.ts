import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";

describe.each(["int64", "int32"] as const)("with a position of %s", (dtype) => {
  const t = tl.scalar("t", { dtype });

  test("a range between two offsets has a known length", () => {
    const block = tl.arange(t.mul(4), t.add(1).mul(4));
    expect(block.type.shape).toEqual([4]);
    expect(tl.compile([t], block.cast("float64"))(-2).toArray()).toEqual([-8, -7, -6, -5]);
  });

  test("a size that cancels is a number", () => {
    const ones = tl.ones([t.add(2).sub(t.sub(3))]);
    expect(ones.type.shape).toEqual([5]);
    expect(tl.compile([t], ones.sum())(9).item()).toBe(5);
  });

  test("a slice between two offsets is still cut short at the ends of its axis", () => {
    const x = tl.vector("x");
    const part = x.at(tl.slice(t, t.add(2)));
    const f = tl.compile([x, t], [part, part.shape.at(0).cast("float64")]);
    const results = [0, 2, 3, -1, -3, -4].map((start) => f([1, 2, 3], start).map((result) => result.toArray()));
    expect(results).toEqual([[1, 2], [3], [], [], [1, 2], [1]].map((values) => [values, values.length]));
  });
});
