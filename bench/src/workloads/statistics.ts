import {
  inJax,
  inTensorloom,
  inTfjs,
  type JaxArray,
  jaxCall,
  Source,
  type TfTensor,
  tfjsCall,
  type Values,
  workload,
} from "../workload.ts";
import { descendInJax, descendInTensorloom, descendInTfjs } from "./descent.ts";

export const logregStep = workload({
  name: "logreg-step",
  target: 8,
  data: (source = new Source()) => ({
    batch: [source.float64([400, 784]), { shape: [400], data: Float64Array.from(source.integers([400], 2).data) }],
    parameters: [source.float64([784], 0.05), source.float64([])],
  }),
  tensorloom: (tl, problem) =>
    descendInTensorloom(tl, problem, ([x, y], [w, b]) => {
      const p = tl.expr`1 / (1 + exp(-(${x} @ ${w}) - ${b}))`;
      return tl.expr`mean(-${y} * log(${p}) - (1 - ${y}) * log(1 - ${p})) + 0.01 * sum(${w} ** 2)`;
    }),
  tfjs: (tf, problem) =>
    descendInTfjs(tf, problem, ([x, y], [w, b]) => {
      const p = tf.div(1, tf.add(1, tf.exp(tf.sub(tf.neg(tf.dot(x, w)), b))));
      const entropy = tf.sub(tf.mul(tf.neg(y), tf.log(p)), tf.mul(tf.sub(1, y), tf.log(tf.sub(1, p))));
      return tf.add(tf.mean(entropy), tf.mul(0.01, tf.sum(tf.square(w))));
    }),
  jax: (jax, problem) =>
    descendInJax(jax, problem, ([x, y], [w, b]) => {
      const np = jax.numpy;
      const p = np.reciprocal(np.exp(np.dot(x, w.ref).neg().sub(b)).add(1));
      const entropy = y.ref
        .neg()
        .mul(np.log(p.ref))
        .sub(np.subtract(1, y).mul(np.log(np.subtract(1, p))));
      return entropy.mean().add(np.square(w).sum().mul(0.01));
    }),
});

const vector = (...values: number[]): Values => ({ shape: [values.length], data: Float64Array.from(values) });

/** The eight schools of Rubin (1981), non-centred. The parameters are mu, log tau, and an offset for each school. */
export const logpGrad = workload({
  name: "logp-grad",
  target: 300,
  data: () => ({
    effects: vector(28, 8, -3, 7, -1, 1, 18, 12),
    errors: vector(15, 10, 16, 11, 9, 11, 10, 18),
    position: new Source().float64([10]),
  }),
  tensorloom(tl, { effects, errors, position }) {
    const q = tl.vector("q");
    const mu = q.at(0);
    const logTau = q.at(1);
    const offsets = q.at("2:");
    const misfit = tl.expr`(${effects.data} - ${mu} - exp(${logTau}) * ${offsets}) / ${errors.data}`;
    const prior = tl.expr`-0.5 * (${mu} / 5) ** 2 - log1p((exp(${logTau}) / 5) ** 2) + ${logTau}`;
    const logp = tl.expr`${prior} - 0.5 * sum(${offsets} ** 2) - 0.5 * sum(${misfit} ** 2)`;
    return { outputs: [logp, tl.grad(logp, q)], args: [[q, position.data]] };
  },
  tfjs(tf, { effects, errors, position }) {
    const y = inTfjs(tf, effects);
    const sigma = inTfjs(tf, errors);
    const halfSquares = (x: TfTensor): TfTensor => tf.mul(0.5, tf.sum(tf.square(x)));
    const both = tf.valueAndGrad((q: TfTensor) => {
      const [mu, logTau, offsets] = tf.split(q, [1, 1, 8]);
      const tau = tf.exp(logTau);
      const misfit = tf.div(tf.sub(tf.sub(y, mu), tf.mul(tau, offsets)), sigma);
      const prior = tf.sub(tf.sum(tf.sub(logTau, tf.log1p(tf.square(tf.div(tau, 5))))), halfSquares(tf.div(mu, 5)));
      return tf.sub(tf.sub(prior, halfSquares(offsets)), halfSquares(misfit));
    });
    return tfjsCall(tf, () => {
      const { value, grad } = both(inTfjs(tf, position));
      return [value, grad];
    });
  },
  jax(jax, { effects, errors, position }) {
    const np = jax.numpy;
    const y = inJax(jax, effects);
    const sigma = inJax(jax, errors);
    const halfSquares = (x: JaxArray): JaxArray => np.square(x).sum().mul(0.5);
    const both = jax.jit(
      jax.valueAndGrad((q: JaxArray) => {
        const mu = q.ref.slice(0);
        const logTau = q.ref.slice(1);
        const offsets = q.slice([2, 10]);
        const tau = np.exp(logTau.ref);
        const misfit = y.ref.sub(mu.ref).sub(tau.ref.mul(offsets.ref)).div(sigma.ref);
        const prior = logTau.sub(np.log1p(np.square(tau.div(5)))).sub(halfSquares(mu.div(5)));
        return prior.sub(halfSquares(offsets)).sub(halfSquares(misfit));
      }),
    );
    return () => both(inJax(jax, position)).map((result) => result.dataSync());
  },
});

