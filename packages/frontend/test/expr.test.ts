import * as tl from "@tensorloom/frontend";
import { isConstant } from "@tensorloom/ir";
import { describe, expect, test } from "vitest";

const [a, b, c] = tl.dmatrices("a", "b", "c");
const i = tl.iscalar("i");

function structure(x) {
  if (isConstant(x)) return `${x.type} ${x.value.data}`;
  return x.owner ? [x.owner.op.name, x.owner.op.params, x.owner.inputs.map(structure)] : x.name;
}

describe("expr builds the graph that the functions build", () => {
  test.each([
    ["a + b * c", a.add(b.mul(c))],
    ["a - b - c", a.sub(b).sub(c)],
    ["-a**b", a.pow(b).neg()],
    ["a**-b**c", a.pow(b.pow(c).neg())],
    ["a**b * c", a.pow(b).mul(c)],
    ["a * -b @ c", a.mul(b.neg()).matmul(c)],
    ["a // b % c / 2", a.floorDiv(b).mod(c).div(2)],
    ["1 / (1 + exp(-a))", tl.div(1, tl.add(1, a.neg().exp()))],
    ["a * (1/4 + 2**-1) + -7 // 2 + -7 % 2", a.mul(0.75).add(-4).add(1)],
    ["a < b <= c + 1", a.lt(b).logicalAnd(b.le(c.add(1)))],
    ["not a == b or a and c", a.eq(b).logicalNot().logicalOr(a.logicalAnd(c))],
    ["~i | i ^ i & i << 1 + i", i.invert().bitwiseOr(i.bitwiseXor(i.bitwiseAnd(i.leftShift(tl.add(1, i)))))],
    ["a if b > 0 else c", tl.where(b.gt(0), a, c)],
    ["sum(a, axis=(0, -1), keepdims=True,)", a.sum({ axis: [0, -1], keepdims: true })],
    ["a.T.var(axis=1)  # a comment\n + erf(b)", a.T.var({ axis: 1 }).add(tl.erf(b))],
    ["linalg.solve(a, b)", tl.linalg.solve(a, b)],
    ["einsum('ij->j', a)", tl.einsum("ij->j", a)],
    ["a[1:-1, None, ..., ::-2]", a.at("1:-1", null, "...", "::-2")],
    ["a[i + 1, :i][[0, 0]]", a.at(i.add(1), tl.slice(null, i)).at([0, 0])],
    ["a.reshape([a.shape[-1], -1])", a.reshape([a.shape[1], -1])],
    ["a * pi + 1_000 - .5e1", a.mul(Math.PI).add(1000).sub(5)],
  ])("%s", (formula, expected) => {
    expect(structure(tl.expr(formula, { a, b, c, i }))).toEqual(structure(expected));
  });

  test("with interpolated values of any kind", () => {
    const twice = (x) => x.mul(2);
    expect(structure(tl.expr`${twice}(${a}) ** ${-2} + ${[1, 2]}`)).toEqual(structure(twice(a).pow(-2).add([1, 2])));
    expect(tl.expr`${tl.fvector()} * (1 / 3)`.dtype).toBe("float32");
    expect(tl.expr`${tl.constant(0, { dtype: "int64" })} + 9007199254740993`.eval().data[0]).toBe(2n ** 53n + 1n);
  });
});

describe("expr's errors", () => {
  test.each([
    ["", /expected a value, got the end/],
    ["(a + b", /expected "\)", got the end/],
    ["2 a", /expected an operator, got "a"/],
    ["a ? b", /unexpected character "\?"/],
    ["a[]", /expected an index/],
    ["sigmod(a)", /unknown name "sigmod"; did you mean "sigmoid"/],
    ["a(b)", /not a function/],
    ["a ^ 2", /use \*\* for a power/],
    ["sum(a, axis=0, axis=1)", /keyword/],
    ["sum(axis=0, a)", /keyword/],
    ["exp", /got a function/],
    ["a + sum(a, axis=2)", /axis 2 is out of range.*\n {2}a \+ sum\(a, axis=2\)\n {9}\^.*expr\.test\.ts/s],
  ])("%s", (formula, message) => {
    expect(() => tl.expr(formula, { a, b })).toThrow(message);
  });

  test.each([
    "constructor",
    "a.constructor",
    "a.owner",
    "exp.call",
    "linalg.__proto__",
    "'a'.length",
    "loadNpy",
    "globalThis",
  ])("%s is out of a formula's reach", (formula) =>
    expect(() => tl.expr(formula, { a })).toThrow(/unknown|no attribute/),
  );

  test("interpolated text is never parsed", () => {
    expect(() => tl.expr`1 + ${"1 + 1"}`).toThrow(tl.DTypeError);
  });

  test("length has no limit, and nesting has a clear one", () => {
    expect(tl.expr(`a${" + a".repeat(20_000)}`, { a }).ndim).toBe(2);
    for (const opener of ["(", "-", "a**", "[", "exp(", "a[", "a if a else "]) {
      expect(() => tl.expr(opener.repeat(20_000), { a })).toThrow(/nests at most 200 deep/);
    }
  });
});
