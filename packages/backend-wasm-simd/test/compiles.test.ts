// What a function compiles, and what it says about that.
import { exportOnnx, importOnnx } from "@tensorloom/backend-onnx";
import { wasm } from "@tensorloom/backend-wasm-simd";
import { f64, offsetBy } from "@tensorloom/backend-wasm-simd/assembler";
import * as tl from "@tensorloom/frontend";
import { expect, test } from "vitest";

const x = tl.vector("x");
const y = tl.vector("y");
const ones = (length) => new Float64Array(length).fill(1);
const profiled = (inputs, outputs, options = {}) =>
  tl.compile(inputs, outputs, { backend: wasm(), profile: "fused", ...options });
const causesOf = (f) => [...f.profile.compiles].map(([cause, { count }]) => `${count}: ${cause}`);
const compileCount = (f) => [...f.profile.compiles.values()].reduce((sum, { count }) => sum + count, 0);

const doubling = (kernels) =>
  tl.defineOp({
    name: "twice",
    inputs: 1,
    types: () => ["float64"],
    shapes: ([v]) => [v.shape],
    perform: ([v]) => [tl.array(Float64Array.from(v.data, (value) => 2 * value))],
    kernels,
  });

test("explain and the profile give each compile's cause", () => {
  const f = profiled([x, y], x.mul(y).sum());
  for (const length of [3, 4, 5, 900]) expect(f(ones(length), ones(length)).item()).toBe(length);
  expect(f(ones(6), [2]).item()).toBe(12);
  expect(causesOf(f)).toEqual([
    "1: the first call",
    '1: axis 0 of "x" went from 3 to 4, axis 0 of "y" went from 3 to 4; such sizes are now read at run time',
    "1: the shapes broadcast in a new way, or a test on sizes came out otherwise",
  ]);
  for (const text of [f.explain(), f.profile.summary()]) expect(text).toMatch(/Compiles\n.*cause\n.*the first call\n/);
});

test("shapes that do not fit give their error, and cost later calls nothing", () => {
  const f = profiled([x, y], x.add(y));
  f(ones(3), ones(3));
  expect(() => f(ones(3), ones(4))).toThrow(/sizes 3 and 4 do not broadcast/);
  f(ones(3), ones(3));
  expect(compileCount(f)).toBe(1);
});

test("a shared variable that grows needs two compiles in all", () => {
  const cache = tl.shared([1]);
  const f = profiled([x], cache.sum(), { updates: [[cache, tl.concatenate([cache, x])]] });
  expect(Array.from({ length: 50 }, () => f([1]).item())).toEqual(Array.from({ length: 50 }, (_, i) => i + 1));
  expect(compileCount(f)).toBe(2);
});

test("the parts around an op that falls back take any size", () => {
  const f = profiled([x], doubling()(x.add(1)).add(x).sum());
  for (const length of [3, 4, 0, 1, 50]) expect(f(ones(length)).item()).toBe(5 * length);
  expect(compileCount(f)).toBe(4);
});

test("a custom kernel is compiled again only for new shapes of its own operands", () => {
  const twice = doubling({
    "wasm-simd": (f, { inputs: [input], outputs: [output] }) =>
      f.for(0, input.shape[0], 1, (i) =>
        f.do(f64.store(offsetBy(output.address, i, 8), f64.mul(f64.load(offsetBy(input.address, i, 8)), 2))),
      ),
  });
  const f = profiled([x, y], twice(x).sum().add(y.sum()), { fallback: false });
  for (const length of [3, 4, 5, 6]) expect(f(ones(2), ones(length)).item()).toBe(4 + length);
  expect(compileCount(f)).toBe(2);
  for (const length of [3, 4]) expect(f(ones(length), ones(9)).item()).toBe(2 * length + 9);
  expect(causesOf(f).at(-1)).toBe("1: new sizes; the kernel of twice is written for fixed sizes");
  const masked = profiled([x], twice(x.at(x.gt(0))), { fallback: false });
  expect(masked([1, -1, 3]).toArray()).toEqual([2, 6]);
});

test("an ONNX model's open axes need one compile", () => {
  const { inputs, outputs } = tl.fromProgram(importOnnx(exportOnnx(tl.compile([x], x.mul(x).sum()).program)));
  const f = profiled(inputs, outputs[0]);
  for (const length of [3, 4, 70]) expect(f(ones(length)).item()).toBe(length);
  expect(causesOf(f)).toEqual(["1: the first call"]);
});

test("the fused profile counts each kernel's runs, in loops too", () => {
  const f = profiled(
    [x],
    tl.reduce((c, v) => c.mul(v).tanh(), 1, x),
  );
  f(ones(7));
  const runs = [...f.profile.kernels].filter(([{ nodes }]) => nodes.some(({ op }) => op.name === "tanh"));
  expect(runs.map(([, { count }]) => count)).toEqual([7]);
  expect(f.profile.summary()).toMatch(/By kernel\n.*\n(.*\n)*.* loop +mul, tanh/);
});

test("a loop that stops works in memory for the steps that it took", () => {
  const stop = tl.scalar("stop");
  const [, history] = tl.scan((c) => [c.add(1), c, c.add(1).ge(stop)], 0, null, { steps: 1e12 });
  const f = profiled([stop], history);
  for (const steps of [3, 100_000]) expect(f(steps).toArray()).toEqual(Array.from({ length: steps }, (_, i) => i));
  expect(compileCount(f)).toBe(1);
});
