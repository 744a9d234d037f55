// Trains a recurrent network through time to give the exclusive or of the bits it saw one and three steps ago.
import assert from "node:assert/strict";
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";

const STEPS = 20;
const BATCH = 32;
const WIDTH = 16;
const backend = wasm();
const rng = new tl.RandomStream(3);

const weights = (...size: number[]): tl.SharedVariable => tl.shared(rng.normal({ scale: 0.25, size }).eval());
const input = weights(WIDTH);
const recurrent = weights(WIDTH, WIDTH);
const bias = weights(WIDTH);
const readout = weights(WIDTH);
const parameters = [input, recurrent, bias, readout];

// Every call draws a new batch.
const bits = rng.bernoulli(0.5, { size: [STEPS, BATCH], dtype: "float64" });
const [, states] = tl.scan(
  (h, x) => {
    const next = tl.expr`tanh(${h} @ ${recurrent} + ${x.at(":", null)} * ${input} + ${bias})`;
    return [next, next];
  },
  tl.zeros([BATCH, WIDTH]),
  bits.mul(2).sub(1),
);
const [older, newer] = tl.taps(bits, [-3, -1]);
const target = older.sub(newer).abs();
const logits = states.at("3:").matmul(readout);
const loss = tl.expr`mean(softplus(${logits}) - ${target} * ${logits})`;

const gradients = tl.clipByNorm(tl.grad(loss, parameters), 1);
const updates = parameters.map((p, i) => [p, p.sub(gradients[i].mul(0.5))] as const);
const train = tl.compile([], loss, { updates, backend });
for (let i = 0; i <= 600; i++) {
  const value = train().item();
  if (i % 100 === 0) console.log(`update ${i}: loss ${value.toFixed(4)}`);
}

const accuracy = tl.compile([], logits.gt(0).eq(target).mean(), { backend })().item();
console.log(`accuracy on a fresh batch: ${accuracy}`);
assert.ok(accuracy > 0.99, "the network has not learned the task");
