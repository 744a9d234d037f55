import { subjects } from "@tensorloom/conformance";
import { afterAll, describe, expect, test } from "vitest";
import { lacksChromium } from "../../../test/browser/chromium.ts";
import { inChromium, inNode, lacksAdapter, type Place } from "../../../test/browser/places.ts";
import { testAccuracy } from "./accuracy.ts";
import { testBehaviour } from "./behaviour.ts";
import { testRandomGraphs } from "./random-graphs.ts";
import { linesFor, listedFor } from "./unsupported.mjs";

function testConformance(on: Place, where: string) {
  const totals = { passed: 0, failed: 0, unsupported: 0, limited: 0 };
  afterAll(() => void process.stdout.write(`conformance ${where}: ${JSON.stringify(totals)}\n`));

  test.each(subjects())("conformance of %s", async (subject) => {
    const { counts, results } = await on(
      ({ conformance, backend }, name) => conformance.runConformance(backend, { subjects: [name] }),
      subject,
    );
    for (const status of Object.keys(totals)) totals[status] += counts[status];
    const failures = results.filter(({ status }) => status === "failed");
    expect(failures.map((result) => `${result.case} (${result.check}): ${result.message}`)).toEqual([]);
    expect(linesFor(results)).toEqual(listedFor(subject));
  });
}

function testDevice(on: Place, mode: string) {
  test("every index of the largest tensor is exact", async () => {
    const wrong = await on(async ({ tl, backend }) => {
      const side = 2 ** 12;
      const x = tl.matrix("x", { dtype: "float32" });
      const positions = new Float32Array(side * side).map((_, i) => i);
      const f = tl.compile([x], x.T.at("::-1"), { backend, fallback: false });
      const { data } = await f(tl.array(positions, { shape: [side, side] }));
      return data.findIndex((cell, i) => cell !== (i % side) * side + side - 1 - Math.floor(i / side));
    });
    expect(wrong).toBe(-1);
  });

  test("on SwiftShader NaN and infinity come through, though the backend does not promise it", async () => {
    const seen = await on(async ({ tl, backend }) => {
      const x = tl.vector("x", { dtype: "float32" });
      const outputs = [tl.softmax(x.at(":3")), tl.log(x), tl.isnan(x), tl.max(x), tl.argmax(x), tl.sort(x)];
      const results = await tl.compile([x], outputs, { backend, fallback: false })([0, -Infinity, 0, Number.NaN, 1]);
      return results.map(({ data }) => data.join());
    });
    expect(seen).toEqual([
      "0.5,0,0.5",
      "-Infinity,NaN,-Infinity,NaN,0",
      "0,0,0,1,0",
      "NaN",
      "3",
      "-Infinity,0,0,1,NaN",
    ]);
  });

  test(`it reports ${mode} on a software adapter`, async () => {
    const info = await on(({ backend }) => backend.info());
    expect(info).toMatchObject({ mode, software: true, adapter: expect.stringMatching(/swiftshader/i) });
  });
}

// Conformance in Node is run by `npm run compatibility`, which makes a page of the results.
describe.skipIf(await lacksAdapter("the long GPU tests in Node"))("in Node", () => {
  testDevice(inNode, "webgpu");
  testRandomGraphs(inNode, 150);
});

describe.skipIf(lacksChromium("conformance in a browser")).each(["webgpu", "webgl2"])("in Chromium on %s", (mode) => {
  const on = inChromium({ mode });
  testDevice(on, mode);
  testBehaviour(on);
  testAccuracy(on);
  testRandomGraphs(on, 20);
  testConformance(on, `in Chromium on ${mode}`);
});
