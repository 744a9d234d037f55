import { js } from "@tensorloom/backend-js";
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";

const backend = wasm();
const counting = (...shape) =>
  tl.array(
    Float64Array.from({ length: shape.reduce((a, b) => a * b) }, (_, i) => i),
    { shape },
  );

describe("updates made in place", () => {
  test("see the old values when they swap, shift or transpose", () => {
    const a = tl.shared([1, 2]);
    const b = tl.shared([3, 4]);
    const line = tl.shared(counting(100));
    const square = tl.shared(counting(40, 40));
    const updates = [
      [a, b],
      [b, a.add(b)],
      [line, tl.setSubtensor(line.at("1:"), line.at(":-1"))],
      [square, square.T.add(square)],
    ];
    expect(tl.compile([], a, { backend, updates })().toArray()).toEqual([1, 2]);
    expect([a.getValue().toArray(), b.getValue().toArray()]).toEqual([
      [3, 4],
      [4, 6],
    ]);
    expect(line.getValue().toArray()).toEqual([0, ...Array(99).keys()]);
    expect([...square.getValue().data]).toEqual(
      Array.from({ length: 1600 }, (_, i) => 41 * (Math.floor(i / 40) + (i % 40))),
    );
  });

  test("do not overwrite a factor of the product that they come from", () => {
    const w = tl.shared(tl.array(new Float64Array(600 * 600).fill(1), { shape: [600, 600] }));
    tl.compile([], [], { backend, updates: [[w, w.add(w.matmul(w))]] })();
    expect(new Set(w.getValue().data)).toEqual(new Set([601]));
  });

  test("are not made by a call that fails later", () => {
    const count = tl.shared([0]);
    const table = tl.shared([1, 2, 3]);
    const index = tl.vector("index", { dtype: "int32" });
    const updates = [
      [count, count.add(1).mul(2)],
      [table, tl.incSubtensor(table.at(index), 1)],
    ];
    const f = tl.compile([index], [], { backend, updates });
    expect(() => f([0, 3])).toThrow(tl.IndexError);
    expect([count.getValue().toArray(), table.getValue().toArray()]).toEqual([[0], [1, 2, 3]]);
    f([0, -3]);
    expect([count.getValue().toArray(), table.getValue().toArray()]).toEqual([[2], [3, 2, 3]]);
  });
});

test("a shared value follows functions from backend to backend, and changes of shape", () => {
  const w = tl.shared([1]);
  const steps = [backend, js(), wasm({ threads: 1 })].map((each) =>
    tl.compile([], w.sum(), { backend: each, updates: [[w, tl.concatenate([w, w.sum({ keepdims: true })])]] }),
  );
  expect([...steps, ...steps].map((step) => step().item())).toEqual([1, 2, 4, 8, 16, 32]);
  w.setValue([5, 6]);
  expect(steps[0]().item()).toBe(11);
});

test("values that were moved out to make room come back whole", () => {
  const variables = Array.from({ length: 24 }, (_, i) => tl.shared(new Float64Array(2 ** 20).fill(i)));
  const steps = variables.map((w) => tl.compile([], w.mean(), { backend, updates: [[w, w.add(1)]] }));
  for (const round of [0, 1]) expect(steps.map((step) => step().item())).toEqual(variables.map((_, i) => i + round));
  expect(variables.map((w) => w.getValue().data.at(-1))).toEqual(variables.map((_, i) => i + 2));
});

test("a program too large for memory is refused with its size, and the function stays usable", () => {
  const x = tl.vector("x");
  const f = tl.compile([x], tl.outer(x, x), { backend });
  expect(() => f(new Float64Array(30_000))).toThrow(/needs 68\d\d MiB/);
  expect(() => f(new Float64Array(30_000))).toThrow(tl.BackendError);
  expect([...f([1, 2]).data]).toEqual([1, 2, 2, 4]);
});

test("a chain of layers needs memory for its live values only", () => {
  let bytes = 0;
  const compile = (program) => {
    const executable = backend.compile(program);
    bytes = executable.bytes;
    return executable;
  };
  const x = tl.matrix("x");
  const w = tl.shared(counting(16, 16));
  let h = x;
  for (let layer = 0; layer < 100; layer++) h = h.matmul(w).tanh().add(1);
  tl.compile([x], h, { backend: { ...backend, compile } })(counting(4096, 16));
  expect(bytes / (8 * 4096 * 16)).toBeLessThan(2.2);
});

test.each([{ threads: 0 }, { threads: 1.5 }, { threads: "2" }, { thread: 2 }, 4])(
  "the options %j are refused",
  (options) => {
    expect(() => wasm(options)).toThrow(/threads/);
  },
);

test("a loop over more than 2^31 positions counts them all", () => {
  const count = 2_200_000_001n;
  const n = tl.scalar("n", { dtype: "int64" });
  const { data } = tl.compile([n], tl.arange(n).sum(), { backend })(count);
  expect(data[0]).toBe((count * (count - 1n)) / 2n);
});
