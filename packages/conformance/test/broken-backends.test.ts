import { js } from "@tensorloom/backend-js";
import { wasm } from "@tensorloom/backend-wasm-simd";
import { runConformance } from "@tensorloom/conformance";
import { BackendError, link, NDArray, opsWith } from "@tensorloom/ir";
import { describe, expect, test } from "vitest";
import { compatibilityPage } from "../scripts/compatibility-page.mjs";

const sound = js();

/** The reference with one kernel wrapped, and no fused loops that would get around it. */
function tampered(op, wrap, capabilities = {}) {
  const { fused: _, ...ops } = sound.capabilities.ops;
  const kernel = sound.kernels[op];
  return {
    name: "tampered",
    capabilities: { ...sound.capabilities, ops, supports: undefined, ...capabilities },
    kernels: { ...sound.kernels, [op]: (...args) => wrap(() => kernel(...args)[0].copy(), ...args) },
  };
}

const editing = (edit) => (run, inputs) => {
  const result = run();
  return [edit(result, inputs) ?? result];
};
const scaling = (factor) => editing(({ data }) => data.set(data.map((x) => x * factor)));

async function failures(backend, options) {
  const { results } = await runConformance(backend, options);
  return results.filter(({ status }) => status === "failed");
}

const messages = async (backend, options) =>
  (await failures(backend, options)).map(({ message }) => message).join("\n");
const ADD = { subjects: ["add"], dtypes: ["float32"], checks: ["perform"] };

describe("a backend that claims an op and gets it wrong fails", () => {
  test("but the wrapper alone does not", async () => {
    const { counts } = await runConformance(tampered("add", scaling(1)), ADD);
    expect(counts).toMatchObject({ failed: 0, unsupported: 0 });
  });

  test.each([
    ["values", scaling(1.0001), /output 0 at \[0\] is .*, expected/],
    ["a remainder", editing(({ data }) => void data.fill(0, data.length & ~3)), /3 of 19 values are wrong/],
    ["values past a block", editing(({ data }) => void data.fill(0, 2 ** 16)), /of 272689 values are wrong/],
    ["NaN", editing(({ data }) => data.set(data.map((x) => x || 0))), /is 0, expected NaN/],
    ["dtypes", editing(({ shape, data }) => new NDArray("float64", shape, Float64Array.from(data))), /float64/],
    [
      "storage",
      editing(({ shape, data }) => new NDArray("float32", shape, Float64Array.from(data))),
      /data of another length or dtype/,
    ],
    ["shapes", editing(({ data }) => new NDArray("float32", [data.length], data)), /\[30\]/],
    ["overwritten inputs", editing((_, [x]) => void x.data.fill(7)), /overwrote input 0/],
    [
      "a crash",
      editing(() => {
        throw new BackendError("the device is lost");
      }),
      /the device is lost/,
    ],
  ])("%s", async (_, wrap, message) => {
    expect(await messages(tampered("add", wrap), ADD)).toMatch(message);
  });

  test("a missing kernel", async () => {
    const backend = tampered("add", scaling(1));
    backend.kernels.add = undefined;
    expect(await messages(backend, ADD)).toMatch(/cannot run add/);
  });

  test("float64 computed in float32", async () => {
    const backend = tampered(
      "exp",
      editing(({ data }) => data.set(data.map(Math.fround))),
    );
    expect(await messages(backend, { subjects: ["exp"], dtypes: ["float64"], checks: ["perform"] })).toMatch(/wrong/);
  });

  test("int64 computed in doubles", async () => {
    const backend = tampered(
      "add",
      editing(({ data }) => data.set(data.map((x) => BigInt(Number(x))))),
    );
    expect(await messages(backend, { ...ADD, dtypes: ["int64"] })).toMatch(/wrong/);
  });

  test("a stray read in place of an index error", async () => {
    const backend = tampered("gather", (run, [x], _, [shape]) => {
      try {
        return [run()];
      } catch {
        return [NDArray.zeros(x.dtype, shape)];
      }
    });
    expect(await messages(backend, { ...ADD, subjects: ["gather"] })).toMatch(/threw nothing, expected IndexError/);
  });

  test("gradients, where the values are right", async () => {
    const failed = await failures(tampered("cos", scaling(1.001)), { subjects: ["sin"], dtypes: ["float64"] });
    expect(new Set(failed.map(({ check }) => check))).toEqual(new Set(["grad", "jvp"]));
  });

  test("second derivatives, where the gradients are right", async () => {
    const failed = await failures(tampered("sin", scaling(1.001)), {
      subjects: ["sin"],
      dtypes: ["float64"],
      checks: ["grad", "second_order"],
    });
    expect(new Set(failed.map(({ check }) => check))).toEqual(new Set(["second_order"]));
  });

  test("gradients, on a backend with no float64, NaN or infinity", async () => {
    const dtypes = ["float32", "bool", "int64"];
    const narrow = (factor) => tampered("cos", scaling(factor), { dtypes, keepsNonFinite: false });
    const options = { subjects: ["sin"], dtypes: ["float32", "float64"] };
    const { counts, table } = await runConformance(narrow(1), options);
    expect(counts.failed).toBe(0);
    expect(table.sin).toEqual({ float32: "partial", float64: "unsupported" });
    expect(await messages(narrow(1.01), { ...options, checks: ["grad"] })).toMatch(/finite differences/);
  });

  test("an asynchronous backend that compiles whole programs", async () => {
    const compiling = (inner) => ({
      name: "later",
      capabilities: { ...inner.capabilities, async: true },
      compile: async (program) => ({ run: async (args) => link(program, inner).run(args) }),
    });
    expect(await failures(compiling(tampered("add", scaling(1))), ADD)).toEqual([]);
    expect(await messages(compiling(tampered("add", scaling(2))), ADD)).toMatch(/wrong/);
  });
});

