import * as tl from "@tensorloom/frontend";
import { prim } from "@tensorloom/ir";
import { stabilize } from "@tensorloom/rewrites";
import { describe, expect, test } from "vitest";
import { maths, show, simplified } from "./support.ts";

const x = tl.vector("x");
const y = tl.vector("y");

describe("stabilize, before differentiating", () => {
  test("returns the very outputs when nothing is unstable", () => {
    const outputs = [maths("log(x * 1) + exp(x) * exp(x)", { x })];
    expect(stabilize(outputs, { wrt: [x] })).toBe(outputs);
  });

  test("leaves the user's graph, and what does not depend on wrt, as it was", () => {
    const cost = maths("log(1 + exp(x)) * log(1 + y)", { x, y });
    const before = show(cost);
    expect(show(stabilize([cost], { wrt: [x] })[0])).toBe("mul(softplus(x), log(add(1, y)))");
    expect(show(cost)).toBe(before);
  });

  test("never looks above a variable of wrt", () => {
    const p = prim.sigmoid(x);
    const [stable] = stabilize([maths("log(p) + log(1 + p)", { p })], { wrt: [p, x] });
    expect(show(stable)).toBe("add(log(sigmoid(x)), log1p(sigmoid(x)))");
    expect(stable.owner.inputs.map((term) => term.owner.inputs[0] === p)).toEqual([true, true]);
  });

  test("sees that two copies of an expression are equal", () => {
    const odds = () => tl.exp(x.add(y.mul(2)));
    expect(show(stabilize([odds().div(odds().add(1))], { wrt: [x] })[0])).toBe("sigmoid(add(x, mul(y, 2)))");
  });
});

test.each([
  [maths("log(1 - 1 / (1 + exp(-x)))", { x }), "neg(softplus(x))"],
  [maths("1 / (1 + exp(-x - y))", { x, y }), "sigmoid(add(y, x))"],
  [maths("log(exp(x) / sum(exp(x)))", { x }), `logSoftmax(where(eq(x, Infinity), ${Number.MAX_VALUE}, x))`],
  [maths("log(1 - exp(x))", { x }), "log1mexp(x)"],
])("stable form %#", (naive, stable) => {
  expect(simplified(naive, { including: ["fast_compile"] })).toBe(stable);
});

test("a softmax is found when the sum is reshaped to a column, and a sigmoid behind a whole slice", () => {
  const A = tl.matrix("A");
  const totals = tl.exp(A).sum({ axis: 1 }).reshape([-1, 1]);
  expect(show(stabilize([tl.exp(A).div(totals)], { wrt: [A] })[0])).toBe(
    `softmax(where(eq(A, Infinity), ${Number.MAX_VALUE}, A))`,
  );
  expect(show(stabilize([tl.log(tl.sigmoid(x).at(":"))], { wrt: [x] })[0])).toBe("neg(softplus(neg(identity(x))))");
});

test("a softmax written by hand keeps its zeros beside Infinity", () => {
  const p = tl.exp(x).div(tl.exp(x).sum());
  expect([...p.eval([[x, [Infinity, 0, -3]]]).data.slice(1)]).toEqual([0, 0]);
});
