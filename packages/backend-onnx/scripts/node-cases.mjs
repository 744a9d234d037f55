// Imports ONNX's own test cases, and checks their outputs on one of our backends and, after a round trip through the
// exporter, on onnxruntime. A case may be refused, but it must never give a wrong answer.
// Usage: node node-cases.mjs [--backend wasm-simd] [--data FOLDER] [--least COUNT] [--only PATTERN]
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { fromBinary } from "@bufbuild/protobuf";
import { exportOnnx, importOnnx } from "@tensorloom/backend-onnx";
import { FormatError, link } from "@tensorloom/ir";
import { TensorProtoSchema } from "onnx-buf";
import { readTensor } from "../dist/import/tensors.js";
import { faultOfRun } from "./floor.mjs";
import { difference, runModel } from "./plain-runtime.mjs";

const { values: options } = parseArgs({
  options: {
    backend: { type: "string", default: "wasm-simd" },
    data: { type: "string", default: "/usr/share/libonnx-testdata/data/node" },
    least: { type: "string" },
    only: { type: "string", default: "" },
  },
});
const backend = (await import(`@tensorloom/backend-${options.backend}`)).default();

/** Those of ONNX's own test runner. */
const tolerance = () => ({ rtol: 1e-3, atol: 1e-7 });

function tensorsIn(folder, kind) {
  const count = readdirSync(folder).filter((name) => name.startsWith(kind)).length;
  const read = (i) => fromBinary(TensorProtoSchema, readFileSync(join(folder, `${kind}_${i}.pb`)));
  return Array.from({ length: count }, (_, i) => readTensor(read(i)));
}

/** The reasons for a refusal. An error of any other kind is thrown on. */
function reasonsFor(error) {
  const isListed = error instanceof FormatError && error.message.includes("not supported:\n");
  if (isListed) return error.message.split("\n- ").slice(1);
  if (error.message.includes("is not supported")) return [error.message.replace(/^.*?: /, "")];
  throw error;
}

async function check(folder) {
  const program = importOnnx(readFileSync(join(folder, "model.onnx")));
  const args = tensorsIn(join(folder, "test_data_set_0"), "input");
  const expected = tensorsIn(join(folder, "test_data_set_0"), "output");
  const direct = difference(await link(program, backend, { fallback: false }).call(...args), expected, tolerance);
  if (direct) throw new Error(`on ${backend.name}, ${direct}`);
  const roundTrip = difference(await runModel(exportOnnx(program), args), expected, tolerance);
  if (roundTrip) throw new Error(`after a round trip, ${roundTrip}`);
}

const names = readdirSync(options.data).filter((name) => new RegExp(options.only).test(name));
const counts = { right: 0, refused: 0, wrong: 0 };
const refusals = new Map();
for (const name of names) {
  try {
    const reasons = await check(join(options.data, name)).catch(reasonsFor);
    for (const reason of reasons ?? []) refusals.set(reason, (refusals.get(reason) ?? 0) + 1);
    counts[reasons ? "refused" : "right"]++;
  } catch (error) {
    console.log(`${name}: ${error.message}`);
    counts.wrong++;
  }
}
for (const [reason, count] of [...refusals].sort()) console.log(`refused ${count}: ${reason}`);
console.log(`${names.length} cases on ${backend.name} and after a round trip:`, counts);
const least = options.least ?? (options.only ? 1 : undefined);
const fault = faultOfRun(counts, least && Number(least));
if (fault) console.error(fault);
process.exitCode = fault ? 1 : 0;
