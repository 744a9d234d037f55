import { js } from "@tensorloom/backend-js";
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";
import { installDefaults } from "@tensorloom/frontend/internal";
import * as nn from "@tensorloom/nn";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { createDefaults } from "../src/defaults.ts";

const x = tl.vector("x");
const ramp = (length) => Float64Array.from({ length }, (_, i) => Math.sin(i));
const backendOf = (f) => / on (\S+):/.exec(f.explain())[1];
const reasonOf = (f) => f.explain().split("\n")[1];
const twice = tl.defineOp({
  name: "twice",
  inputs: 1,
  types: ([type]) => [type],
  perform: ([a]) => [
    new tl.NDArray(
      a.dtype,
      a.shape,
      a.data.map((cell) => 2 * cell),
    ),
  ],
});

/** How many programs the default backend has compiled, apart from its trial. */
let compiled: number;

function install(check = (_program) => {}) {
  const defaults = createDefaults(() => {
    const backend = wasm();
    const compile = (program, ...rest) => {
      check(program);
      compiled++;
      return backend.compile(program, ...rest);
    };
    return { ...backend, compile };
  });
  installDefaults(defaults);
  defaults.fastest();
  compiled = 0;
}

beforeEach(() => install());
// Test files share their modules.
afterEach(() => installDefaults(undefined));

describe("compile and load", () => {
  test("use wasm, however small the function", () => {
    const f = tl.compile([x], x.sum());
    for (const each of [f, tl.load(tl.save(f))]) {
      expect(each([1, 2]).item()).toBe(3);
      expect(reasonOf(each)).toBe("wasm-simd is the default.");
    }
    expect(compiled).toBe(2);
  });

  test("obey config.backend, and the option before that", () => {
    const under = (backend, options) => tl.config.override({ backend }, () => tl.compile([x], x.sum(), options));
    expect(backendOf(tl.compile([x], x.sum(), { backend: js() }))).toBe("js");
    expect(reasonOf(under("js"))).toBe("config.backend chose js.");
    expect(backendOf(under("wasm", { mode: "debug" }))).toBe("wasm-simd");
    expect(backendOf(under("wasm", { backend: js() }))).toBe("js");
  });

  test("leave an op that has only perform to js, with or without fallback", () => {
    const mixed = tl.compile([x], twice(x).sum());
    expect(mixed([1, 2]).item()).toBe(6);
    expect(mixed.placements.map(({ backend }) => backend)).toEqual(["js", "wasm-simd"]);
    const strict = tl.compile([x], twice(x).sum(), { fallback: false });
    expect(strict([1, 2]).item()).toBe(6);
    expect(reasonOf(strict)).toMatch(/js was chosen because .* cannot run twice/);
    expect(backendOf(tl.compile([x], x.sum(), { fallback: false }))).toBe("wasm-simd");
  });

  test("run a custom type as an argument, a shared value, a branch and a carry", () => {
    const text = new (class Text extends tl.Type {
      filter = String;
    })();
    const join = tl.defineOp({ name: "join", inputs: 2, types: () => [text], perform: ([a, b]) => [a + b.item()] });
    const start = new tl.Variable(text, "start");
    const log = text.makeShared("", "log");
    const [joined] = tl.scan((carry, value) => [join(carry, value.mul(2)), null], start, x);
    const result = tl.ifelse(x.sum().gt(0), joined, start);
    const f = tl.compile([start, x], result, { updates: [[log, join(log, x.sum())]] });
    expect([f("a", [1, 2]), f("b", [-1]), log.getValue()]).toEqual(["a24", "b", "3-1"]);
    expect(tl.ifelse(x.sum().gt(0), joined, start).eval({ start: "c", x: [4] })).toBe("c8");
  });

  test.each(["debug", "nan_guard", new tl.Mode({ monitor() {} })])("use js in the mode %s", (mode) => {
    expect(reasonOf(tl.compile([x], x.sum(), { mode }))).toMatch(/^js .* watches each node/);
  });
});

describe("a function that only draws", () => {
  const loc = tl.scalar("loc");
  const sampler = (length, options) => {
    const rng = new tl.RandomStream(1);
    return tl.compile([loc], [rng.normal({ loc, size: [length] }), rng.poisson(3)], options);
  };
  const differences = (f, g) => {
    const expected = g(2)[0].data;
    return f(2)[0].data.filter((value, i) => value !== expected[i]).length;
  };

  test.each([1000, 100_001])("gives %d values as js does, also once saved", (length) => {
    const onJs = () => sampler(length, { backend: js() });
    expect(differences(sampler(length, { backend: wasm() }), onJs())).toBeGreaterThan(0);
    for (const f of [sampler(length), sampler(length, { fallback: false }), tl.load(tl.save(sampler(length)))]) {
      expect(differences(f, onJs())).toBe(0);
      expect(reasonOf(f)).toMatch(/a seed keeps its values/);
    }
  });

  test("is not one that computes with its draws, takes a tensor, or draws only integers", () => {
    const rng = new tl.RandomStream(1);
    const total = tl.shared(0);
    const others = [
      tl.compile([], rng.normal({ size: [9] }).sum()),
      tl.compile([x], rng.normal({ loc: x })),
      tl.compile([x], rng.normal(), { updates: [[total, x.sum()]] }),
      tl.compile([], rng.permutation(9)),
    ];
    for (const f of others) expect(reasonOf(f)).toBe("wasm-simd is the default.");
  });
});

