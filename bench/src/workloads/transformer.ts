import { Source, workload } from "../workload.ts";
import { descendInJax, descendInTensorloom, descendInTfjs } from "./descent.ts";

const BATCH = 4;
const LENGTH = 64;
const WIDTH = 128;
const HEADS = 4;
const HIDDEN = 512;
const TOKENS = BATCH * LENGTH;
const HEAD_WIDTH = WIDTH / HEADS;
const EPSILON = 1e-5;

/** What the block needs of a library. */
interface Operations<T> {
  add(a: T, b: T): T;
  scale(x: T, factor: number): T;
  matmul(a: T, b: T): T;
  reshape(x: T, shape: number[]): T;
  transpose(x: T, axes: number[]): T;
  normalize(x: T): T;
  softmax(x: T): T;
  relu(x: T): T;
  meanSquare(x: T): T;
  /** Marks a value that is used again later. */
  keep(x: T): T;
}

/** A pre-norm block of attention and a feed-forward layer, with the mean square of its output as the loss. */
function loss<T>(op: Operations<T>, x: T, [query, key, value, mix, up, down]: T[]): T {
  const { add, matmul, reshape, transpose, keep } = op;
  const normal = op.normalize(keep(x));
  const heads = (input: T, weights: T, axes: number[]): T =>
    transpose(reshape(matmul(input, weights), [BATCH, LENGTH, HEADS, HEAD_WIDTH]), axes);
  const scores = matmul(heads(keep(normal), query, [0, 2, 1, 3]), heads(keep(normal), key, [0, 2, 3, 1]));
  const attended = matmul(op.softmax(op.scale(scores, HEAD_WIDTH ** -0.5)), heads(normal, value, [0, 2, 1, 3]));
  const mixed = add(x, matmul(reshape(transpose(attended, [0, 2, 1, 3]), [TOKENS, WIDTH]), mix));
  return op.meanSquare(add(matmul(op.relu(matmul(op.normalize(keep(mixed)), up)), down), mixed));
}

export const transformerStep = workload({
  name: "transformer-step",
  target: 1,
  flops: [2 * TOKENS * WIDTH * (9 * WIDTH + 6 * HIDDEN + 6 * LENGTH), "float32"],
  data: (source = new Source()) => ({
    batch: [source.float32([TOKENS, WIDTH])],
    parameters: [...new Array(4).fill([WIDTH, WIDTH]), [WIDTH, HIDDEN], [HIDDEN, WIDTH]].map((shape) =>
      source.float32(shape, 0.1),
    ),
  }),
  tensorloom: (tl, problem) =>
    descendInTensorloom(tl, problem, ([x], weights) =>
      loss<typeof x>(
        {
          add: tl.add,
          scale: tl.mul,
          matmul: tl.matmul,
          reshape: tl.reshape,
          transpose: (input, axes) => tl.transpose(input, { axes }),
          normalize: (input) => tl.layerNorm(input, { epsilon: EPSILON }),
          softmax: (input) => tl.softmax(input, { axis: -1 }),
          relu: tl.relu,
          meanSquare: (input) => tl.square(input).mean(),
          keep: (input) => input,
        },
        x,
        weights,
      ),
    ),
  tfjs: (tf, problem) =>
    descendInTfjs(tf, problem, ([x], weights) =>
      loss<typeof x>(
        {
          add: tf.add,
          scale: tf.mul,
          matmul: tf.matMul,
          reshape: tf.reshape,
          transpose: tf.transpose,
          normalize(input) {
            const { mean, variance } = tf.moments(input, -1, true);
            return tf.mul(tf.sub(input, mean), tf.rsqrt(tf.add(variance, EPSILON)));
          },
          softmax: tf.softmax,
          relu: tf.relu,
          meanSquare: (input) => tf.mean(tf.square(input)),
          keep: (input) => input,
        },
        x,
        weights,
      ),
    ),
  jax: (jax, problem) =>
    descendInJax(jax, problem, ([x], weights) =>
      loss<typeof x>(
        {
          add: jax.numpy.add,
          scale: jax.numpy.multiply,
          matmul: jax.numpy.matmul,
          reshape: jax.numpy.reshape,
          transpose: jax.numpy.transpose,
          normalize: (input) => jax.nn.standardize(input, -1, { epsilon: EPSILON }),
          softmax: (input) => jax.nn.softmax(input),
          relu: jax.nn.relu,
          meanSquare: (input) => jax.numpy.square(input).mean(),
          keep: (input) => input.ref,
        },
        x,
        weights,
      ),
    ),
});
