import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../test/support/backends.ts";
import { opsIn, show, simplified } from "./support.ts";

const [x, y, z] = ["x", "y", "z"].map((name) => tl.vector(name));
const A = tl.matrix("A");
const B = tl.matrix("B");
const six = tl.tensor("six", { shape: [6] });

/** Python's slice of a list, from its definition. */
function pythonSlice(items, [start, stop, step]) {
  const [low, high] = step > 0 ? [0, items.length] : [-1, items.length - 1];
  const place = (bound) => Math.min(Math.max(bound < 0 ? bound + items.length : bound, low), high);
  const end = stop === null ? (step > 0 ? high : low) : place(stop);
  const picked = [];
  for (let i = start === null ? (step > 0 ? low : high) : place(start); step > 0 ? i < end : i > end; i += step) {
    picked.push(items[i]);
  }
  return picked;
}

describe("slices", () => {
  test.each([
    [x, "0:-1:1", ":-1"],
    [x, "-1::-1", "::-1"],
    [six, "-4:99", "2:"],
    [six, "4:-9:-2", "-2::-2"],
  ])("%s: %s and %s are one node", (v, one, other) => {
    const [a, b] = tl.rewrite([v.at(one), v.at(other)]);
    expect(a).toBe(b);
  });

  test("a backward slice from 0 is not the whole", () => {
    const f = tl.compile([x], [x.at("0::-1"), x.at("::-1"), x.at(":-1:-1")]);
    expect(f([1, 2, 3]).map((part) => part.toArray())).toEqual([[1], [3, 2, 1], []]);
  });

  test.each([null, 0, 1, 5])("a slice of a slice is one node with Python's elements (length %s)", (length) => {
    const bounds = [null, 0, 2, -1, -3];
    const all = bounds.flatMap((a) => bounds.flatMap((b) => [1, 2, -1, -2].map((step) => [a, b, step])));
    const pairs = all.flatMap((first, i) => all.filter((_, j) => (i + j) % 11 === 0).map((second) => [first, second]));
    const v = tl.tensor("v", { shape: [length] });
    const f = tl.compile(
      [v],
      pairs.map(([first, second]) => v.at(tl.slice(...first)).at(tl.slice(...second))),
    );
    for (const output of f.program.outputs) expect(output.owner?.inputs[0] ?? v).toBe(v);
    for (const n of length === null ? [0, 1, 4, 7] : [length]) {
      const items = Array.from({ length: n }, (_, i) => i + 1);
      expect(f(items).map((part) => part.toArray())).toEqual(pairs.map((pair) => pair.reduce(pythonSlice, items)));
    }
  });

  test("move before elementwise work that nothing else needs", () => {
    expect(simplified(tl.exp(x.mul(3)).at("1:"))).toBe("exp(mul(slice(x), 3))");
    const whole = tl.exp(x);
    expect(show(tl.rewrite([whole.at("1:"), whole])[0])).toBe("slice(exp(x))");
  });

  test("stay after work on an operand whose size may be 1", () => {
    expect(tl.compile([x, y], x.add(y).at("1:"))([1, 2, 3], [10]).toArray()).toEqual([12, 13]);
  });

  test("an index is still checked against the slice that it indexes", () => {
    expect(() => tl.compile([x], x.at(":2").at(3))([1, 2, 3, 4, 5])).toThrow(tl.IndexError);
  });
});

test.each([
  [A, x, tl.scalar("s")],
  [tl.tensor("C", { shape: [2, 3] }), six, y],
  [tl.tensor("C", { shape: [2, 3] }), six, tl.scalar("s")],
])("unpack(pack(..)) gives the parts themselves %#", (...parts) => {
  expect(tl.rewrite(tl.unpack(...tl.pack(...parts))).map(show)).toEqual(parts.map(show));
});

test("reshapes and transposes collapse", () => {
  expect(simplified(A.ravel().reshape(A.shape))).toBe("A");
  expect(simplified(six.reshape([2, 3]).reshape([3, 2]))).toBe("reshape(six, 3, 2)");
  expect(simplified(tl.squeeze(tl.expandDims(x, 0)))).toBe("x");
  expect(simplified(tl.stack([six, six.neg()]).at(1))).toBe("neg(six)");
});

test("the gradient of a chain has no sumTo or broadcast left", () => {
  const gradient = tl.grad(tl.sum(tl.sin(x).mul(x).add(tl.exp(x))), x);
  expect(opsIn(tl.rewrite(gradient)).filter((name) => ["sumTo", "broadcast", "dim"].includes(name))).toEqual([]);
});

describe.each(BACKENDS)("shapes on $name", (backend) => {
  const compile = (inputs, output) => tl.compile(inputs, output, { backend });

  test("are answered without the values, but with their errors", () => {
    const f = compile([A, B], tl.shape(tl.exp(A.matmul(B))));
    expect(opsIn(...f.program.outputs)).not.toContain("matmul");
    expect(
      f(
        [[1, 2]],
        [
          [1, 2, 3],
          [4, 5, 6],
        ],
      ).toArray(),
    ).toEqual([1, 3]);
    expect(() => f([[1, 2]], [[1]])).toThrow(/^matmul: the inner sizes differ \(2 and 1\).*layout\.test\.ts/);
  });

  test.each([
    ["a cancelled factor", x.mul(y).div(y), [1, 1, 1]],
    ["a neutral element", x.add(tl.zerosLike(y)), [1, 1, 1]],
    ["a choice that is known", tl.where(true, x, y), [1, 1, 1]],
    ["a gradient that needs no value", tl.grad(tl.sum(x.add(y)), x), [3]],
  ])("%s still broadcasts, and still refuses sizes that do not", (_, output, stretched) => {
    const f = compile([x, y], output);
    expect(f([1], [2, 4, 8]).toArray()).toEqual(stretched);
    expect(() => f([1, 2], [2, 4, 8])).toThrow(tl.ShapeError);
  });

  test("a conflict in a branch is an error only when it is taken", () => {
    const flag = tl.scalar("flag", { dtype: "bool" });
    const f = compile([flag, x, y], tl.ifelse(flag, tl.zerosLike(x.add(y)), x));
    expect(f(false, [1, 2], [1, 2, 3]).toArray()).toEqual([1, 2]);
    expect(() => f(true, [1, 2], [1, 2, 3])).toThrow(tl.ShapeError);
  });

  test("a conflict in fused work names the op that has it", () => {
    const f = compile([x, y, z], tl.exp(tl.sub(x.mul(y), z)));
    expect(() => f([1, 2], [1, 2], [1, 2, 3])).toThrow(/^sub: sizes 2 and 3 do not broadcast/);
    expect(() => f([1, 2], [1, 2, 3], [1])).toThrow(/^mul: sizes 2 and 3 do not broadcast/);
  });
});
