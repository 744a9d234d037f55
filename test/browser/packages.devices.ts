import { InferenceSession, Tensor } from "onnxruntime-node";
import { describe, expect, test } from "vitest";
import { lacksChromium } from "./chromium.ts";
import { inChromium } from "./places.ts";

const skip = lacksChromium("the browser tests");

/** Multiplies matrices large enough for threads, until a worker has joined in or a second has passed. */
async function multiplyOnWasm({ tl, wasm }) {
  const seen = { workers: 0, workersRan: 0, waits: 0 };
  const channel = new BroadcastChannel("ran");
  channel.onmessage = () => seen.workersRan++;
  const report = `WebAssembly.Instance = new Proxy(WebAssembly.Instance, { construct(target, args) {
    new BroadcastChannel("ran").postMessage(0); return new target(...args); } });`;
  const counted = (key) => ({
    apply: (target, self, args) => ++seen[key] && Reflect.apply(target, self, args),
    construct: (target, args) => ++seen[key] && new target(...args),
  });
  globalThis.Worker = new Proxy(Worker, counted("workers"));
  globalThis.Blob = new Proxy(Blob, { construct: (target, [parts, type]) => new target([report, ...parts], type) });
  Atomics.wait = new Proxy(Atomics.wait, counted("waits"));

  const backend = wasm({ threads: 2 });
  const size = 512;
  const a = tl.matrix("a", { dtype: "float32" });
  const f = tl.compile([a], a.matmul(a.T), { backend, fallback: false });
  const rows = tl.array(
    Float32Array.from({ length: size * size }, (_, i) => Math.floor(i / size) % 7),
    { shape: [size, size] },
  );
  let wrong = 0;
  for (let call = 0, after = 0; after < 5 && call < (crossOriginIsolated ? 200 : 5); call++) {
    wrong += f(rows).data.filter((cell, i) => cell !== size * (Math.floor(i / size) % 7) * ((i % size) % 7)).length;
    await new Promise((resolve) => setTimeout(resolve, 10));
    if (seen.workersRan) after++;
  }
  return { ...seen, wrong, threads: backend.threads, isolated: crossOriginIsolated };
}

describe.skipIf(skip).each([false, true])("a Vite build in Chromium, cross-origin isolated: %s", (isolated) => {
  const on = inChromium({ isolated });

  test("wasm has threads only with isolation, and never waits on the page's thread", async () => {
    const seen = await on(multiplyOnWasm);
    expect(seen).toMatchObject({ isolated, wrong: 0, waits: 0, threads: isolated ? 2 : 1, workers: isolated ? 1 : 0 });
    expect(seen.workersRan > 0).toBe(isolated);
  });

  test.each(["js", "wasm", "gpu"])("a saved training step runs on %s", async (name) => {
    const costs = await on(async (packages, name) => {
      const { tl } = packages;
      const target = tl.vector("target", { dtype: "float32" });
      const w = tl.shared(new Float32Array(2));
      const cost = tl.expr`sum((${w} - ${target}) ** 2)`;
      const saved = tl.save(tl.compile([target], cost, { updates: [[w, w.sub(tl.grad(cost, w).mul(0.25))]] }));
      const step = tl.load(saved, { backend: packages[name](), fallback: false });
      return [await step([4, 8]), await step([4, 8]), await step([4, 8])].map((result) => result.item());
    }, name);
    // Each step halves the distance.
    expect(costs).toEqual([80, 20, 5]);
  });
});

describe.skipIf(skip)("a Vite build in Chromium", () => {
  const on = inChromium();

  test("a model exported in the page runs on onnxruntime", async () => {
    const bytes = await on(({ tl, exportOnnx }) => {
      const x = tl.vector("x", { dtype: "float32" });
      return [...exportOnnx(tl.compile([x], tl.grad(x.pow(3).sum(), x)).program)];
    });
    const session = await InferenceSession.create(Uint8Array.from(bytes));
    const [slope] = Object.values(await session.run({ x: new Tensor("float32", [1, 2, -3], [3]) }));
    expect([...slope.data]).toEqual([3, 12, 27]);
  });

  test("gpu() takes WebGPU, then WebGL2, and with neither says what to do", async () => {
    const seen = await on(async ({ backend, loseDevice }) => {
      const modes = [(await backend.info()).mode];
      await loseDevice();
      navigator.gpu.requestAdapter = async () => null;
      modes.push((await backend.info()).mode);
      await loseDevice();
      HTMLCanvasElement.prototype.getContext = () => null;
      return { modes, error: await backend.info().catch(String) };
    });
    expect(seen.modes).toEqual(["webgpu", "webgl2"]);
    expect(seen.error).toMatch(
      /^BackendError: found no GPU \(webgpu: .*no adapter.*; webgl2: .*\); use a browser with/,
    );
  });
});
