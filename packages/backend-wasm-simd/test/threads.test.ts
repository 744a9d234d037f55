import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";
import { expect, test } from "vitest";
import { Pacer } from "../src/runtime/pacer.ts";
import { inProcess } from "./in-process.ts";

const noise = (...shape) =>
  tl.array(
    Float32Array.from({ length: shape.reduce((a, b) => a * b) }, (_, i) => Math.sin(i * i)),
    { shape },
  );

const withTwoThreads = (body) => inProcess(`const backend = wasm({ threads: 2 }); ${body}`);

test("results have the same bits at any thread count", async () => {
  const [a, b, images, filters] = [noise(301, 2100), noise(2100, 67), noise(9, 3, 30, 31), noise(5, 3, 3, 3)].map((v) =>
    tl.shared(v),
  );
  const maps = tl.conv2d(images, filters);
  const outputs = [
    a.matmul(b).tanh(),
    a.exp().sum(),
    a.sum({ axis: 0 }),
    tl.sort(a),
    maps,
    tl.grad(maps.mul(maps).sum(), filters),
  ];
  const functions = [1, 2, 5].map((threads) => tl.compile([], outputs, { backend: wasm({ threads }) }));
  const bytes = (f) => Buffer.concat(f().map(({ data }) => Buffer.from(data.buffer)));
  const expected = bytes(functions[0]);
  for (let round = 0; round < 6; round++) {
    for (const f of functions.slice(1)) expect(bytes(f).equals(expected)).toBe(true);
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
});

test("idle workers sleep, and let the process end", () => {
  const { status, stdout } = withTwoThreads(`
    const f = tl.compile([x], x.exp().sum(), { backend });
    const { machine } = await import("./packages/backend-wasm-simd/dist/runtime/machine.js");
    const { CONTROL } = await import("./packages/backend-wasm-simd/dist/runtime/control-block.js");
    console.log(Math.max(...Array.from({ length: 20 }, () => f(new Float64Array(1e6)).item())));
    while (Atomics.load(machine().heap.words, CONTROL.sleepers / 4) !== 1) await pause(10);
    console.log("asleep");`);
  expect([status, stdout]).toEqual([0, "1000000\nasleep\n"]);
});

test.each([
  ["throws", 'throw new Error("lost")'],
  ["exits", "process.exit(1)"],
])("a worker that %s in the middle of a job gives an error, and the next call works", (_, death) => {
  // Generated code calls Math.atan2, which is made fatal in the first worker only.
  const { status, stdout } = withTwoThreads(`
    const { platform } = await import("./packages/backend-wasm-simd/dist/runtime/platform.node.js");
    const { spawn } = platform;
    platform.spawn = (source, onLost) => {
      platform.spawn = spawn;
      return spawn('Math.atan2 = () => { ${death} };' + source, onLost);
    };
    const f = tl.compile([x], tl.arctan2(x, -1).min(), { backend });
    try {
      for (;;) f(new Float64Array(1e6));
    } catch (error) {
      console.log(error.name, error.message.includes("worker thread died"));
    }
    console.log(f(new Float64Array(1e6)).item());`);
  expect([status, stdout]).toEqual([0, `BackendError true\n${Math.PI}\n`]);
});

test("after a worker has kept the caller waiting, the caller works alone for a while", () => {
  // The worker stops in its first chunk, as it does when another process takes its core.
  const { status, stdout } = withTwoThreads(`
    const { platform } = await import("./packages/backend-wasm-simd/dist/runtime/platform.node.js");
    const { machine } = await import("./packages/backend-wasm-simd/dist/runtime/machine.js");
    const { spawn } = platform;
    platform.spawn = (source, onLost) => spawn(\`
      Math.atan2 = () => {
        if (Atomics.add(words, 0, 1) === 0) Atomics.wait(words, 1, 0, 3000);
        return Math.PI;
      };\` + source, onLost);
    const f = tl.compile([x], tl.arctan2(x, -1).min(), { backend });
    const isHelped = () => {
      const before = machine().heap.words[0];
      f(new Float64Array(1e6));
      return machine().heap.words[0] > before;
    };
    while (!isHelped());
    const stopped = performance.now();
    performance.now = () => stopped;
    console.log(Array.from({ length: 20 }, isHelped).includes(true));
    delete performance.now;
    while (!isHelped());
    console.log("helped again");`);
  expect([status, stdout]).toEqual([0, "false\nhelped again\n"]);
});

test("workers are rested for long enough that waiting for them costs a fiftieth of the time", () => {
  const pacer = new Pacer();
  let now = 0;
  let lost = 0;
  for (; now < 100_000; now++) {
    if (!pacer.wantsWorkers(now)) continue;
    now += 4;
    lost += 4;
    pacer.lose(4, now);
  }
  expect(lost / now).toBeCloseTo(0.02, 3);
});

test("a rare hiccup does not rest the workers", () => {
  const pacer = new Pacer();
  for (let now = 0; now < 10_000; now += 500) {
    pacer.lose(8, now);
    expect(pacer.wantsWorkers(now)).toBe(true);
  }
});
