// The saved line goes to ONNX and back, with no native module.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { exportOnnx, importOnnx } from "@tensorloom/backend-onnx";
import * as tl from "@tensorloom/frontend";

const bytes = exportOnnx(tl.load(readFileSync(process.argv[2])).program);
const { inputs, outputs } = tl.fromProgram(importOnnx(bytes));
assert.equal(
  Math.fround(
    tl
      .compile(
        inputs,
        outputs[0],
      )([[1, 10]])
      .item(),
  ),
  23,
);
console.log("exported to ONNX");