describe("unsupported", () => {
  test("is what a backend does not claim, and nothing of it counts as passed", async () => {
    const backend = tampered("add", scaling(1), { ops: opsWith(["add"], ["int64"]) });
    const { counts, table } = await runConformance(backend, {
      subjects: ["matmul"],
      dtypes: ["float32"],
      checks: ["perform", "perform_static", "infer_shape"],
    });
    expect(counts.unsupported).toBeGreaterThan(10 * counts.passed);
    expect(counts.failed).toBe(0);
    expect(table.matmul.float32).not.toBe("passed");
  });

  test("is also an error that names a declared limit", async () => {
    const refuse = editing(() => {
      throw new BackendError("past maxElements");
    });
    const { results } = await runConformance(tampered("add", refuse, { limits: { maxElements: 0 } }), ADD);
    expect(results[0]).toMatchObject({ status: "unsupported", message: expect.stringContaining("maxElements") });
  });
});

describe("a backend that must be complete", () => {
  const options = { subjects: ["matmul"], dtypes: ["float32"], checks: ["perform"] };

  test.each([js(), wasm()])("fails once $name no longer claims matmul", async (backend) => {
    const { matmul: _, ...ops } = backend.capabilities.ops;
    const lacking = { ...backend, capabilities: { ...backend.capabilities, ops } };
    expect(await failures(backend, { ...options, complete: true })).toEqual([]);
    expect(await failures(lacking, options)).toEqual([]);
    expect(await messages(lacking, { ...options, complete: true })).toMatch(/^unsupported: .*cannot run matmul/);
  });

  test("is asked for with true or false", async () => {
    await expect(runConformance(sound, { complete: "yes" })).rejects.toThrow(/complete must be true or false/);
  });
});

describe("a check that gives the backend no work", () => {
  const capabilities = { ...sound.capabilities, ops: {}, supports: undefined };
  const table = { name: "empty", capabilities, kernels: {} };
  const compiler = { name: "empty", capabilities, compile: (program) => link(program, sound) };

  const subjects = ["add", "erf", "identity", "dim", "ifelse", "scan", "iota", "reshape", "linalg.inv"];

  test.each([table, compiler])("is no credit to a backend with no ops", async (backend) => {
    const report = await runConformance(backend, { subjects, checks: ["perform", "infer_shape"] });
    expect(report.counts).toMatchObject({ passed: 0, failed: 0 });
    expect(report.idle.length).toBeGreaterThan(10);
    expect(new Set(Object.values(report.table).flatMap(Object.values))).toEqual(new Set(["unsupported"]));
  });

  test("does not give a complex erf to a backend, nor to the page", async () => {
    const report = await runConformance(sound, { subjects: ["erf"], checks: ["perform"], complete: true });
    expect(report.idle.map(({ dtype }) => dtype)).toContain("complex128");
    expect(report.table.erf).toEqual({ int32: "passed", float32: "passed", float64: "passed" });
    const lacking = await runConformance(table, { subjects: ["erf"], checks: ["perform"] });
    expect(compatibilityPage([report, lacking])).toContain("| `erf` | i32, floats | all | none |");
  });
});

describe("a limitation", () => {
  const cases = ["scalarOps/add/float32[19] float32[19]"];
  const options = { cases, checks: ["perform"], limitations: [{ cases, reason: "adds in half precision" }] };

  test("is counted apart, with its reason", async () => {
    const { counts, results } = await runConformance(tampered("add", scaling(1.01)), options);
    expect(counts).toEqual({ passed: 0, failed: 0, unsupported: 0, limited: 1 });
    expect(results[0].message).toBe("adds in half precision");
  });

  test("excuses no other case", async () => {
    const failed = await failures(tampered("add", scaling(1.01)), { ...ADD, limitations: options.limitations });
    expect(failed.length).toBeGreaterThan(0);
  });

  test("fails once the case passes", async () => {
    expect(await messages(sound, options)).toMatch(/passes, so remove or narrow the limitation "adds in half/);
  });

  test.each([
    [{ cases }, /needs a reason/],
    [{ cases, reason: " " }, /needs a reason/],
    [{ subjects: ["ad"], reason: "x" }, /"ad" is not one of the subjects/],
    [{ subject: "add", reason: "x" }, /unknown option "subject"/],
    [{ cases: ["scalarOps/add/gone"], reason: "x" }, /not one of the cases/],
  ])("is refused as %j", async (limitation, message) => {
    await expect(runConformance(sound, { limitations: [limitation] })).rejects.toThrow(message);
  });
});