describe("an engine that refuses", () => {
  const refuse = () => {
    throw new tl.BackendError("not here");
  };

  test.each([
    ["to start", () => installDefaults(createDefaults(refuse))],
    ["to compile", () => install(refuse)],
  ])("%s leaves everything to js, unless wasm was asked for", (_, setUp) => {
    setUp();
    const f = tl.compile([x], x.sum());
    expect([f([1, 2]).item(), backendOf(f)]).toEqual([3, "js"]);
    expect(reasonOf(f)).toMatch(/not here/);
    expect(
      x
        .sum()
        .eval({ x: new Float64Array(1e5).fill(1) })
        .item(),
    ).toBe(1e5);
    expect(() => tl.config.override({ backend: "wasm" }, () => x.sum().eval({ x: [1] }))).toThrow("not here");
  });

  test("some shapes leaves those to js, with the same state", () => {
    install(({ inputs }) => inputs[0].type.shape[0] === 3 && refuse());
    const total = tl.shared(0);
    const f = tl.compile([x], total, { updates: [[total, total.add(x.sum())]] });
    expect(
      [
        [1, 2],
        [1, 2, 3],
        [4, 5],
        [1, 1, 1],
      ].map((values) => f(values).item()),
    ).toEqual([0, 3, 9, 18]);
    expect(reasonOf(f)).toMatch(/some calls run on js.*not here/);
  });
});

describe("eval", () => {
  const powers = (steps) => tl.scan((value) => [value.mul(x), null], x, null, { steps })[0];
  const square = x.reshape([-1, 1]).mul(x);

  test.each([
    ["a sum", () => x.mul(x).sum(), 3, false],
    ["a gradient", () => tl.grad(x.softmax().log().mean().exp(), x), 3, false],
    ["a short loop", () => powers(5), 3, false],
    ["a long vector", () => x.mul(x).sum(), 1e5, true],
    ["a long loop", () => powers(1e4), 3, true],
    ["a large intermediate", () => square.sum(), 1000, true],
    ["a product", () => square.matmul(square), 50, true],
    ["a large shared value", () => tl.shared(ramp(1e5)).sum().add(x), 1, true],
    ["a draw from much work", () => new tl.RandomStream(1).normal({ loc: square.sum() }), 1000, true],
    ["a size from data", () => tl.arange(x.sum().cast("int64")).sum(), 3, true],
  ])("of %s", (_, build, length, compiles) => {
    build().eval({ x: ramp(length) });
    expect(compiled > 0).toBe(compiles);
  });

  test("gives the same bits whatever came before", () => {
    const short = ramp(200);
    const long = ramp(1e5);
    const bitsOn = (backend, values) => x.exp().eval({ x: values }, { backend }).data;
    expect(bitsOn(js(), short)).not.toEqual(bitsOn(wasm(), short));
    const y = x.exp();
    for (const [backend, values] of [
      [js(), short],
      [wasm(), long],
      [js(), short],
    ]) {
      for (let call = 0; call < 100; call++) y.eval({ x: values });
      expect(y.eval({ x: values }).data).toEqual(bitsOn(backend, values));
    }
  });

  test.each([
    ["normal", (rng, size) => rng.normal({ size })],
    ["gamma", (rng, size) => rng.gamma(2, { size })],
  ])("of a %s draw has the values of js", (_, draw) => {
    for (const length of [10, 100_001]) {
      const values = draw(new tl.RandomStream(1), [length]).eval().data;
      expect(compiled > 0).toBe(length > 10);
      const expected = draw(new tl.RandomStream(1), [length]).eval({}, { backend: js() }).data;
      expect(values.filter((value, i) => value !== expected[i])).toHaveLength(0);
    }
  });
});

describe("nn's initializers", () => {
  const weightsOn = (backend) => {
    const layers = [{ type: "Affine", name: "layer", size: 401, actType: "relu" }];
    return nn.sequential({ inputShape: [null, 251], layers, backend }).paramValues["layer.weights"].data;
  };

  test("draw on the graph's backend or the default, with the values of js", () => {
    const expected = weightsOn(js());
    const own = wasm();
    const compile = vi.spyOn(own, "compile");
    const given = weightsOn(own);
    expect([compile.mock.calls.length > 0, compiled]).toEqual([true, 0]);
    const unasked = weightsOn(undefined);
    expect(compiled).toBeGreaterThan(0);
    for (const values of [given, unasked]) expect(values.filter((value, i) => value !== expected[i])).toHaveLength(0);
  });
});
