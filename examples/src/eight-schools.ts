// Hamiltonian Monte Carlo on the eight-schools model. The whole chain, leapfrog steps included, is one compiled call.
import assert from "node:assert/strict";
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";

// Estimated effects of coaching on test scores, and their standard errors (Rubin, 1981).
const effects = tl.constant([28, 8, -3, 7, -1, 1, 18, 12]);
const errors = tl.constant([15, 10, 16, 11, 9, 11, 10, 18]);

/** The sampler moves in eight standardized school effects, mu / 5 and log tau. */
function parameters(q: tl.Variable): Record<"mu" | "tau" | "theta", tl.Variable> {
  const mu = q.at(8).mul(5);
  const tau = q.at(9).exp();
  return { mu, tau, theta: q.at(":8").mul(tau).add(mu) };
}

/** Minus the log density, with mu ~ Normal(0, 5) and tau ~ HalfCauchy(5). */
function potential(q: tl.Variable): tl.Variable {
  const { tau, theta } = parameters(q);
  return tl.expr`sum(${q.at(":9")} ** 2) / 2 + log1p((${tau} / 5) ** 2) - ${q.at(9)}
    + sum(((${effects} - ${theta}) / ${errors}) ** 2) / 2`;
}

const rng = new tl.RandomStream(8);
const force = (q: tl.Variable): tl.Variable => tl.grad(potential(q), q).neg();
const energy = (q: tl.Variable, p: tl.Variable): tl.Variable => potential(q).add(p.pow(2).sum().div(2));

function transition(q: tl.Variable): tl.Variable {
  const p = rng.normal({ size: 10 });
  const dt = rng.uniform({ low: 0.1, high: 0.3 });
  const end = tl.reduce(
    (state) => {
      const halfway = state.p.add(state.force.mul(dt).div(2));
      const moved = state.q.add(halfway.mul(dt));
      const pull = force(moved);
      return { q: moved, p: halfway.add(pull.mul(dt).div(2)), force: pull };
    },
    { q, p, force: force(q) },
    null,
    { steps: 10 },
  );
  return tl.ifelse(
    rng
      .uniform()
      .log()
      .lt(energy(q, p).sub(energy(end.q, end.p))),
    end.q,
    q,
  );
}

const warm = tl.reduce(transition, tl.zeros([10]), null, { steps: 500 });
const [, draws] = tl.scan((q) => [transition(q), parameters(q)], warm, null, { steps: 20_000 });
const means = tl.concatenate([draws.theta.mean({ axis: 0 }), [draws.mu.mean(), draws.tau.mean()]]);
const found = tl.compile([], means, { backend: wasm() })().toArray<number[]>();

// From posteriordb's reference draws for eight_schools_noncentered. Their own standard errors are 0.03 to 0.06.
const published = [6.15, 4.94, 3.91, 4.8, 3.61, 4.05, 6.32, 4.88, 4.41, 3.6];
for (const [i, expected] of published.entries()) {
  const name = i < 8 ? `theta[${i + 1}]` : ["mu", "tau"][i - 8];
  console.log(`${name.padEnd(8)} ${found[i].toFixed(2)}  (published ${expected.toFixed(2)})`);
  assert.ok(Math.abs(found[i] - expected) < 0.2, `the mean of ${name} is off`);
}
