// Classifies digits with an exported model and nothing of Tensorloom's, and compares with the given predictions.
// Usage: node mnist-plain.mjs MODEL IMAGES PREDICTIONS. The images are raw float32, and the predictions JSON.
import { readFileSync } from "node:fs";
import ort from "onnxruntime-node";

const SIDE = 28;
const [modelPath, imagesPath, predictionsPath] = process.argv.slice(2);
const pixels = new Float32Array(Uint8Array.from(readFileSync(imagesPath)).buffer);
const expected = JSON.parse(readFileSync(predictionsPath, "utf8"));
const session = await ort.InferenceSession.create(modelPath);

for (const batchSize of [1, 250]) {
  let agreed = 0;
  for (let start = 0; start < expected.length; start += batchSize) {
    const batch = pixels.subarray(start * SIDE ** 2, (start + batchSize) * SIDE ** 2);
    const images = new ort.Tensor("float32", batch, [batch.length / SIDE ** 2, 1, SIDE, SIDE]);
    const results = await session.run({ [session.inputNames[0]]: images });
    agreed += results[session.outputNames[0]].data.filter((digit, i) => Number(digit) === expected[start + i]).length;
  }
  console.log(`in batches of ${batchSize}, ${agreed} of ${expected.length} predictions agree`);
  if (agreed < expected.length || !agreed) process.exitCode = 1;
}
