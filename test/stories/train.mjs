// The front end and one backend fit a line, and save it.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";

const features = tl.matrix("features");
const targets = tl.vector("targets");
const w = tl.shared([0, 0]);
const cost = tl.expr`mean((${features} @ ${w} - ${targets}) ** 2)`;
const updates = [[w, w.sub(tl.grad(cost, w).mul(0.1))]];
const step = tl.compile([features, targets], cost, { updates, backend: wasm(), fallback: false });
const rows = [0, 1, 2].map((x) => [1, x]);
for (let i = 0; i < 1000; i++) step(rows, [3, 5, 7]);
assert.deepEqual([...w.getValue().data].map(Math.fround), [3, 2]);
writeFileSync(process.argv[2], tl.save(tl.compile([features], features.matmul(w))));
console.log("trained a model");
