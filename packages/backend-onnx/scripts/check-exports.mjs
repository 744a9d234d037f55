// Exports every conformance case with unknown sizes. At opset 17 each model must pass onnx.checker, and at 17 and 18
// it must give the expected values, or fail where an error is expected, on onnxruntime with its default settings.
// Usage: node check-exports.mjs [subject pattern]. ONNX_PYTHON names a Python that has the onnx package.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { exportOnnx } from "@tensorloom/backend-onnx";
import { casesOf, expectedValues, programOf, subjects } from "@tensorloom/conformance";
import { realDType, TensorloomError } from "@tensorloom/ir/internal";
import { difference, runModel } from "./plain-runtime.mjs";

const CHECKED_OPSET = 17;
const RTOL = { float32: 2e-5, float64: 1e-11 };
const SMALLEST_NORMAL = { float32: 2 ** -126, float64: 2 ** -1022 };

/** A model holds a complex tensor as a real one with a last axis of 2. */
function asReal({ dtype, shape, data }) {
  return { dtype: realDType(dtype), shape: realDType(dtype) === dtype ? shape : [...shape, 2], data };
}

/** The tolerances of the conformance suite. */
function toleranceOf(one, { nodes }) {
  return ({ dtype, data }) => {
    if (!RTOL[dtype]) return {};
    const largest = data.reduce((most, x) => (Number.isFinite(x) ? Math.max(most, Math.abs(x)) : most), 0);
    const isElementwise = nodes.every(
      ({ op, outputs }) => op.def.elementwise && !/complex/.test(outputs[0].type.dtype),
    );
    const { rtol = RTOL[dtype], atol = rtol * (isElementwise ? SMALLEST_NORMAL[dtype] : largest) } = one;
    return { rtol, atol };
  };
}

async function faultOf(one, opset, save) {
  const mustFail = "error" in one.expected;
  let program;
  let bytes;
  try {
    program = programOf(one, "unknown");
    bytes = exportOnnx(program, { opset });
  } catch (error) {
    return mustFail && error instanceof TensorloomError && error.name === one.expected.error
      ? undefined
      : String(error);
  }
  save(bytes);
  const results = await runModel(bytes, one.inputs.map(asReal)).catch((error) => error);
  if (results instanceof Error) return mustFail && /while running/.test(results.message) ? undefined : results.message;
  if (mustFail) return `ran, but should fail as a ${one.expected.error}`;
  return difference(results, expectedValues(one).map(asReal), toleranceOf(one, program));
}

const pattern = new RegExp(process.argv[2] ?? "");
const cases = subjects()
  .filter((subject) => pattern.test(subject))
  .flatMap(casesOf);
const folder = mkdtempSync(join(tmpdir(), "tensorloom-onnx-"));
try {
  let failures = 0;
  for (const [i, one] of cases.entries()) {
    const path = join(folder, `${i} ${one.id.replace(/[^\w ]+/g, "_").slice(0, 100)}.onnx`);
    for (const opset of [CHECKED_OPSET, 18]) {
      const fault = await faultOf(one, opset, (bytes) => opset === CHECKED_OPSET && writeFileSync(path, bytes));
      if (fault) console.log(`${one.id} at opset ${opset}: ${fault}`);
      if (fault) failures++;
    }
  }
  console.log(`onnxruntime: ${2 * cases.length - failures} of ${2 * cases.length} runs are right`);
  const script = fileURLToPath(new URL("check_models.py", import.meta.url));
  const checker = spawnSync(process.env.ONNX_PYTHON ?? "/usr/bin/python3", [script, folder], { stdio: "inherit" });
  if (checker.error) throw checker.error;
  process.exitCode = failures || checker.status !== 0 ? 1 : 0;
} finally {
  rmSync(folder, { recursive: true });
}
