import { expect, test } from "vitest";
import { measure, PAGES } from "../../scripts/bundle-size.mjs";

test("a page that trains on wasm is under 150 kB gzipped, with what it does not use shaken out", async () => {
  const training = await measure(PAGES["training on wasm"]);
  const whole = await measure(PAGES["every export of frontend and wasm"]);
  expect(training.bytes + training.laterBytes).toBeLessThan(150_000);
  // Text from the .tlir codec, the .npy reader and the formula parser.
  for (const text of ["TLIR", "fortran_order", "a formula nests"]) {
    expect([text, whole.code.includes(text), training.code.includes(text)]).toEqual([text, true, false]);
  }
});

test("a page fetches gpu.js only when it first uses the GPU", async () => {
  const { code, laterBytes } = await measure(PAGES["training on gpu"]);
  expect(code).not.toContain("Falling back to CPU");
  expect(laterBytes).toBeGreaterThan(50_000);
});
