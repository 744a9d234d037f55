import * as tl from "@tensorloom/frontend";
import { OPS } from "@tensorloom/ir";
import { describe, expect, test, vi } from "vitest";
import { BACKENDS } from "../../../test/support/backends.ts";
import { mockCompiler } from "../../ir/test/support/mocks.ts";

const x = tl.vector("x");
const mapped = (a, f) => new tl.NDArray(a.dtype, a.shape, a.data.map(f));

const affineNamed = (name, extra = {}) =>
  tl.defineOp({
    name,
    inputs: 1,
    params: { a: "number", b: "number" },
    types: ([v]) => [v],
    shapes: ([v]) => [v.shape],
    perform: ([v], { a, b }) => [mapped(v, (cell) => a * cell + b)],
    grad: ({ params }, [g]) => [g.mul(params.a)],
    ...extra,
  });
const affine = affineNamed("affine");

const partition = tl.defineOp({
  name: "partition",
  inputs: 1,
  outputs: 2,
  types: ([v]) => [v.clone({ shape: [null] }), v.clone({ shape: [null] })],
  perform: ([v]) => [tl.array(v.data.filter((cell) => cell < 0)), tl.array(v.data.filter((cell) => cell >= 0))],
});

const softsign = tl.defineScalarOp({
  name: "softsign",
  expression: (v) => v.div(v.abs().add(1)),
  monotonic: "increasing",
});

describe.each([...BACKENDS, mockCompiler()])("on $name", (backend) => {
  test("a custom op runs among others, in loops, with both kinds of derivative", () => {
    const y = affine(x.mul(x), { a: 3, b: 1 });
    const [looped] = tl.scan((carry) => [affine(carry, { a: 2, b: 1 }), null], x, null, { steps: 2 });
    const outputs = [y, tl.grad(y.sum(), x), tl.jvp(y, x, tl.onesLike(x)), looped, tl.grad(looped.sum(), x)];
    expect(
      tl
        .compile([x], outputs, { backend })([1, 2])
        .map((r) => r.toArray()),
    ).toEqual([
      [4, 13],
      [6, 12],
      [6, 12],
      [7, 11],
      [4, 4],
    ]);
  });

  test("sizes may come from the data", () => {
    const [negative, rest] = partition(x);
    const f = tl.compile([x], [negative.mul(2), rest.mean(), tl.zerosLike(rest)], { backend });
    expect(f([-1, 2, 4]).map((r) => r.toArray())).toEqual([[-2], 3, [0, 0]]);
    expect(f([5]).map((r) => r.toArray())).toEqual([[], 5, [0]]);
  });

  test("a decomposition or a scalar expression needs no fallback", () => {
    const decompose = ([v], { a, b }) => [v.mul(a).add(b)];
    const y = softsign(affineNamed("affine", { perform: undefined, grad: undefined, decompose })(x, { a: 2, b: 1 }));
    const f = tl.compile([x], [y, tl.grad(y.sum(), x)], { backend, fallback: false });
    expect(f([1, -1]).map((r) => r.toArray())).toEqual([
      [0.75, -0.5],
      [0.125, 0.5],
    ]);
  });
});

test("a custom op is not taken for the built-in op of its name", () => {
  const backend = BACKENDS.at(-1);
  const wrong = Object.keys(OPS).filter((name) => {
    const op = affineNamed(name);
    const y = op(op(x.exp(), { a: 2, b: 0 }), { a: 3, b: 1 });
    const [looped] = tl.scan((carry) => [op(carry, { a: 2, b: 0 }), null], y, null, { steps: 1 });
    try {
      const bytes = tl.save(tl.compile([x], [y, tl.grad(looped.sum(), x), tl.log(y).exp().round()]));
      return (
        `${tl
          .load(bytes, { backend, ops: [op] })([0])
          .map((r) => r.item())}` !== "7,12,7"
      );
    } catch {
      return true;
    }
  });
  expect(wrong).toEqual([]);
});

test("equal ops merge, and others do not", () => {
  const outputs = [
    affine(x, { a: 1, b: 2 }),
    affine(x, { b: 2, a: 1 }),
    affine(x, { a: 1, b: 3 }),
    affineNamed("affine")(x, { a: 1, b: 2 }),
  ];
  expect(tl.compile([x], outputs).program.nodes.length).toBe(3);
});

