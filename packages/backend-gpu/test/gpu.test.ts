import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { runConformance } from "@tensorloom/conformance";
import { BackendError, Program, prim, TensorType, ValueError, Variable } from "@tensorloom/ir";
import { describe, expect, onTestFinished, test } from "vitest";
import { inNode, lacksAdapter } from "../../../test/browser/places.ts";
import { gpu } from "../src/index.ts";
import { planGraph } from "../src/plan/plan.ts";
import { testAccuracy } from "./accuracy.ts";
import { testBehaviour } from "./behaviour.ts";
import { testRandomGraphs } from "./random-graphs.ts";
import { linesFor, listedFor } from "./unsupported.mjs";

const floats = (shape, name = undefined) => new Variable(new TensorType("float32", shape), name);
const kernelsOf = (inputs, outputs) =>
  planGraph(inputs, outputs).steps.flatMap(({ action }) => (action?.kind === "launch" ? [action.kernel] : []));

describe("with no device", () => {
  test("bad options are refused", () => {
    expect(() => gpu({ mode: "cpu" } as any)).toThrow(/mode must be "webgpu" or "webgl2", got "cpu"/);
    expect(() => gpu({ threads: 2 } as any)).toThrow(/unknown option "threads"/);
    expect(() => gpu("webgpu" as any)).toThrow(ValueError);
  });

  test("a missing device is an error that says what to do, and never a run on the CPU", async () => {
    const x = floats([]);
    const executable = await gpu({ mode: "webgl2" }).compile(new Program({ inputs: [x], outputs: [prim.exp(x)] }));
    const run = executable.run([x.type.filter(1)]);
    await expect(run).rejects.toThrow(BackendError);
    await expect(run).rejects.toThrow(/found no GPU \(webgl2: there is no canvas.*npm install webgpu/);
  });

  test("without gpu.js, the error says to install it", () => {
    const folder = mkdtempSync(join(tmpdir(), "tensorloom-gpu-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const scope = join(folder, "node_modules/@tensorloom");
    for (const part of ["package.json", "dist"]) {
      cpSync(join("packages/backend-gpu", part), join(scope, "backend-gpu", part), { recursive: true });
    }
    symlinkSync(resolve("packages/ir"), join(scope, "ir"), "junction");
    const script = `
      import { gpu } from "@tensorloom/backend-gpu";
      await gpu().info().catch((error) => console.log(String(error)));`;
    const printed = execFileSync(process.execPath, ["--input-type=module", "-e", script], { cwd: folder });
    expect(String(printed)).toMatch(/^BackendError: the gpu backend needs gpu\.js: run `npm install gpu\.js/);
  });

  test("work outside the limits is not claimed", () => {
    const { supports } = gpu().capabilities;
    const integers = (shape) => new Variable(new TensorType("int64", shape));
    const refused = [
      prim.exp(floats([2 ** 24 + 1])),
      prim.argsort(floats([2 ** 14 + 1]), 0),
      prim.scatter(floats([2 ** 17]), integers([2 ** 17]), floats([2 ** 17]), 0, "add"),
      prim.add(integers([2]), 2 ** 24),
    ];
    expect(refused.map(({ owner }) => supports(owner))).toEqual([false, false, false, false]);
    expect(supports(prim.exp(floats([2 ** 24])).owner)).toBeUndefined();
  });

  test("an op that is no longer claimed departs from the list of unsupported checks", async () => {
    const { capabilities, ...backend } = gpu();
    const { exp: _, ...ops } = capabilities.ops;
    const { results } = await runConformance(
      { ...backend, capabilities: { ...capabilities, ops } },
      { subjects: ["exp"] },
    );
    const unlisted = linesFor(results).filter((line) => !listedFor("exp").includes(line));
    expect(unlisted).toContainEqual(expect.stringMatching(/^scalarOps\/exp\/float32\[3,7\]: perform, /));
  });

  test("no text of the user's reaches a kernel", () => {
    const x = floats([3], "planted");
    const checked = prim.check(x, prim.lt(prim.sum(x), 0), { error: "value", message: "planted" });
    const y = Object.assign(prim.exp(checked), { name: "planted" });
    const [{ source }] = kernelsOf([x], [y]);
    expect(source).toContain("expOf");
    expect(source).not.toContain("planted");
  });

  test("reshapes that undo each other leave no index arithmetic", () => {
    const x = floats([6, 35]);
    const y = prim.reshape(prim.exp(prim.reshape(x, [14, 15])), [3, 70]);
    expect(kernelsOf([x], [y]).map(({ source }) => source.includes("quotient"))).toEqual([false]);
  });

  test("a graph of any depth is cut into kernels of bounded size", () => {
    const x = floats([4]);
    let y = x;
    for (let i = 0; i < 5000; i++) y = prim.add(prim.sin(y), prim.window(y, 0, 3, 4, -1));
    const kernels = kernelsOf([x], [y]);
    expect(Math.max(...kernels.map(({ source }) => source.length))).toBeLessThan(20_000);
  });
});

describe.skipIf(await lacksAdapter("the GPU backend's tests"))("on WebGPU in Node", () => {
  testBehaviour(inNode);
  testAccuracy(inNode);
  testRandomGraphs(inNode, 10);
});
