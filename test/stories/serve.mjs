// The IR and one backend run the saved line, with no front end.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { wasm } from "@tensorloom/backend-wasm-simd";
import { decodeProgram, link } from "@tensorloom/ir";

const [prediction] = link(decodeProgram(readFileSync(process.argv[2])), wasm()).call([[1, 10]]);
assert.equal(Math.fround(prediction.item()), 23);
console.log("ran a saved file");
