import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import * as tl from "@tensorloom/frontend";
import { BackendError, IndexError, prim, traced, ValueError } from "@tensorloom/ir";
import { InferenceSession } from "onnxruntime-node";
import { expect, onTestFinished, test, vi } from "vitest";
import { scratch } from "../../../test/support/scratch.ts";
import { onnx } from "../src/index.ts";

const backend = onnx({ threads: 1 });
const x = tl.vector("x");

test("updates shared variables, which other functions then see", async () => {
  const total = tl.shared([0, 0]);
  const add = tl.compile([x], total, { updates: [[total, total.add(x)]], backend, fallback: false });
  const results = await Promise.all([add([1, 2]), add([10, 20])]);
  expect(results.map((result) => result.toArray())).toEqual([
    [0, 0],
    [1, 2],
  ]);
  expect(tl.compile([], total.mul(2))().toArray()).toEqual([22, 44]);
});

test("a bad index is our error with the user's line, and leaves the state as it was", async () => {
  const calls = tl.shared(0);
  const i = tl.vector("i", { dtype: "int64" });
  const f = tl.compile([x, i], x.at(i), { updates: [[calls, calls.add(1)]], backend, fallback: false });
  const error = await f([1, 2, 3], [0, 7, -9]).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(IndexError);
  expect(error.message).toMatch(/index 7 is out of range for an axis of size 3.*backend\.test\.ts:\d+/);
  expect((await f([1, 2, 3], [0, -1, 1])).toArray()).toEqual([1, 3, 2]);
  expect(calls.getValue().item()).toBe(1);
});

test("a check that fails in a branch within a loop ends the loop, with its details", async () => {
  const n = tl.scalar("n", { dtype: "int64" });
  const failure = { error: "value", message: "step {0} is too far" } as const;
  const countUp = traced("countUp", () =>
    prim.loop({ steps: n, carries: [tl.constant(0, { dtype: "int64" })] }, ([i]) => ({
      carries: [prim.add(prim.ifelse(prim.lt(i, 2), [i], [prim.check(i, prim.lt(i, 5), failure, i)])[0], 1)],
    })),
  );
  const f = tl.compile([n], countUp().carries[0], { backend, fallback: false });
  expect((await f(5)).item()).toBe(5);
  await expect(f(1e15)).rejects.toThrow(ValueError);
  await expect(f(1e15)).rejects.toThrow(/countUp: step 5 is too far/);
});

test("branches nested deeper than protobuf allows are driven from the host", async () => {
  const y = tl.scalar("y");
  let chosen = y;
  for (let level = 0; level < 40; level++) chosen = prim.ifelse(prim.lt(level, y), [prim.add(chosen, 1)], [y])[0];
  expect((await tl.compile([y], chosen, { backend, mode: "fast_compile" })(100)).item()).toBe(140);
});

test("takes any text as a name", async () => {
  const inputs = ["__proto__", "a\0b", "a\0c", "\ud800"].map((name) => tl.scalar(name));
  const total = inputs.reduce((sum, input) => tl.add(tl.mul(sum, 10), input));
  expect((await tl.compile(inputs, total, { backend })(1, 2, 3, 4)).item()).toBe(1234);
});

test("passes its options on, and refuses bad ones", async () => {
  const create = vi.spyOn(InferenceSession, "create");
  onTestFinished(() => create.mockRestore());
  await tl.compile([x], tl.exp(x), { backend: onnx({ threads: 2, executionProviders: [{ name: "cpu" }] }) })([0]);
  expect(create.mock.calls[0][1]).toMatchObject({ intraOpNumThreads: 2, executionProviders: [{ name: "cpu" }] });
  const unavailable = tl.compile([x], tl.exp(x), { backend: onnx({ executionProviders: ["abacus"] }) });
  await expect(unavailable([0])).rejects.toThrow(BackendError);
  expect(() => onnx({ threads: 0 })).toThrow(/threads must be an integer of at least 1/);
  expect(() => onnx({ thread: 1 } as any)).toThrow(/unknown option "thread"/);
});

test("releases a session when its function is collected", async () => {
  const create = vi.spyOn(InferenceSession, "create");
  onTestFinished(() => create.mockRestore());
  await tl.compile([x], tl.exp(x), { backend })([0]);
  const release = vi.spyOn(await create.mock.results[0].value, "release");
  await vi.waitFor(
    () => {
      globalThis.gc?.();
      expect(release).toHaveBeenCalledOnce();
    },
    { timeout: 20_000 },
  );
});

test("without onnxruntime-node, exports and imports, and says what running needs", () => {
  const folder = scratch();
  const root = fileURLToPath(new URL("../../..", import.meta.url));
  const modules = join(folder, "node_modules");
  mkdirSync(join(modules, "@tensorloom"), { recursive: true });
  for (const part of ["package.json", "dist"]) {
    cpSync(join(root, "packages/backend-onnx", part), join(modules, "@tensorloom/backend-onnx", part), {
      recursive: true,
    });
  }
  for (const name of ["@tensorloom/ir", "@bufbuild", "onnx-buf"]) {
    symlinkSync(join(root, "node_modules", name), join(modules, name), "junction");
  }
  const script = `
    import { exportOnnx, importOnnx, onnx } from "@tensorloom/backend-onnx";
    import { link, Program, prim, TensorType } from "@tensorloom/ir";
    const x = new TensorType("float64", []).makeVariable("x");
    const program = importOnnx(exportOnnx(new Program({ inputs: [x], outputs: [prim.exp(x)] })));
    await link(program, onnx()).call(1).catch((error) => console.log(String(error)));`;
  const printed = execFileSync(process.execPath, ["--input-type=module", "-e", script], { cwd: folder });
  expect(String(printed)).toMatch(/^BackendError: the onnx backend needs onnxruntime-node: run `npm install/);
});
