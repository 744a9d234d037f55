import { js } from "@tensorloom/backend-js";
import { link } from "@tensorloom/ir";
import { expect, test } from "vitest";
import { difference, runModel } from "../scripts/plain-runtime.mjs";
import { exportOnnx, importOnnx } from "../src/index.ts";
import { CASES } from "./operator-cases.ts";

const float32Tolerance = () => ({ rtol: 2e-5, atol: 2e-5 });

test.for(CASES)("$name gives what onnxruntime gives, also after a round trip", async ({ bytes, args }) => {
  const expected = await runModel(bytes, args);
  const program = importOnnx(bytes);
  expect(difference(link(program, js()).call(...args), expected, float32Tolerance)).toBeUndefined();
  expect(difference(await runModel(exportOnnx(program), args), expected, float32Tolerance)).toBeUndefined();
});
