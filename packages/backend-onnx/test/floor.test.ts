import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { faultOfRun, RIGHT_NODE_CASES } from "../scripts/floor.mjs";

test("the run of ONNX's node cases fails if one is lost, gained or wrong", () => {
  expect(faultOfRun({ right: RIGHT_NODE_CASES, wrong: 0 })).toBeUndefined();
  expect(faultOfRun({ right: RIGHT_NODE_CASES - 1, wrong: 0 })).toMatch(/^only/);
  expect(faultOfRun({ right: RIGHT_NODE_CASES + 1, wrong: 0 })).toMatch(/raise the count/);
  expect(faultOfRun({ right: RIGHT_NODE_CASES, wrong: 1 })).toMatch(/wrong/);
  expect(faultOfRun({ right: 3, wrong: 0 }, 2)).toBeUndefined();
});

test("the manual gives the count that is checked", () => {
  const manual = readFileSync(new URL("../../../docs/onnx.md", import.meta.url), "utf8");
  expect(manual).toContain(`node cases, ${RIGHT_NODE_CASES} import`);
});
