import * as tl from "@tensorloom/frontend";
import { describe, expect, test, vi } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";
import { mockCompiler } from "../../../ir/test/support/mocks.ts";

const x = tl.vector("x");
const y = tl.scalar("y");

test("an error that belongs to no node names the line of the call", async () => {
  const here = /^[^(]*\(at [^(]*calling\.test\.ts:\d+:\d+\)$/;
  for (const profile of [false, true]) {
    const f = tl.compile([x], x.add(1), { profile });
    for (const call of [() => f(), () => f(1), () => f.named({ z: 1 }), () => f.into(1, [1])]) {
      expect(call).toThrow(here);
    }
  }
  expect(() => x.eval([[x, 1]])).toThrow(here);
  expect(() => tl.shared(1).setValue([1])).toThrow(here);
  await expect(tl.compile([x], x.add(1), { backend: mockCompiler({ async: true }) })(1)).rejects.toThrow(here);
});

describe("inputs", () => {
  test("may have defaults and other names, and be passed by name", () => {
    const start = new Float64Array([1, 2]);
    const f = tl.compile([tl.input(x, { value: start }), tl.input(y, { name: "scale", value: 10 })], x.mul(y));
    start.fill(0);
    expect([f(), f([3]), f(undefined, 2), f.named({ scale: 3 })].map((r) => r.toArray())).toEqual([
      [10, 20],
      [30],
      [2, 4],
      [3, 6],
    ]);
    expect(y.name).toBe("y");
  });

  test("never hand their default to the caller", () => {
    const f = tl.compile([tl.input(x, { value: [1], borrow: true })], x);
    f().data[0] = 9;
    expect(f().toArray()).toEqual([1]);
  });

  test("follow their own rules of conversion", () => {
    const n = tl.vector("n", { dtype: "int32" });
    expect(() => tl.compile([n], n)([1.5])).toThrow(/input "n".*1.5 does not fit int32/);
    expect(
      tl
        .compile(
          [tl.input(n, { allowDowncast: true })],
          n,
        )([1.5])
        .toArray(),
    ).toEqual([1]);
    const strict = tl.compile([tl.input(x, { strict: true })], x);
    expect(() => strict([1])).toThrow(tl.DTypeError);
    expect(strict(tl.array([1])).toArray()).toEqual([1]);
  });

  test("may be computed variables or unused", () => {
    const hidden = x.exp();
    expect(tl.compile([hidden, y], hidden.add(1))([5], 0).toArray()).toEqual([6]);
  });

  test("share storage with a result only when borrowed", () => {
    const data = new Float64Array([1, 2]);
    expect(tl.compile([x], x)(data).data).not.toBe(data);
    expect(tl.compile([tl.input(x, { borrow: true })], x)(data).data).toBe(data);
  });
});

test("outputs are named by their records", () => {
  const total = Object.assign(x.sum(), { name: "total" });
  expect(tl.compile([x], { a: x, b: [x.neg(), { c: total }], d: null }).program.outputNames).toEqual([
    "a",
    "b.0",
    "b.1.c",
  ]);
  expect(tl.compile([x], [x, x.neg(), total]).program.outputNames).toEqual([undefined, undefined, "total"]);
});

test("givens reach outputs, updates and default updates", () => {
  const w = tl.shared([1, 2]);
  const count = tl.shared(0);
  count.defaultUpdate = count.add(w.sum());
  const f = tl.compile([x], w.mul(count), { givens: [[w, x.mul(2)]] });
  expect([f([1, 1]).toArray(), f([1, 1]).toArray()]).toEqual([
    [0, 0],
    [8, 8],
  ]);
  tl.compile([], count, { noDefaultUpdates: [count] })();
  expect(count.getValue().item()).toBe(8);
});

const w = tl.shared([1, 2], { name: "w" });
const f = () => tl.compile([x, y], x.mul(y), { name: "f" });
const twin = tl.vector("x");

test.each([
  [() => tl.compile(x, x), /inputs go in an array/],
  [() => tl.compile([3], x), /must be a symbolic variable, got 3/],
  [() => tl.compile([x, tl.input(x, { name: "z" })], x), /listed twice/],
  [() => tl.compile([w], w), /w: .* is shared/],
  [() => tl.compile([tl.constant(1)], []), /is a constant/],
  [() => tl.compile([x]), /pass \[\]/],
  [() => tl.compile([x], { updates: [[w, x]] }), /options come after the outputs/],
  [() => tl.compile([x], x, { update: [] }), /did you mean "updates"/],
  [() => tl.compile([x], x, { updates: { w: x } }), /updates must be an array or a Map/],
  [() => tl.compile([x], x, { updates: [w, x] }), /\[variable, value\] pairs/],
  [() => tl.compile([x], x, { updates: [[x, x]] }), /only shared variables/],
  [
    () =>
      tl.compile([x], x, {
        updates: [
          [w, x],
          [w, x],
        ],
      }),
    /updated twice/,
  ],
  [() => tl.compile([y], y, { updates: [[w, y]] }), /cannot be given float64/],
  [() => tl.compile([x], x, { updates: [[w, tl.cast(x, "float32")]] }), /cast it first/],
  [() => tl.compile([x], x, { givens: [[x, w]] }), /both an input and/],
  [() => tl.compile([x], x, { noDefaultUpdates: [x] }), /list of shared variables/],
  [() => tl.compile([x], x, { mode: "fastrun" }), /did you mean "fast_run"/],
  [() => tl.compile([x], x, { backend: mockCompiler }), /call the factory/],
  [() => tl.input(x, { value: 1 }), /expected float64\[\?\], got shape \[\]/],
  [() => f()([1]), /input "y" of f: no value/],
  [() => f()([1], 2, 3), /f takes 2 arguments, got 3/],
  [() => f()([[1]], 2), /input "x" of f: expected float64\[\?\], got shape \[1, 1\]/],
  [() => f()(x, 2), /input "x" of f/],
  [() => f().named({ x: [1], yy: 2 }), /no input "yy"; did you mean "y"/],
  [() => f().named([1]), /one object/],
  [() => tl.compile([x, twin], x).named({ x: [1] }), /several inputs/],
  [() => tl.fromProgram(f()), /pass f.program/],
  [() => x.eval([x, [1]]), /pairs or a record/],
  [() => x.eval({ xx: [1] }), /did you mean "x"/],
])("misuse %# is explained", (misuse, message) => {
  expect(misuse).toThrow(message);
  expect(misuse).toThrow(tl.TensorloomError);
});

describe.each([...BACKENDS, mockCompiler()])("into, on $name", (backend) => {
  test("writes the results into the caller's arrays, call after call", () => {
    const g = tl.compile([x], { twice: x.mul(2), rest: [x.sum(), x] }, { backend });
    const twice = new Float64Array(2);
    const total = tl.array(0);
    const same = new Float64Array(2);
    for (const k of [1, 2, 3]) {
      const results = g.into({ twice, rest: [total, same] }, [k, 10]);
      expect(results.twice.data).toBe(twice);
      expect([[...twice], total.item(), [...same]]).toEqual([[2 * k, 20], k + 10, [k, 10]]);
    }
    expect(g.into({ twice }, [5, 5]).rest[0].item()).toBe(10);
  });

  test("may overwrite an argument", () => {
    const g = tl.compile([tl.input(x, { borrow: true })], [x.add(1), x], { backend });
    const data = new Float64Array([1, 2]);
    for (const k of [1, 2]) expect(g.into([data], data)[1].toArray()).toEqual([k, k + 1]);
    expect([...data]).toEqual([3, 4]);
  });

  test("refuses an array that does not fit, and changes nothing", () => {
    const count = tl.shared(0);
    const g = tl.compile([x], [x.neg(), x.abs()], { backend, updates: [[count, count.add(1)]] });
    const out = new Float64Array(2);
    g.into([out], [1, 2]);
    expect(() => g.into([out], [7, 8, 9])).toThrow(tl.ShapeError);
    expect(() => g.into([new Float32Array(2)], [7, 8])).toThrow(/result 0: .*got float32/);
    expect(() => g.into([out, out], [7, 8])).toThrow(/overlap/);
    expect(() => g.into(out, [7, 8])).toThrow(/arranged like the results/);
    expect([[...out], count.getValue().item()]).toEqual([[-1, -2], 1]);
  });
});

test("an asynchronous function rejects where another throws", async () => {
  const g = tl.compile([x], { out: x.neg() }, { backend: mockCompiler({ async: true }) });
  await expect(g("text")).rejects.toThrow(/input "x"/);
  await expect(g.named({ z: 1 })).rejects.toThrow(/no input "z"/);
  await expect(g.into(3, [1])).rejects.toThrow(/arranged like/);
  const out = new Float64Array(1);
  await g.into({ out }, [4]);
  expect([out[0], (await g.named({ x: [1] })).out.item()]).toEqual([-4, -1]);
});

test.each(BACKENDS)("a call on $name refuses state that an asynchronous backend still has", async (backend) => {
  const state = tl.shared(0);
  const inner = mockCompiler({ async: true });
  const keepOnDevice = (program) => ({
    async run(args) {
      const results = await inner.compile(program).run(args);
      const value = state.cell.read();
      state.cell.moveTo({ home: inner, read: async () => value, release() {} });
      return results;
    },
  });
  const step = tl.compile([], [], { backend: { ...inner, compile: keepOnDevice }, updates: [[state, state.add(1)]] });
  const peek = tl.compile([], state.mul(2), { backend });
  const pending = step();
  expect(peek).toThrow(/getValueAsync/);
  await pending;
  expect(peek).toThrow(/getValueAsync/);
  await state.getValueAsync();
  expect(peek().item()).toBe(2);
});

test("explain shows what falls back", () => {
  const backend = mockCompiler({ without: ["cumsum"] });
  const text = tl.compile([x], tl.cumsum(x).sum(), { backend, name: "g" }).explain();
  expect(text).toMatch(/^g on mock: 2 nodes, 1 of them falls back to js: cumsum\n/);
  expect(text).toMatch(/cumsum.*js \(fallback\) +cumsum at calling.test.ts:\d+/);
  expect(text).toMatch(/ sum.* mock /);
  expect(() => tl.compile([x], tl.cumsum(x), { backend, fallback: false })).toThrow(/cannot run cumsum/);
});

test("fromProgram gives variables to build on", () => {
  const { inputs, outputs } = tl.fromProgram(tl.compile([x], x.mul(x).sum()).program);
  expect(tl.compile(inputs, tl.grad(outputs[0], inputs[0]))([3]).toArray()).toEqual([6]);
});

test("eval compiles once for each set of inputs", () => {
  const listener = vi.fn();
  const z = x.mul(1).mul(y);
  tl.config.override({ mode: new tl.Mode({ listener }) }, () => {
    expect(
      z
        .eval([
          [x, [1]],
          [y, 2],
        ])
        .toArray(),
    ).toEqual([2]);
    const replacements = listener.mock.calls.length;
    expect(replacements).toBeGreaterThan(0);
    expect(
      z
        .eval(
          new Map([
            [x, [5, 6]],
            [y, 2],
          ]),
        )
        .toArray(),
    ).toEqual([10, 12]);
    expect(listener).toHaveBeenCalledTimes(replacements);
    expect(z.eval({ y: 3, x: [1] }).toArray()).toEqual([3]);
  });
});

test("JavaScript's operators on a variable or a result are errors, not NaN", () => {
  const v: any = tl.scalar("v");
  for (const mistake of [() => v * 2, () => v + v, () => v > 0]) expect(mistake).toThrow(/v: float64 is symbolic/);
  const loss: any = tl.array(0.05);
  expect(() => loss < 0.1).toThrow(/read it with item/);
  expect(`${v} ${loss}`).toBe("v: float64 float64[]");
});