test("a shape rule checks sizes, and answers for the shape without running the op", () => {
  const perform = vi.fn();
  const interleave = tl.defineOp({
    name: "interleave",
    inputs: 2,
    types: ([a]) => [a.dtype],
    shapes: ([a, b], _, sizes) => [[sizes.mul(2, sizes.equal(a.shape[0], b.shape[0], "the lengths differ"))]],
    perform,
  });
  expect(interleave([1, 2], [3, 4]).type.shape).toEqual([4]);
  expect(() => interleave([1, 2], [3])).toThrow(/^interleave: the lengths differ \(2 and 1\).*custom-ops.test.ts/);
  expect(
    interleave(x, x)
      .shape[0].eval({ x: [1, 2, 3] })
      .item(),
  ).toBe(6);
  expect(perform).not.toHaveBeenCalled();
});

test("a scalar op promotes, broadcasts, and may bring its own partials", () => {
  const mix = tl.defineScalarOp({
    name: "mix",
    expression: (a, b) => a.mul(b).add(0.5),
    partials: [(d) => d.mul(100), undefined],
  });
  const single = tl.col("s", { dtype: "float32" });
  const whole = tl.vector("n", { dtype: "int32" });
  expect([mix(single, whole), mix(whole, 2)].map(({ type }) => String(type))).toEqual(["float32[?, ?]", "float64[?]"]);
  expect(
    mix(single, whole)
      .eval({ s: [[1], [2]], n: [3, 4] })
      .toArray(),
  ).toEqual([
    [3.5, 4.5],
    [6.5, 8.5],
  ]);
  expect(
    tl
      .grad(mix(x, 2).sum(), x)
      .eval({ x: [1] })
      .item(),
  ).toBe(100);
  const low = tl.defineScalarOp({ name: "low", integers: true, expression: (n) => n.mod(4) });
  expect(low(whole).eval({ n: [7] })).toEqual(tl.array([3], { dtype: "int32" }));
});

test("a saved file needs its custom ops, and names them", () => {
  const bytes = tl.save(tl.compile([x], softsign(affine(x, { a: 2, b: 1 }))));
  expect(() => tl.load(bytes, { ops: [softsign] })).toThrow(/needs the custom op "affine"/);
  expect(
    tl
      .load(bytes, { ops: [affine, softsign] })([1])
      .item(),
  ).toBe(0.75);
});

const run = (extra) => () => affineNamed("bad", extra)(x, { a: 1, b: 1 }).eval({ x: [1, 2] });
const scalarOp = (expression) => () => tl.defineScalarOp({ name: "bad", expression })(x);

test.each([
  [() => tl.defineOp({ name: "bad", inputs: 1 }), /has no types/],
  [run({ perform: undefined }), /needs perform, decompose or kernels/],
  [run({ gard: () => [] }), /unknown option "gard"/],
  [run({ params: { a: "float" } }), /unknown kind "float"/],
  [run({ types: ([v]) => v }), /types must return an array of 1/],
  [run({ types: () => ["float64"], shapes: undefined }), /whole types/],
  [run({ perform: ([v]) => v }), /must return an array of 1 results/],
  [run({ perform: () => [tl.array([1])] }), /returned float64\[1\] where float64\[2\] was declared/],
  [run({ perform: () => [new tl.NDArray("float64", [2], new Float32Array(2))] }), /another length or dtype/],
  [run({ perform: () => JSON.parse("{") }), /^bad: bad failed: /],
  [run({ perform: async (inputs) => inputs }), /promise/],
  [run({ perform: undefined, decompose: ([v]) => [v.gt(0)] }), /decompose gives .*bool/],
  [() => affine(x, { a: 1 }), /b must be a number, got undefined/],
  [() => affine(x, { a: 1, b: 1, c: 1 }), /unknown option "c"/],
  [() => affine(x, x, { a: 1, b: 1 }), /takes 1 inputs, got 2/],
  [() => tl.grad(partition(x)[0].sum(), x), /partition/],
  [scalarOp((v) => v.add(x)), /uses x: /],
  [scalarOp((v, _unused) => v), /takes 2 inputs/],
  [scalarOp(() => x), /at least one input/],
  [scalarOp((v) => v.add([1, 2])), /elementwise on scalars/],
])("misuse %# is explained", (misuse, message) => {
  expect(misuse).toThrow(message);
  expect(misuse).toThrow(tl.TensorloomError);
});

