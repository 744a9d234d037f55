// Fits a state-space model by maximum likelihood, with derivatives taken through the Kalman filter.
// The state follows x' = phi x + noise with deviation q, and is seen as y = x + noise with deviation r.
import assert from "node:assert/strict";
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";

const backend = wasm();
const truth = { phi: 0.9, q: 0.5, r: 1 };

const rng = new tl.RandomStream(1);
const [, simulated] = tl.scan(
  (x) => [rng.normal({ loc: x.mul(truth.phi), scale: truth.q }), rng.normal({ loc: x, scale: truth.r })],
  0,
  null,
  { steps: 4000 },
);
const observations = tl.compile([], simulated, { backend })();

const ys = tl.vector("ys");
const free = tl.shared([0.5, 0, 0], { name: "free", shape: [3] });
const model = { phi: free.at(0).tanh(), q: free.at(1).exp(), r: free.at(2).exp() };

const [, surprises] = tl.scan(
  ({ mean, variance }, y) => {
    const error = y.sub(mean);
    const spread = variance.add(model.r.pow(2));
    const gain = variance.div(spread);
    const next = {
      mean: tl.expr`${model.phi} * (${mean} + ${gain} * ${error})`,
      variance: tl.expr`${model.phi} ** 2 * (1 - ${gain}) * ${variance} + ${model.q} ** 2`,
    };
    return [next, tl.expr`(log(${spread}) + ${error} ** 2 / ${spread}) / 2`];
  },
  { mean: 0, variance: 1 },
  ys,
);
const cost = surprises.mean();
const slope = tl.grad(cost, free);
const descend = tl.compile([ys], cost, { updates: [[free, free.sub(slope.mul(0.8))]], backend });
for (let i = 0; i < 400; i++) descend(observations);

// The inverse Hessian of the log likelihood gives the standard errors.
const covariance = tl.linalg.inv(tl.hessian(surprises.sum(), free));
const sensitivity = tl.jacobian(tl.stack([model.phi, model.q, model.r]), free);
const deviations = tl.sqrt(tl.diagonal(sensitivity.matmul(covariance).matmul(sensitivity.T)));
const fit = tl.compile([ys], { model, deviations, steepest: slope.abs().max() }, { backend })(observations);

assert.ok(fit.steepest.item() < 1e-6, "the descent has not converged");
for (const [i, name] of (["phi", "q", "r"] as const).entries()) {
  const estimate = fit.model[name].item();
  const error = fit.deviations.toArray<number[]>()[i];
  console.log(`${name.padEnd(3)} ${estimate.toFixed(3)} ± ${error.toFixed(3)}  (true ${truth[name]})`);
  assert.ok(error < 0.05 && Math.abs(estimate - truth[name]) < 3 * error, `${name} is off`);
}
