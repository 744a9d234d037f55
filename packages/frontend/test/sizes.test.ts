import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";

describe.each(["int64", "int32"] as const)("with a position of %s", (dtype) => {
  const t = tl.scalar("t", { dtype });

  test("a range between two offsets", () => {
    const block = tl.arange(t.mul(4), t.add(1).mul(4));
    expect(tl.compile([t], block.cast("float64"))(-2).toArray()).toEqual([-8, -7, -6, -5]);
  });

  test("a size that cancels", () => {
    expect(
      tl
        .compile(
          [t],
          tl.ones([t.add(2).sub(t.sub(3))]).sum(),
        )(9)
        .item(),
    ).toBe(5);
  });

  test("a size follows what replaces a part of it", () => {
    const end = t.add(5);
    const other = tl.scalar("other", { dtype });
    const steps = tl.arange(t, end).cast("float64");
    expect(
      tl
        .compile([t, other], steps, { givens: [[end, other]] })(1, 4)
        .toArray(),
    ).toEqual([1, 2, 3]);
    expect(tl.compile([t, end], steps.mean())(1, 3).item()).toBe(1.5);
    for (const length of [end.sub(t), tl.constant(2, { dtype }).add(1)]) {
      expect(
        tl
          .compile(
            [length],
            tl.ones([length]),
          )(2)
          .toArray(),
      ).toEqual([1, 1]);
    }
  });

  test("a size that cancels to less than 0 does no harm in a branch that is not taken", () => {
    const total = tl.ifelse(t.gt(0), tl.ones([2]).sum(), tl.ones([t.sub(t.add(5))]).sum());
    expect(tl.compile([t], total)(1).item()).toBe(2);
  });

  test("a slice between two offsets is still cut short at the ends of its axis", () => {
    const x = tl.vector("x");
    const part = x.at(tl.slice(t, t.add(2)));
    const f = tl.compile([x, t], [part, part.shape.at(0).cast("float64")]);
    const results = [0, 2, 3, -1, -3, -4].map((start) => f([1, 2, 3], start).map((result) => result.toArray()));
    expect(results).toEqual([[1, 2], [3], [], [], [1, 2], [1]].map((values) => [values, values.length]));
  });
});