const STEPS = 200;
const WIDTH = 32;

/** The peers have no differentiable loop, so theirs is unrolled. */
export const rnnGrad = workload({
  name: "rnn-grad",
  target: 100,
  data: (source = new Source()) => [source.float32([WIDTH, WIDTH], 0.25), source.float32([STEPS, 1, WIDTH])],
  tensorloom(tl, values) {
    const [w, xs] = values.map((value) => inTensorloom(tl, value));
    const [last] = tl.scan((h, x) => [h.matmul(w).add(x).tanh(), null], tl.zeros([1, WIDTH], { dtype: "float32" }), xs);
    const cost = last.mul(last).sum();
    return { outputs: [cost, tl.grad(cost, w)] };
  },
  tfjs(tf, values) {
    const weights = inTfjs(tf, values[0]);
    const xs = tf.unstack(inTfjs(tf, values[1]));
    const both = tf.valueAndGrad((w: TfTensor) =>
      tf.sum(tf.square(xs.reduce((h, x) => tf.tanh(tf.add(tf.matMul(h, w), x)), tf.zeros([1, WIDTH])))),
    );
    return tfjsCall(tf, () => {
      const { value, grad } = both(weights);
      return [value, grad];
    });
  },
  jax: (jax, values) =>
    jaxCall(jax, values, (weights, xs) =>
      jax.valueAndGrad((w: JaxArray) => {
        const np = jax.numpy;
        let h = np.zeros([1, WIDTH]);
        for (let t = 0; t < STEPS; t++) h = np.tanh(np.matmul(h, w.ref).add(xs.ref.slice(t)));
        jax.tree.dispose([w, xs]);
        return np.square(h).sum();
      })(weights),
    ),
});

const ORDER = 512;

export const choleskySolve = workload({
  name: "cholesky-solve",
  target: 1,
  flops: [ORDER ** 3 / 3 + 2 * ORDER ** 2, "float64"],
  data(source = new Source()) {
    const a = source.float64([ORDER, ORDER]);
    for (let i = 0; i < ORDER; i++) {
      for (let j = 0; j < i; j++) a.data[j * ORDER + i] = a.data[i * ORDER + j];
      a.data[i * ORDER + i] = ORDER;
    }
    return [a, source.float64([ORDER, 1])];
  },
  tensorloom(tl, values) {
    const [a, b] = values.map((value) => inTensorloom(tl, value));
    const lower = tl.linalg.cholesky(a);
    return { outputs: [tl.linalg.solveTriangular(lower.T, tl.linalg.solveTriangular(lower, b, { lower: true }))] };
  },
  tfjs: "no Cholesky",
  // Its `jit` refuses to chain these routines, each of which is one call of a ready-made kernel anyway.
  jax(jax, values) {
    const { cholesky, triangularSolve } = jax.lax.linalg;
    const [a, b] = values.map((value) => inJax(jax, value));
    return () => {
      const lower = cholesky(a.ref);
      const half = triangularSolve(lower.ref, b.ref, { leftSide: true, lower: true });
      return [triangularSolve(lower, half, { leftSide: true, lower: true, transposeA: true }).dataSync()];
    };
  },
});
