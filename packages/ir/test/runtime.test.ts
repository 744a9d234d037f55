import { js } from "@tensorloom/backend-js";
import { constantOf, Graph, IndexError, link, Program, prim, size, toNDArray } from "@tensorloom/ir";
import { describe, expect, test } from "vitest";
import { mockCompiler, plain, sharedOf, variable, withKernels } from "./support/mocks.ts";
import { sampleProgram } from "./support/programs.ts";

const x = variable("x");
const n = variable("n", [], "int64");
const linked = (parts, backend, options = {}) =>
  link(new Program({ inputs: [x], ...parts }), backend, { reference: js(), ...options });
const opsOf = ({ log }) => log.compiled.map(({ nodes }) => nodes.map(({ op }) => op.name).join(" "));
const running = (v) => prim.cumsum(v, 0);
const total = (v) => prim.sum(v, [0]);

describe("a compiling backend", () => {
  test("gets one static program for each set of shapes, shared ones too", () => {
    const backend = mockCompiler();
    const w = sharedOf([10]);
    const { call } = linked({ outputs: [prim.add(x, w)] }, backend);
    for (const data of [[1, 2], [3], [4, 5], [6]]) call(data);
    w.setValue([10, 20]);
    expect(plain(call([1]))).toEqual([[11, 21]]);
    expect(backend.log.compiled.map(({ inputs, shared }) => `${inputs[0].type} ${shared[0].type}`)).toEqual([
      "float64[2] float64[1]",
      "float64[1] float64[1]",
      "float64[1] float64[2]",
    ]);
  });

  test("keeps a bounded cache, and frees what was used longest ago", () => {
    const backend = mockCompiler();
    const { call } = linked({ outputs: [total(x)] }, backend);
    for (let length = 2; length < 102; length++) {
      expect(call(Array(length).fill(1))[0].item()).toBe(length);
      call([1]);
    }
    expect([backend.log.compiled.length, backend.log.compiled.length - backend.log.disposed]).toEqual([101, 32]);
    expect(call([1, 1])[0].item()).toBe(2);
    expect(backend.log.compiled.length).toBe(102);
  });

  test("is not asked about sizes", () => {
    const backend = mockCompiler();
    const outputs = [prim.sizeVariable(size.mul(size.of(x, 0), 2)), prim.neg(x)];
    expect(plain(linked({ outputs }, backend).call([1, 2]))).toEqual([4, [-1, -2]]);
    expect(opsOf(backend)).toEqual(["neg"]);
  });

  test("has its work split where a size comes from data", () => {
    const backend = mockCompiler();
    const { call } = linked({ outputs: [prim.iota(prim.cast(total(x), "int64")), prim.neg(x)] }, backend);
    expect(plain(call([20, 20]))).toEqual([[...Array(40).keys()], [-20, -20]]);
    expect(opsOf(backend)).toEqual(["sum cast", "iota neg"]);
    expect(plain(call([1, 1]))).toEqual([
      [0, 1],
      [-1, -1],
    ]);
    expect(() => call([-1, 0])).toThrow(/negative/);
    expect(call([30, 10])[0].shape).toEqual([40]);
    expect(backend.log.compiled.length).toBe(3);
  });

  test("may update a shared variable to another shape", () => {
    const log = sharedOf([]);
    const { call } = linked({ outputs: [total(log)], updates: [[log, prim.concat([log, x], 0)]] }, mockCompiler());
    expect([[1], [2], [3]].map((data) => call(data)[0].item())).toEqual([0, 1, 3]);
    expect(log.getValue().toArray()).toEqual([1, 2, 3]);
  });
});

describe("what a backend lacks", () => {
  const outputs = [prim.neg(running(prim.neg(x)))];

  test("runs on the reference between its own parts, and is reported", () => {
    const backend = mockCompiler({ without: ["cumsum"] });
    const runner = linked({ outputs }, backend);
    expect(plain(runner.call([1, 2]))).toEqual([[1, 3]]);
    expect(opsOf(backend)).toEqual(["neg", "neg"]);
    expect(runner.placements.map(({ backend, fallback }) => [backend, fallback])).toEqual([
      ["mock", false],
      ["js", true],
      ["mock", false],
    ]);
  });

  test("is an error that names the op, without fallback or without a reference", () => {
    const backend = mockCompiler({ without: ["cumsum"] });
    expect(() => linked({ outputs }, backend, { fallback: false })).toThrow(
      /mock backend cannot run cumsum on float64\[\?\], and fallback is off/,
    );
    expect(() => linked({ outputs }, backend, { reference: undefined })).toThrow(/no reference backend/);
  });

  test("is decomposed first", () => {
    const runner = linked({ outputs: [prim.sigmoid(x)] }, mockCompiler({ without: ["sigmoid"] }), { fallback: false });
    expect(plain(runner.call([0]))).toEqual([[0.5]]);
  });

  test("may depend on sizes", () => {
    const supports = ({ inputs }) => (inputs[0].type.shape[0] > 2 ? false : undefined);
    const runner = linked({ outputs: [running(x)] }, mockCompiler({ supports }));
    expect([plain(runner.call([1, 1])), runner.placements[0].fallback]).toEqual([[[1, 2]], false]);
    expect([plain(runner.call([1, 1, 1])), runner.placements[0].fallback]).toEqual([[[1, 2, 3]], true]);
  });

  test.each([["scan"], ["cond"], ["mul"], ["scan", "cond", "add"]])(
    "may be in or around nested graphs (%s)",
    (...without) => {
      const { call } = link(sampleProgram(), mockCompiler({ without }), { reference: js() });
      expect(plain(call([1, 2]))).toEqual([
        [11, 15],
        [9, 18, 27],
      ]);
      expect(plain(call([], -2))).toEqual([[], [2, 4, 6]]);
    },
  );

  test("may be a loop whose steps differ in size", () => {
    const carry = variable("carry", [], "int64");
    const count = variable("count", [], "int64");
    const body = new Graph([carry, count], [prim.add(carry, total(prim.iota(count))), prim.add(count, 1)]);
    const { carries } = prim.scan({ body, steps: 3, carries: [n, n] });
    expect(plain(linked({ inputs: [n], outputs: carries }, mockCompiler()).call(2))).toEqual([2 + 1 + 3 + 6, 5]);
  });
});

