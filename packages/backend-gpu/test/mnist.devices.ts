import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";
import { describe, expect, test } from "vitest";
import { batchOf } from "../../../examples/src/mnist/dataset.ts";
import { loadDigits } from "../../../examples/src/mnist/load.ts";
import { BATCH_SIZE, buildNetwork } from "../../../examples/src/mnist/network.ts";
import { lacksChromium } from "../../../test/browser/chromium.ts";
import { inChromium, inNode, lacksAdapter, type Place } from "../../../test/browser/places.ts";

const STEPS = 8;

async function trainOnDevice({ tl, backend }, { saved, batches }) {
  const bytes = Uint8Array.from(atob(saved), (letter) => letter.charCodeAt(0));
  const step = tl.load(bytes, { backend, fallback: false });
  const losses = [];
  const totals = [];
  for (const { images, labels } of batches) {
    losses.push((await step(tl.array(images, { dtype: "float32", shape: [labels.length, 1, 28, 28] }), labels)).item());
    totals.push(backend.counters());
  }
  const [before, after] = totals.slice(-2);
  return { losses, last: Object.fromEntries(Object.keys(after).map((key) => [key, after[key] - before[key]])) };
}

/** The example's convolutional network, from the same start on both backends. */
function testMnist(on: Place) {
  test("MNIST training runs wholly on the device, and tracks the wasm backend's loss", async () => {
    const { images, labels, loss, updates } = buildNetwork();
    const step = tl.compile([images, labels], loss, { updates, backend: wasm(), fallback: false });
    const saved = Buffer.from(tl.save(step)).toString("base64");
    const { train } = loadDigits();
    const positions = (batch: number) => Array.from({ length: BATCH_SIZE }, (_, i) => batch * BATCH_SIZE + i);
    const batches = Array.from({ length: STEPS }, (_, batch) => batchOf(train, positions(batch)));
    const expected = batches.map((batch) => step(batch.images, batch.labels).item());

    const plain = batches.map((batch) => ({ images: [...batch.images.data], labels: [...batch.labels.data] }));
    const { losses, last } = await on(trainOnDevice, { saved, batches: plain });
    const drift = Math.max(...losses.map((own, i) => Math.abs(own / expected[i] - 1)));
    process.stdout.write(`an MNIST step: ${JSON.stringify(last)}; the loss is within ${drift} of wasm's\n`);
    expect(drift).toBeLessThan(1e-4);
    expect(losses.at(-1)).toBeLessThan(losses[0] / 2);
    // The batch goes up and the loss comes down.
    const bytesUploaded = 4 * BATCH_SIZE * (28 * 28 + 1);
    expect(last).toMatchObject({ bytesUploaded, bytesDownloaded: 4, readbacks: 1, allocations: 0 });
    expect(last.dispatches).toBeLessThanOrEqual(30);
  });
}

describe.skipIf(await lacksAdapter("MNIST on the GPU"))("in Node", () => testMnist(inNode));
describe.skipIf(lacksChromium("MNIST in a browser")).each(["webgpu", "webgl2"])("in Chromium on %s", (mode) => {
  testMnist(inChromium({ mode }));
});
