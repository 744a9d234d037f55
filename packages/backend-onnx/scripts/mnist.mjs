// Exports a trained MNIST model, and has mnist-plain.mjs repeat its predictions on the validation images.
// Usage: node mnist.mjs [FILE.tlir]. Without a file that the MNIST example saved, it runs that example briefly.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { exportOnnx } from "@tensorloom/backend-onnx";
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";
import { batchesInOrder } from "../../../examples/dist/mnist/dataset.js";
import { loadDigits } from "../../../examples/dist/mnist/load.js";

/** An untrained network might predict one digit throughout, which would be too easy to agree with. */
const LEAST_ACCURACY = 0.9;

function runScript(path, ...args) {
  execFileSync(process.execPath, [fileURLToPath(new URL(path, import.meta.url)), ...args], { stdio: "inherit" });
}

const folder = mkdtempSync(join(tmpdir(), "tensorloom-mnist-"));
try {
  const [given] = process.argv.slice(2);
  const saved = given ?? join(folder, "mnist.tlir");
  if (!given) runScript("../../../examples/dist/mnist/main.js", "--steps", "300", "--out", saved);
  const predict = tl.load(readFileSync(saved), { backend: wasm() });
  const { validation } = loadDigits();
  const batches = [...batchesInOrder(validation, 100)].map(({ images }) => images);
  const predictions = batches.flatMap((images) => predict(images).toArray());
  const accuracy = predictions.filter((digit, i) => digit === validation.labels[i]).length / predictions.length;
  if (accuracy < LEAST_ACCURACY) throw new Error(`the model is not trained: its accuracy is ${accuracy}`);

  const files = {
    "model.onnx": exportOnnx(predict.program),
    "images.bin": Buffer.concat(batches.map(({ data }) => new Uint8Array(data.buffer))),
    "predictions.json": JSON.stringify(predictions),
  };
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  runScript("mnist-plain.mjs", ...Object.keys(files).map((name) => join(folder, name)));
} finally {
  rmSync(folder, { recursive: true });
}
