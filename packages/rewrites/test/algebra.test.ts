import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { maths, opsIn, simplified } from "./support.ts";

const sized = (name, dtype = "float64", shape = [3]) => tl.tensor(name, { dtype, shape });
const scope = {
  ...Object.fromEntries(["x", "y", "z"].map((name) => [name, sized(name)])),
  i: sized("i", "int32"),
  big: sized("big", "int64"),
  single: sized("single", "float32"),
  c: sized("c", "bool"),
  A: sized("A", "float64", [2, 3]),
  B: sized("B", "float64", [3, 4]),
  column: sized("column", "float64", [4, 1]),
  stack: sized("stack", "float64", [5, 2, 3]),
  T: tl.transpose,
  ...Object.fromEntries(["float32", "float64", "int32", "int64"].map((dtype) => [dtype, (v) => tl.cast(v, dtype)])),
};
const becomes = (text, result, options?) => expect(simplified(maths(text, scope), options)).toBe(result);

test.each([
  ["1 * (x + 0) / 1 - 0", "x"],
  ["x * onesLike(y) + zerosLike(z)", "x"],
  ["0 - -1 * x", "x"],
  ["x - -y", "add(x, y)"],
  ["-x * -y", "mul(x, y)"],
  ["x * y / x", "y"],
  ["x * y / (z * x)", "div(y, z)"],
  ["x / y * y", "x"],
  ["x / (x / y)", "y"],
  ["x + y - x", "y"],
  ["x - (x - y)", "y"],
  ["x + y + z - (z + x)", "y"],
  ["2 * x * 3", "mul(x, 6)"],
  ["x + 1 + 2", "add(x, 3)"],
  ["x + exp(0) * 2", "add(x, 2)"],
  ["i * 0", "[0,0,0]"],
  ["where(not(c), x, y)", "where(c, y, x)"],
  ["float32(float64(single))", "single"],
  ["int32(float64(i))", "i"],
  ["x ** 2", "mul(x, x)"],
  ["x ** 3", "mul(mul(x, x), x)"],
  ["x ** -1", "div(1, x)"],
  ["x ** 0.5", "sqrt(x)"],
  ["x / 4", "mul(x, 0.25)"],
  ["T(T(A))", "A"],
  ["max(exp(x))", "exp(max(x))"],
  ["min(-x)", "neg(max(x))"],
  ["argmax(-x)", "argmin(x)"],
  ["sum(broadcastTo(sum(x), shape(A)))", "mul(sum(x), 6)"],
  ["(3 * A) @ -B", "neg(mul(3, matmul(A, B)))"],
  ["A @ B @ column", "matmul(A, matmul(B, column))"],
  ["T(T(B) @ T(A))", "matmul(A, B)"],
  ["stack @ B", "reshape(matmul(reshape(stack, 10, 3), B), 5, 2, 4)"],
])("%s becomes %s", (text, result) => becomes(text, result));

test.each([
  ["x - x", "sub(x, x)"],
  ["x * 0", "mul(x, 0)"],
  ["x / x", "div(x, x)"],
  ["x / 3", "div(x, 3)"],
  ["x + 1e20 + 1", "add(add(x, 100000000000000000000), 1)"],
  ["x * 1e200 * 1e200", "mul(mul(x, 1e+200), 1e+200)"],
  ["exp(log(x))", "exp(log(x))"],
  ["float64(float32(x))", "cast(cast(x))"],
  ["int64(float64(big))", "cast(cast(big))"],
  ["max(log(x))", "max(log(x))"],
  ["max(-i)", "max(neg(i))"],
  ["argmax(exp(x))", "argmax(exp(x))"],
])("%s stays, since the shorter form has other values", (text, result) => becomes(text, result));

test.each([
  ["max(log(x))", "log(max(x))"],
  ["argmax(exp(x))", "argmax(x)"],
  ["argmin(erfc(x))", "argmax(x)"],
])("%s becomes %s with unsafe rules", (text, result) => becomes(text, result, { including: ["fast_run", "unsafe"] }));

test("a tenth power takes four multiplications", () => {
  expect(opsIn(tl.rewrite(maths("x ** 10", scope)))).toEqual(["mul", "mul", "mul", "mul"]);
});

test("equal nodes merge, in either order of operands, and different constants do not", () => {
  const count = (text) => opsIn(tl.rewrite(maths(text, scope), { including: ["merge"] })).length;
  expect(count("sin(x * y + 2) / sin(2 + y * x)")).toBe(4);
  expect(count("(x - y) * (y - x)")).toBe(3);
  expect(opsIn(...tl.rewrite([tl.div(scope.x, 0), tl.div(scope.x, -0)]))).toHaveLength(2);
  const long = (last) => tl.constant([...Array(99).fill(1), last]);
  const v = tl.vector("v");
  expect(opsIn(...tl.rewrite([v.add(long(2)), v.add(long(2)), v.add(long(3))]))).toHaveLength(2);
});

describe("constant folding", () => {
  test("leaves a large result to the call", () => {
    const large = tl.outer(tl.arange(100), tl.arange(100));
    expect(opsIn(tl.rewrite(large))).toEqual(["mul"]);
  });

  test("leaves an error to the call, which may never meet it", () => {
    const flag = tl.scalar("flag", { dtype: "bool" });
    const f = tl.compile([flag], tl.ifelse(flag, tl.take([1, 2], tl.add(3, 4)), 5));
    expect(f(false).item()).toBe(5);
    expect(() => f(true)).toThrow(tl.IndexError);
  });
});

describe("an update by the gradient of indexing", () => {
  const table = tl.matrix("table");
  const weights = tl.matrix("weights");
  const rows = tl.vector("rows", { dtype: "int64" });
  const rate = tl.scalar("rate");
  const cost = table.at(rows).matmul(weights).sum().add(table.at("1:2").sum());
  const f = tl.compile([table, weights, rows, rate], table.sub(tl.grad(cost, table).mul(rate)));

  test("writes to the table itself", () => {
    let written = f.program.outputs[0];
    const chain = [];
    for (; written.owner; written = written.owner.inputs[0]) chain.push(written.owner.op.name);
    expect(written).toBe(table);
    expect(chain.filter((name) => name !== "check").sort()).toEqual(["putWindow", "scatter"]);
  });

  test("counts a repeated row twice", () => {
    const updated = f(tl.zeros([3, 2]).eval(), [[1], [10]], [2, 0, 2], 0.5);
    expect(updated.toArray().flat()).toEqual([-0.5, -5, -0.5, -0.5, -1, -10]);
  });
});
