// Logistic regression, written the naive way. The first weights are so large that `p` rounds to exactly 0 or 1 and
// `log(1 - p)` would be infinite; the compiler rewrites both logarithms into softplus, so every loss is finite.
import { parseArgs } from "node:util";
import * as tl from "@tensorloom/frontend";
import { backendNamed, runCommand, wholeNumber } from "./command.ts";

const EXAMPLES = 400;
const FEATURES = 784;

await runCommand(async () => {
  const { values } = parseArgs({
    options: {
      backend: { type: "string", default: "wasm" },
      steps: { type: "string", default: "10000" },
      float32: { type: "boolean" },
    },
  });
  const steps = wholeNumber("--steps", values.steps, 1);
  const backend = await backendNamed(values.backend);
  if (values.float32) tl.config.floatX = "float32";

  const rng = new tl.RandomStream(2498);
  const data = rng.normal({ size: [EXAMPLES, FEATURES] }).eval();
  const targets = rng
    .uniform({ size: [EXAMPLES] })
    .lt(0.5)
    .cast(tl.config.floatX)
    .eval();

  const x = tl.matrix("x");
  const y = tl.vector("y");
  const w = tl.shared(rng.normal({ size: [FEATURES] }).eval(), { name: "w" });
  const b = tl.shared(0, { name: "b" });
  const p = tl.expr`1 / (1 + exp(-(${x} @ ${w}) - ${b}))`;
  const crossEntropy = tl.expr`-${y} * log(${p}) - (1 - ${y}) * log(1 - ${p})`;
  const cost = tl.expr`mean(${crossEntropy}) + 0.01 * sum(${w} ** 2)`;
  const [gw, gb] = tl.grad(cost, [w, b]);

  const updates = [
    [w, w.sub(gw.mul(0.01))],
    [b, b.sub(gb.mul(0.01))],
  ] as const;
  const train = tl.compile([x, y], cost, { updates, backend, name: "train" });
  const accuracy = tl.compile([x, y], p.gt(0.5).eq(y).mean(), { backend, name: "accuracy" });

  for (let step = 1; step <= steps; step++) {
    const current = (await train(data, targets)).item();
    if (step === 1 || step % 1000 === 0 || step === steps) console.log(`step ${step}: cost ${current.toFixed(4)}`);
  }
  console.log(`training accuracy: ${(100 * (await accuracy(data, targets)).item()).toFixed(2)}%`);
});
