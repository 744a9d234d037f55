import { expect, test } from "vitest";
import type { Place } from "../../../test/browser/places.ts";

/** What a user can see of the backend, apart from the values of single ops. The same in Node and in both modes. */
export function testBehaviour(on: Place) {
  test("a chain of views and elementwise ops is one kernel, and only its result comes back", async () => {
    const seen = await on(async ({ tl, backend }) => {
      const x = tl.matrix("x", { dtype: "float32" });
      const y = tl
        .concatenate([tl.transpose(x).at("::-1"), x.at(":", ":2")])
        .mul(2)
        .add(1);
      const f = tl.compile([x], tl.maximum(y, 4), { backend, fallback: false });
      const result = await f([
        [1, 2, 3],
        [4, 5, 6],
      ]);
      return { values: [...result.data], ...backend.counters() };
    });
    expect(seen).toMatchObject({ dispatches: 1, readbacks: 1, bytesUploaded: 24, bytesDownloaded: 40 });
    expect(seen.values).toEqual([7, 13, 5, 11, 4, 9, 4, 5, 9, 11]);
  });

  test("more operands than a kernel has buffers are split over several", async () => {
    const seen = await on(async ({ tl, backend }) => {
      const xs = Array.from({ length: 20 }, (_, i) => tl.vector(`x${i}`, { dtype: "float32" }));
      const outputs = [xs.reduce((a, b) => a.add(b)), tl.concatenate(xs)];
      const results = await tl.compile(xs, outputs, { backend, fallback: false })(...xs.map((_, i) => [i, 1]));
      return results.map((result) => result.toArray());
    });
    expect(seen).toEqual([[190, 20], Array.from({ length: 20 }, (_, i) => [i, 1]).flat()]);
  });

  test("loops in kernels run past gpu.js's cap of 1000 iterations, and long sums do not stall", async () => {
    const seen = await on(async ({ tl, backend }) => {
      const x = tl.vector("x", { dtype: "float32" });
      const f = tl.compile([x], [tl.dot(x.at(":4000"), x.at(":4000")), tl.dot(x, x), tl.sum(x)], { backend });
      return (await f(new Float32Array(100_003).fill(1).fill(4096, 5000, 5001))).map((result) => result.item());
    });
    expect(seen[0]).toBe(4000);
    expect(Math.abs(seen[1] - (2 ** 24 + 100_002))).toBeLessThan(600);
    expect(seen[2]).toBe(104_098);
  });

  test("the filter gradient of a large image is summed in stages", async () => {
    const seen = await on(async ({ tl, backend }) => {
      const x = tl.tensor4("x", { dtype: "float32" });
      const w = tl.tensor4("w", { dtype: "float32" });
      const f = tl.compile([x, w], tl.grad(tl.conv2d(x.mul(2), w).sum(), w), { backend, fallback: false });
      const columns = Float32Array.from({ length: 2 * 130 * 131 }, (_, i) => i % 131);
      const filter = tl.array(new Float32Array(6), { shape: [1, 1, 2, 3] });
      return [...(await f(tl.array(columns, { shape: [2, 1, 130, 131] }), filter)).data];
    });
    // Two images of 129 rows, and in each row twice the sum of 129 consecutive column numbers.
    expect(seen).toEqual([0, 1, 2, 0, 1, 2].map((first) => 2 * 129 * 2 * 129 * (first + 64)));
  });

  test("shared values stay on the device, overlapping calls run in order, and buffers are reused", async () => {
    const seen = await on(async ({ tl, backend }) => {
      const w = tl.shared(new Float32Array(1000).fill(1));
      const digit = tl.scalar("digit", { dtype: "float32" });
      const step = tl.compile([digit], w.at(0), { updates: [[w, w.mul(10).add(digit)]], backend });
      const first = [await step(2), await step(3)];
      const before = backend.counters();
      const rest = await Promise.all([step(4), step(5), step(6)]);
      const after = backend.counters();
      const moved = ["bytesUploaded", "bytesDownloaded", "allocations"].map((key) => after[key] - before[key]);
      const other = await tl.compile([], w.at(-1), { backend })();
      const onHost = (await w.getValueAsync()).data[500];
      return { order: [...first, ...rest, other].map((result) => result.item()), moved, onHost };
    });
    expect(seen).toEqual({ order: [1, 12, 123, 1234, 12345, 123456], moved: [12, 12, 0], onHost: 123456 });
  });

  test("updates take effect together, and setValue and other backends see them", async () => {
    const seen = await on(async ({ tl, backend }) => {
      const a = tl.shared(Float32Array.of(1));
      const b = tl.shared(Float32Array.of(2));
      const updates = [
        [a, b],
        [b, a],
      ];
      const swap = tl.compile([], [], { updates, backend });
      await swap();
      a.setValue([7]);
      await swap();
      await Promise.all([a.getValueAsync(), b.getValueAsync()]);
      return tl
        .compile([], tl.concatenate([a, b]))()
        .toArray();
    });
    expect(seen).toEqual([1, 7]);
  });

  test("the memory of collected variables and functions is freed", async () => {
    const seen = await on(async ({ tl, backend, collect }) => {
      const inUse = async () => (await backend.info()).bytesInUse;
      const during = await (async () => {
        const w = tl.shared(new Float32Array(2 ** 18));
        await tl.compile([], [], { updates: [[w, w.add(new Float32Array(2 ** 18).map((_, i) => i))]], backend })();
        return inUse();
      })();
      for (let tries = 0; tries < 50 && during - (await inUse()) < 2 ** 21; tries++) {
        collect();
        await new Promise((resolve) => setTimeout(resolve, 10));
      }
      return during - (await inUse());
    });
    expect(seen).toBeGreaterThanOrEqual(2 ** 21);
  });

  test("a loop and a branch run with nothing but their conditions read back", async () => {
    const seen = await on(async ({ tl, backend }) => {
      const xs = tl.matrix("xs", { dtype: "float32" });
      const [last, all] = tl.scan((sum, x) => [sum.mul(2).add(x), sum], tl.zerosLike(xs.at(0)), xs);
      const f = tl.compile([xs], [tl.ifelse(last.at(0).gt(0), last, tl.log(last)), all], { backend, fallback: false });
      const results = await f([
        [1, 2],
        [3, 4],
        [5, 6],
      ]);
      return { values: results.map((result) => [...result.data]), ...backend.counters() };
    });
    expect(seen.values).toEqual([
      [15, 22],
      [0, 0, 1, 2, 5, 8],
    ]);
    expect(seen).toMatchObject({ readbacks: 2, bytesDownloaded: 4 + 8 + 24 });
  });

  test("a bad index names the user's call, and leaves shared variables and the function as they were", async () => {
    const seen = await on(async ({ tl, backend }) => {
      const w = tl.shared(Float32Array.of(10, 20, 30));
      const x = tl.vector("x", { dtype: "float32" });
      const picked = tl.take(w, tl.cast(x, "int64"));
      const f = tl.compile([x], picked, { updates: [[w, w.add(1)]], backend, fallback: false });
      const error = await f([0, 3]).catch(String);
      return { error, next: (await f([-1, 0])).toArray() };
    });
    expect(seen.error).toMatch(/^IndexError: take: index 3 is out of range for an axis of size 3 \(at /);
    expect(seen.next).toEqual([30, 10]);
  });

  test("indices that were uploaded are checked on the host, at no cost on the device", async () => {
    const seen = await on(async ({ tl, backend }) => {
      const x = tl.vector("x", { dtype: "float32" });
      const at = tl.vector("at", { dtype: "int32" });
      const f = tl.compile([x, at], tl.take(x, at.add(1)), { backend, fallback: false });
      const result = await f([5, 6, 7], [1, -1]);
      return { values: result.toArray(), ...backend.counters(), error: await f([5, 6, 7], [2, -1]).catch(String) };
    });
    expect(seen).toMatchObject({ values: [7, 5], dispatches: 1, bytesDownloaded: 8 });
    expect(seen.error).toMatch(/^IndexError: take: index 3 /);
  });

  test("integers are exact or refused, never rounded", async () => {
    const seen = await on(async ({ tl, backend }) => {
      const n = tl.vector("n", { dtype: "int32" });
      const run = (output, values) =>
        tl
          .compile([n], output, { backend, fallback: false, mode: "fast_compile" })(values)
          .then((result) => result.toArray(), String);
      const count = (length) => Array.from({ length }, (_, i) => i);
      const top = 2 ** 24 - 1;
      return [
        await run(tl.sum(n), count(5000)),
        await run(n.add(tl.flip(n)), [top, -5]),
        await run(tl.sum(n), count(10_000)),
        await run(n.sub(9), [2 ** 24 + 1]),
        await run(tl.mod(n.mul(n), 10), [4097]),
        await run(tl.sum(n), [top, 2, -top]),
      ];
    });
    expect(seen.slice(0, 2)).toEqual([12_497_500, [2 ** 24 - 6, 2 ** 24 - 6]]);
    for (const error of seen.slice(2)) expect(error).toMatch(/^BackendError: .*past ±16777215 \(limits.exactInteger\)/);
  });

  test("float64 is not narrowed: it falls back visibly, or is refused", async () => {
    const seen = await on(async ({ tl, backend }) => {
      const x = tl.scalar("x", { dtype: "float64" });
      const f = tl.compile([x], x.add(1), { backend });
      const refusal = await (async () => tl.compile([x], x.add(1), { backend, fallback: false }))().catch(String);
      return { value: (await f(2 ** -40)).item(), explained: String(f.explain()), refusal, ...backend.counters() };
    });
    expect(seen).toMatchObject({ value: 1 + 2 ** -40, dispatches: 0 });
    expect(seen.explained).toMatch(/fallback/);
    expect(seen.refusal).toMatch(/gpu backend cannot run add on float64/);
  });

  test("a lost device is an error, after which calls run on a new one", async () => {
    const seen = await on(async ({ tl, backend, loseDevice }) => {
      const w = tl.shared(Float32Array.of(1));
      const fixed = tl.shared(Float32Array.of(5));
      const f = tl.compile([], w.add(fixed), { updates: [[w, w.add(1)]], backend });
      const xs = tl.vector("xs", { dtype: "float32" });
      const [sum] = tl.scan((total, x) => [total.add(x), null, total.lt(0)], xs.at(0), xs);
      await f();
      const start = backend.counters().readbacks;
      const running = tl.compile([xs], sum, { backend })(new Float32Array(5000)).catch(String);
      while (backend.counters().readbacks === start) await new Promise((resolve) => setTimeout(resolve));
      await loseDevice();
      const errors = [await running, await f().catch(String)];
      w.setValue([10]);
      return { errors, next: (await f()).toArray() };
    });
    expect(seen.errors[0]).toMatch(/^BackendError: .*the GPU device was lost/);
    expect(seen.errors[1]).toMatch(/^BackendError: .*lost, and a shared value with it; set it again with setValue/);
    expect(seen.next).toEqual([15]);
  });
}
