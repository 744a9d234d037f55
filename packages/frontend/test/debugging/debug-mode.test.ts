import { js } from "@tensorloom/backend-js";
import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";
import { mockCompiler, withKernels } from "../../../ir/test/support/mocks.ts";

const x = tl.vector("x");
const debugWith = (...rules) => new tl.Mode({ debug: true, rules });
const sameType = ([type]) => [type];

describe("debug names", () => {
  const wrong = tl.patternRule("doubleIsSquare", "x + x", "x * x");

  test("a wrong rule, on the values that show it, and updates nothing", () => {
    const count = tl.shared(0);
    const f = tl.compile([x], x.add(x), { mode: debugWith(wrong), updates: [[count, count.add(1)]] });
    expect(f([0, 2]).toArray()).toEqual([0, 4]);
    expect(() => f([2, 3])).toThrow(/rule "doubleIsSquare" is wrong.* 9 instead of 6 at \[1\].*debug-mode.test.ts/);
    expect(() => f([2, 3])).toThrow(tl.DebugError);
    expect(count.getValue().item()).toBe(1);
  });

  test.each([
    ["a sign", tl.patternRule("wrong", "tanh(x)", "abs(sinh(x)) / cosh(x)"), tl.tanh(x), [-3]],
    ["an absolute value", tl.patternRule("wrong", "sqrt(x)", "x"), tl.sqrt(x.pow(2)), [-3]],
    ["a millionth", tl.patternRule("wrong", "sin(x)", "x"), tl.sin(x), [0.01]],
    ["a finite value", tl.patternRule("wrong", "cos(x)", "sqrt(1 - sin(x) * sin(x)) + log(x)"), tl.cos(x), [-1]],
  ])("a rule that loses %s", (_, rule, y, value) => {
    expect(() => tl.compile([x], y, { mode: debugWith(rule) })(value)).toThrow(/rule "wrong" is wrong/);
  });

  test("a wrong rule in a loop's body, which shows only at a later step", () => {
    const [last] = tl.scan((carry) => [carry.add(carry), null], x, null, { steps: 3 });
    expect(() => tl.compile([x], last, { mode: debugWith(wrong) })([2])).toThrow(/"doubleIsSquare".* 16 instead of 8/);
  });

  test("a wrong kernel", () => {
    const backend = withKernels({ cumsum: (inputs) => inputs });
    const f = tl.compile([x], tl.cumsum(x), { backend, mode: "debug" });
    expect(() => f([1, 2])).toThrow(
      /cumsum on the altered backend disagrees with the reference: it gives 2 instead of 3 at \[1\]/,
    );
  });

  test("a kernel that drops a NaN", () => {
    const backend = withKernels({ max: () => [tl.array(1)] });
    expect(() => tl.compile([x], x.max(), { backend, mode: "debug" })([1, NaN])).toThrow(/1 instead of NaN/);
  });

  test("a compiler that is wrong only on whole programs, on an asynchronous backend", async () => {
    const inner = mockCompiler({ async: true });
    const compile = (program) =>
      inner.compile(program.nodes.length > 1 ? program.withResults([program.nodes[0].outputs[0]]) : program);
    const f = tl.compile([x], tl.cumsum(tl.cumsum(x)), { backend: { ...inner, compile }, mode: "debug" });
    await expect(f([1, 1])).rejects.toThrow(/each node rightly, but not the whole program.* 2 instead of 3/);
  });

  test("an op that overwrites its input, which is spared", () => {
    const perform = ([a]) => [new tl.NDArray(a.dtype, a.shape, a.data.fill(7).slice())];
    const f = tl.compile([x], tl.defineOp({ name: "vandal", inputs: 1, types: sameType, perform })(x), {
      mode: "debug",
    });
    const data = new Float64Array([1, 2]);
    expect(() => f(data)).toThrow(/vandal on the js backend changed its input 0; its inputs were x = \[1, 2\]/);
    expect([...data]).toEqual([1, 2]);
  });

  test("an op that keeps its output, or contradicts its decomposition", () => {
    const kept = tl.array([1]);
    const hoarder = tl.defineOp({ name: "hoarder", inputs: 1, types: sameType, perform: () => [kept] });
    expect(() => tl.compile([x], hoarder(x), { mode: "debug" })([1])).toThrow(/hoarder .* same storage/);
    const torn = tl.defineOp({
      name: "torn",
      inputs: 1,
      types: sameType,
      perform: (a) => a,
      decompose: ([a]) => [a.neg()],
    });
    expect(() => tl.compile([x], torn(x), { mode: "debug" })([1])).toThrow(/torn .* 1 instead of -1/);
  });

  test("a backend that returns another type than declared", () => {
    const backend = { ...mockCompiler(), compile: () => ({ run: () => [tl.array([1], { dtype: "float32" })] }) };
    expect(() => tl.compile([x], tl.cumsum(x), { backend, mode: "debug" })([1])).toThrow(
      /returned float32\[1\] where float64/,
    );
  });
});

describe.each(BACKENDS)("debug accepts, on $name", (backend) => {
  const values = [
    -1000, -745, -720, -100, -88, -36, -17, -15, -1e-9, -1e-20, 0, 1e-200, 1e-20, 1e-9, 1, 15, 17, 30, 36, 37, 88, 709,
    1000,
  ];
  const naive = {
    "log(1 + x)": (v) => tl.expr`log(1 + ${v}) / ${v}`,
    "exp(x) - 1": (v) => tl.expr`(exp(${v}) - 1) / ${v}`,
    "log(sigmoid)": (v) => tl.expr`log(1 / (1 + exp(-${v})))`,
    "log(1 - sigmoid)": (v) => tl.expr`log(1 - 1 / (1 + exp(-${v})))`,
    "log(1 - exp)": (v) => tl.expr`log(1 - exp(${v}))`,
    "log(softmax)": (v) => tl.log(tl.softmax(v)),
    "log(sum(exp))": (v) => tl.log(tl.exp(tl.stack([v, v.sub(1)])).sum({ axis: 0 })),
    "x * y / y": (v) => tl.expr`${v} * exp(${v}) / exp(${v})`,
    "x + y - y": (v) => tl.expr`${v} + exp(${v}) - exp(${v})`,
  };

  test.each(Object.keys(naive))("the stabilizing of %s and its gradient", (name) => {
    for (const dtype of ["float32", "float64"]) {
      const v = tl.vector("v", { dtype });
      const outputs = [naive[name](v), tl.grad(naive[name](v).sum(), v)];
      const [checked, fast] = ["debug", "fast_run"].map((mode) => tl.compile([v], outputs, { backend, mode })(values));
      for (const i of [0, 1]) expect(v.type.valuesEqApprox(checked[i], fast[i])).toBe(true);
    }
  });
});

test("debug accepts a sum in another order, though it cancels", () => {
  const sum = ([a]) => [tl.array(a.data.reduceRight((total, cell) => total + cell, 0))];
  const terms = [1e17, -1e17, 1, 1, 1];
  expect(tl.compile([x], x.sum(), { backend: js() })(terms).item()).not.toBe(0);
  expect(
    tl
      .compile([x], x.sum(), { backend: withKernels({ sum }), mode: "debug" })(terms)
      .item(),
  ).toBe(0);
});
