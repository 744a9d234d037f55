import * as tl from "@tensorloom/frontend";

const FILTERS = 15;
const KERNEL = 9;
const POOL = 2;
const HIDDEN = 512;
const DEVIATION = 0.1;
export const BATCH_SIZE = 25;
const LEARNING_RATE = 0.02;

export interface NetworkOptions {
  readonly height?: number;
  readonly width?: number;
  readonly classes?: number;
  readonly seed?: number;
}

export interface Network {
  /** float32 `[batch, 1, height, width]`. */
  readonly images: tl.Variable;
  /** int32 `[batch]`. */
  readonly labels: tl.Variable;
  readonly parameters: readonly tl.SharedVariable[];
  /** `[batch, classes]`. */
  readonly probabilities: tl.Variable;
  /** The mean negative log-likelihood of the labels. */
  readonly loss: tl.Variable;
  /** One step of gradient descent. */
  readonly updates: readonly (readonly [tl.SharedVariable, tl.Variable])[];
}

/** A convolution with max-pooling, a hidden layer and a softmax, in float32. It is a graph, for any backend. */
export function buildNetwork({ height = 28, width = 28, classes = 10, seed = 1 }: NetworkOptions = {}): Network {
  const rows = Math.floor((height - KERNEL + 1) / POOL);
  const columns = Math.floor((width - KERNEL + 1) / POOL);
  if (rows < 1 || columns < 1) {
    throw new tl.ValueError(
      `images of ${height} x ${width} are too small for ${KERNEL} x ${KERNEL} filters and pooling`,
    );
  }
  const features = FILTERS * rows * columns;
  const rng = new tl.RandomStream(seed);
  const parameters: tl.SharedVariable[] = [];
  const layer = (name: string, size: number[], biasShape: number[]): tl.SharedVariable[] => {
    const drawn = rng.normal({ scale: DEVIATION, size, dtype: "float32" }).eval();
    const weights = tl.shared(drawn, { name: `${name}.weights` });
    const bias = tl.shared(tl.NDArray.zeros("float32", biasShape), { name: `${name}.bias`, shape: biasShape });
    parameters.push(weights, bias);
    return [weights, bias];
  };
  const [filters, filterBias] = layer("conv", [FILTERS, 1, KERNEL, KERNEL], [FILTERS, 1, 1]);
  const [w1, b1] = layer("affine", [features, HIDDEN], [HIDDEN]);
  const [w2, b2] = layer("classifier", [HIDDEN, classes], [classes]);

  const images = tl.tensor("images", { dtype: "float32", shape: [null, 1, height, width] });
  const labels = tl.vector("labels", { dtype: "int32" });
  const pooled = tl.maxPool2d(tl.conv2d(images, filters).add(filterBias).relu(), POOL);
  const hidden = pooled.reshape([-1, features]).matmul(w1).add(b1).relu();
  const scores = hidden.matmul(w2).add(b2);
  const loss = scores.logSoftmax({ axis: 1 }).takeAlongAxis(labels.expandDims(1), 1).mean().neg();

  const gradients = tl.grad(loss, parameters);
  const updates = parameters.map((p, i) => [p, p.sub(gradients[i].mul(LEARNING_RATE))] as const);
  return { images, labels, parameters, probabilities: scores.softmax({ axis: 1 }), loss, updates };
}
