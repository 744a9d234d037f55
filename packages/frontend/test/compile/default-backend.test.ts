import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";
import { expect, test, vi } from "vitest";

const x = tl.vector("x");

function watched() {
  const backend = wasm();
  return { backend, compile: vi.spyOn(backend, "compile") };
}

function asynchronous() {
  const backend = wasm();
  return { ...backend, capabilities: { ...backend.capabilities, async: true } };
}

test("the front end alone runs on js, and says what is faster", () => {
  expect(tl.compile([x], x.sum()).explain()).toMatch(/^function on js: .*\n.*pass \{ backend: wasm\(\) \}/);
  expect(() => tl.config.override({ backend: "wasm" }, () => x.eval({ x: [1] }))).toThrow(/not loaded; import/);
});

test("config.backend serves compile, load and an eval that has run before", () => {
  const { backend, compile } = watched();
  const total = x.sum();
  total.eval({ x: [1] });
  tl.config.override({ backend }, () => {
    const f = tl.compile([x], total);
    const results = [f([1, 2]), tl.load(tl.save(f))([1, 2]), total.eval({ x: [1, 2] })];
    expect(results.map((result) => result.item())).toEqual([3, 3, 3]);
    expect(String(tl.config)).toMatch(/backend +wasm-simd +override/);
  });
  expect(compile).toHaveBeenCalledTimes(3);
});

test.each([wasm, "gpu", null, {}, asynchronous()])("config.backend refuses %s", (value) => {
  expect(() => tl.config.override({ backend: value }, () => {})).toThrow(/backend must be .* a synchronous backend/);
});

test("eval takes a backend, for every kind of variable, and keeps what it compiles", () => {
  const dense = x.mul(2);
  const labeled = tl.labeled.fromTensor(dense, ["i"]);
  const sparse = tl.sparse.fromDense(dense.expandDims(0));
  for (const variable of [dense, labeled, sparse]) {
    const { backend, compile } = watched();
    const expected = variable.eval({ x: [1, 2] });
    expect(variable.eval({ x: [1, 2] }, { backend })).toEqual(expected);
    expect(compile).toHaveBeenCalled();
    compile.mockClear();
    variable.eval({ x: [3, 4] }, { backend });
    expect(compile).not.toHaveBeenCalled();
  }
});

test("eval on an asynchronous backend gives a promise", async () => {
  const pending = x.sum().eval({ x: [1, 2] }, { backend: asynchronous() });
  expect(pending).toBeInstanceOf(Promise);
  expect((await pending).item()).toBe(3);
});

test("eval refuses bad options", () => {
  expect(() => x.eval({ x: [1] }, { backnd: wasm() })).toThrow('unknown option "backnd"; did you mean "backend"?');
  expect(() => x.eval({ x: [1] }, { backend: wasm })).toThrow("call the factory");
  expect(() => tl.ones([2]).eval({ backend: wasm() })).toThrow("write eval({}, { backend })");
});