const KINDS = {
  kernels: () => js(),
  compiling: () => mockCompiler(),
  "falling back": () => mockCompiler({ without: ["gather", "reshape"] }),
  asynchronous: () => mockCompiler({ async: true, without: ["gather"] }),
  "asynchronous kernels": () => {
    const backend = withKernels({ add: async (...args) => js().kernels.add(...args) });
    return { ...backend, capabilities: { ...backend.capabilities, async: true } };
  },
};

describe.each(Object.keys(KINDS))("on a backend that is %s", (kind) => {
  test("a failed call leaves the state as it was, and the function usable", async () => {
    const count = sharedOf(0);
    const log = sharedOf([]);
    const updates = [
      [count, prim.add(count, 1)],
      [log, prim.concat([log, x], 0)],
    ];
    const { call } = linked(
      { inputs: [x, n], outputs: [total(prim.gather(prim.add(x, count), prim.reshape(n, [1]), 0))], updates },
      KINDS[kind](),
    );
    await call([1, 2], 0);
    await expect(async () => call([3, 4], 2)).rejects.toThrow(IndexError);
    expect(plain(await call([5, 6], 1))).toEqual([7]);
    expect(plain([await count.getValueAsync(), await log.getValueAsync()])).toEqual([2, [1, 2, 5, 6]]);
  });

  test("results share storage with nothing", async () => {
    const w = sharedOf([1]);
    const v = sharedOf([0]);
    const fixed = constantOf(toNDArray([2]));
    const negated = prim.neg(x);
    const views = [x, w, fixed].map((source) => prim.reshape(source, [size.of(source, 0), 1]));
    const parts = {
      outputs: [x, w, fixed, negated, negated, ...views],
      updates: [
        [w, x],
        [v, negated],
      ],
    };
    const { call } = linked(parts, KINDS[kind]());
    for (const before of [1, 3]) {
      const data = Float64Array.of(3);
      const results = await call(data);
      for (const result of results) result.data[0] += 100;
      expect([data[0], ...results.map((result) => result.data[0] - 100)]).toEqual([
        3,
        3,
        before,
        2,
        -3,
        -3,
        3,
        before,
        2,
      ]);
      data[0] = 0;
      expect(plain([await w.getValueAsync(), await v.getValueAsync()])).toEqual([[3], [-3]]);
    }
  });
});

describe("asynchronous calls", () => {
  const digits = () => {
    const state = sharedOf([0]);
    const update = prim.add(prim.mul(state, 10), x);
    return {
      state,
      call: linked({ outputs: [state], updates: [[state, update]] }, mockCompiler({ async: true })).call,
    };
  };

  test("and writes take effect in the order they were made, on the arguments as they were", async () => {
    const { state, call } = digits();
    const data = Float64Array.of(1);
    const pending = [call(data)];
    data[0] = 2;
    pending.push(call(data));
    const between = state.getValueAsync();
    state.setValue([7]);
    pending.push(call([3]));
    expect(plain((await Promise.all(pending)).flat())).toEqual([[0], [1], [7]]);
    expect(plain([await between, state.getValue()])).toEqual([[12], [73]]);
  });

  test("make a synchronous read explain itself", async () => {
    const { state, call } = digits();
    call([4]);
    const early = state.getValue();
    expect(() => early.toArray()).toThrow(/getValueAsync/);
    expect((await early).toArray()).toEqual([4]);
  });
});

test("an interceptor sees each node of a compiling backend, in loops too", () => {
  const seen = [];
  const intercept = ({ node }, inputs, run) => seen.push(node.op.name) && run(inputs);
  expect(plain(link(sampleProgram(), mockCompiler(), { intercept }).call([1, 2]))[0]).toEqual([11, 15]);
  expect(seen.slice(0, 6)).toEqual(["dim", "scan", "mul", "add", "mul", "add"]);
});
