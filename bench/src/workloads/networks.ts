import type { Variable } from "@tensorloom/frontend";
import {
  inTensorloom,
  type Jax,
  type JaxArray,
  jaxCall,
  Source,
  type Tf,
  type TfTensor,
  type Tl,
  workload,
} from "../workload.ts";
import { descendInJax, descendInTensorloom, descendInTfjs } from "./descent.ts";

const CLASSES = 10;

const tlLoss = (tl: Tl, logits: Variable, labels: Variable): Variable =>
  tl.logSoftmax(logits, { axis: 1 }).at(tl.arange(logits.shape[0]), labels).mean().neg();
const tfLoss = (tf: Tf, logits: TfTensor, labels: TfTensor): TfTensor =>
  tf.losses.softmaxCrossEntropy(tf.oneHot(labels, CLASSES), logits);
const jaxLoss = ({ nn }: Jax, logits: JaxArray, labels: JaxArray): JaxArray =>
  nn.logSoftmax(logits).mul(nn.oneHot(labels, CLASSES)).sum(1).mean().neg();

export const convnetStep = workload({
  name: "convnet-step",
  target: 15,
  flops: [2 * 25 * (2 * 15 * 81 * 400 + 3 * 1500 * 512 + 3 * 512 * 10), "float32"],
  data(source = new Source()) {
    const shapes = [[15, 1, 9, 9], [15, 1, 1], [1500, 512], [512], [512, CLASSES], [CLASSES]];
    return {
      batch: [source.float32([25, 1, 28, 28]), source.integers([25], CLASSES)],
      parameters: shapes.map((shape) => source.float32(shape, 0.05)),
    };
  },
  tensorloom: (tl, problem) =>
    descendInTensorloom(tl, problem, ([images, labels], [filters, b0, w1, b1, w2, b2]) => {
      const pooled = tl.maxPool2d(tl.relu(tl.conv2d(images, filters).add(b0)), 2);
      const hidden = tl.relu(pooled.reshape([-1, 1500]).matmul(w1).add(b1));
      return tlLoss(tl, hidden.matmul(w2).add(b2), labels);
    }),
  tfjs: "no filter gradient",
  jax: (jax, problem) =>
    descendInJax(jax, problem, ([images, labels], [filters, b0, w1, b1, w2, b2]) => {
      const { lax, nn, numpy: np } = jax;
      const maps = nn.relu(lax.conv(images, filters, [1, 1], "VALID").add(b0));
      const pooled = lax.reduceWindow(maps, np.max, [2, 2], [2, 2]);
      const hidden = nn.relu(np.matmul(pooled.reshape([25, 1500]), w1).add(b1));
      return jaxLoss(jax, np.matmul(hidden, w2).add(b2), labels);
    }),
});

export const mlpStep = workload({
  name: "mlp-step",
  target: 3,
  flops: [2 * 128 * (2 * 784 * 512 + 3 * 512 * 10), "float32"],
  data: (source = new Source()) => ({
    batch: [source.float32([128, 784]), source.integers([128], CLASSES)],
    parameters: [[784, 512], [512], [512, CLASSES], [CLASSES]].map((shape) => source.float32(shape, 0.05)),
  }),
  tensorloom: (tl, problem) =>
    descendInTensorloom(tl, problem, ([x, labels], [w1, b1, w2, b2]) =>
      tlLoss(tl, tl.relu(x.matmul(w1).add(b1)).matmul(w2).add(b2), labels),
    ),
  tfjs: (tf, problem) =>
    descendInTfjs(tf, problem, ([x, labels], [w1, b1, w2, b2]) =>
      tfLoss(tf, tf.add(tf.matMul(tf.relu(tf.add(tf.matMul(x, w1), b1)), w2), b2), labels),
    ),
  jax: (jax, problem) =>
    descendInJax(jax, problem, ([x, labels], [w1, b1, w2, b2]) => {
      const { matmul } = jax.numpy;
      return jaxLoss(jax, matmul(jax.nn.relu(matmul(x, w1).add(b1)), w2).add(b2), labels);
    }),
});

export const conv3x3 = workload({
  name: "conv3x3-grad",
  target: 1,
  flops: [3 * 2 * 4 * 64 * 64 * 9 * 28 * 28, "float32"],
  data: (source = new Source()) => [source.float32([4, 64, 28, 28]), source.float32([64, 64, 3, 3], 0.05)],
  tensorloom(tl, values) {
    const [x, w] = values.map((value) => inTensorloom(tl, value));
    const cost = tl.square(tl.conv2d(x, w, { padding: "same" })).mean();
    return { outputs: [cost, ...tl.grad(cost, [x, w])] };
  },
  tfjs: "no filter gradient",
  jax: (jax, values) =>
    jaxCall(jax, values, (...both) => {
      const loss = ([x, w]: JaxArray[]): JaxArray => jax.numpy.square(jax.lax.conv(x, w, [1, 1], "SAME")).mean();
      const [cost, gradients] = jax.valueAndGrad(loss)(both);
      return [cost, ...gradients];
    }),
});