describe("a custom type", () => {
  class Double extends tl.Type {
    filter(data, { strict } = {}) {
      if (typeof data === "number" || (!strict && typeof data === "string" && data.trim() && !Number.isNaN(+data)))
        return +data;
      throw new TypeError(`${data} is not a double`);
    }
    valuesEqApprox(a, b) {
      return Math.abs(a - b) <= 1e-4 * (Math.abs(a) + Math.abs(b));
    }
    encode(value) {
      return new Uint8Array(Float64Array.of(value).buffer);
    }
    decode(bytes) {
      return new DataView(bytes.buffer).getFloat64(0, true);
    }
  }
  const double = new Double();
  const times = tl.defineOp({ name: "times", inputs: 2, types: () => [double], perform: ([a, b]) => [a * b] });
  const scale = tl.defineOp({
    name: "scale",
    inputs: 2,
    types: ([v]) => [v],
    perform: ([v, k]) => [mapped(v, (cell) => cell * k)],
  });
  const a = double.makeVariable("a");
  const build = (options = {}) => {
    const product = double.makeShared(1, "product");
    const outputs = { next: times(product, times(a, 2)), scaled: scale(x.neg(), a).sum() };
    return tl.compile([x, tl.input(a, { value: "0" })], outputs, { updates: [[product, outputs.next]], ...options });
  };

  test.each([...BACKENDS.flatMap((backend) => ["fast_run", "debug", "nan_guard"].map((mode) => ({ backend, mode })))])(
    "is an input, a constant, a result and state, in $mode on $backend.name",
    (options) => {
      const f = build(options);
      expect([f([1], "3").next, f([1], 5).next, f([1, 2], 2).scaled.item(), f([1]).next]).toEqual([6, 60, -6, 0]);
      expect(f.shared[0].getValue()).toBe(0);
      expect(() => f([1], "three")).toThrow(/input "a" of the function: three is not a double/);
    },
  );

  test("is refused by tensor functions", () => {
    expect(() => tl.exp(a)).toThrow(/expected a tensor, got a: Double/);
  });

  test("is carried through loops and branches, and folded", () => {
    const [power] = tl.scan((carry) => [times(carry, a), null], a, null, { steps: 2 });
    const chosen = tl.ifelse(x.sum().gt(0), power, times(double.makeConstant(2), 4));
    const f = tl.compile([x, a], chosen);
    expect([f([1], 3), f([-1], 3)]).toEqual([27, 8]);
  });

  test("is saved, and named when it is not supplied", () => {
    const f = build();
    f([1], 3);
    const bytes = tl.save(f);
    const ops = [times, scale];
    expect(() => tl.load(bytes, { ops })).toThrow(/needs the custom type "Double"/);
    expect(tl.load(bytes, { ops, types: [double] })([1], 5).next).toBe(60);
  });

  test("has its values checked in debug mode", () => {
    const sloppy = tl.defineOp({ name: "sloppy", inputs: 1, types: () => [double], perform: ([v]) => [String(v)] });
    expect(() => tl.compile([a], sloppy(a), { mode: "debug" })(1)).toThrow(/returned "1" where Double was declared/);
  });
});

test("a loop of no steps does not run a custom op that was moved out of it", () => {
  const refuse = tl.defineOp({
    name: "refuse",
    inputs: 1,
    elementwise: true,
    types: ([x]) => [x.dtype],
    perform() {
      throw new Error("it ran");
    },
  });
  const xs = tl.vector("xs");
  const w = tl.scalar("w");
  const f = tl.compile(
    [xs, w],
    tl.map((x) => x.add(refuse(w)), xs),
  );
  expect(f([], 1).toArray()).toEqual([]);
  expect(() => f([2], 1)).toThrow("it ran");
});
