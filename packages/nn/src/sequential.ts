import {
  type Backend,
  type DType,
  describeValue,
  param,
  type Shape,
  type StaticShape,
  ValueError,
} from "@tensorloom/ir/internal";
import { aBackend, aFunction, aRecord, batchShape, readSettings, sizes } from "./core/settings.ts";
import type { Edge } from "./graph/connections.ts";
import { Graph } from "./graph/graph.ts";
import { glorot, he, type Initializer, initialize } from "./graph/initializers.ts";
import type { Node } from "./graph/node.ts";
import type { Optimizer } from "./graph/optimizers.ts";
import { Input, Output, type Port } from "./graph/ports.ts";
import {
  Activation,
  type ActivationSettings,
  Affine,
  type AffineSettings,
  Conv3D,
  type Conv3DSettings,
  CrossEntropyLoss,
  Dropout,
  type DropoutSettings,
  MeanSquaredErrorLoss,
  NegativeLogLikelihoodLoss,
  Softmax,
} from "./nodes/index.ts";

type Unshaped<S> = Omit<S, "name" | "inputShape" | "outputShape" | "weightShape">;

/** A node's settings, less the shapes that follow from the layer before. Its name is its type and position by default. */
export type Layer = { readonly name?: string } & (
  | ({ readonly type: "Conv3D"; readonly kernels: number; readonly kernelShape: Shape } & Unshaped<Conv3DSettings>)
  | ({ readonly type: "Affine"; readonly size: number } & Unshaped<AffineSettings>)
  | ({ readonly type: "Activation" } & Unshaped<ActivationSettings>)
  | ({ readonly type: "Dropout" } & Unshaped<DropoutSettings>)
  | { readonly type: "Softmax" }
);

const LOSSES = { NegativeLogLikelihoodLoss, CrossEntropyLoss, MeanSquaredErrorLoss };

export interface SequentialSettings<Async extends boolean = false> {
  readonly name?: string;
  readonly inputShape: StaticShape;
  /** `config.floatX` by default. */
  readonly dtype?: DType;
  readonly layers: readonly Layer[];
  /** With a loss, the graph trains all its parameters. */
  readonly loss?: keyof typeof LOSSES;
  readonly optimizer?: Optimizer;
  /** For all weights. By default `he()` for a relu layer and `glorot()` for any other. Biases start at 0. */
  readonly initializer?: Initializer;
  /** For the weights and for dropout. */
  readonly seed?: number;
  readonly backend?: Backend<Async>;
}

function nodeFor(layer: Layer, position: number, inputShape: StaticShape, seed: number): Node {
  const named = { name: `${layer.type}_${position}`.toLowerCase(), ...layer };
  const { type, ...settings } = named;
  if (named.type === "Conv3D") {
    const { type: _, kernels, kernelShape, ...rest } = named;
    readSettings(
      type,
      { name: rest.name, kernels, kernelShape },
      { name: param.text, kernels: param.positive, kernelShape: sizes(2) },
    );
    return new Conv3D({ ...rest, inputShape, weightShape: [kernels, inputShape[1] as number, ...kernelShape] });
  }
  if (named.type === "Affine") {
    const { type: _, size, ...rest } = named;
    readSettings(type, { name: rest.name, size }, { name: param.text, size: param.positive });
    return new Affine({ ...rest, inputShape, outputShape: [inputShape[0], size] });
  }
  if (type === "Activation") return new Activation(settings as ActivationSettings);
  if (type === "Dropout") return new Dropout({ seed, ...settings } as DropoutSettings);
  if (type === "Softmax") return new Softmax(settings);
  throw new ValueError(
    `layer ${position} has type ${describeValue(type)}; use Conv3D, Affine, Activation, Dropout or Softmax`,
  );
}

/**
 * A plain stack of layers, initialized, from the input `data` to the output `output`.
 * A loss adds the inputs `labels` and `learning_rate`, and the output `loss`.
 */
export function sequential<Async extends boolean = false>(settings: SequentialSettings<Async>): Graph<Async> {
  const { inputShape, dtype, layers, loss, initializer, seed, ...rest } = readSettings("sequential", settings, {
    name: [param.text, "sequential"],
    inputShape: batchShape(2),
    dtype: [param.oneOf("float32", "float64"), undefined],
    layers: param.listOf(aRecord),
    loss: [param.oneOf(...Object.keys(LOSSES)), undefined],
    optimizer: [aRecord, undefined],
    initializer: [aFunction, undefined],
    seed: [param.natural, 0],
    backend: [aBackend, undefined],
  });
  const data = new Input({ name: "data", shape: inputShape, dtype });
  const output = new Output({ name: "output" });
  const nodes: Node[] = [];
  const connections: Edge[] = [];
  let last: Port = data;
  let shape: StaticShape = inputShape;
  for (const [position, layer] of layers.entries()) {
    const node = nodeFor(layer, position, shape, seed);
    if (node instanceof Affine || node instanceof Conv3D) {
      initialize(node.weights, initializer ?? (node.settings.actType === "relu" ? he() : glorot()), {
        seed,
        backend: rest.backend,
      });
    }
    nodes.push(node);
    connections.push([last, node.inputs[0]]);
    [last] = node.outputs;
    shape = last.shape ?? shape;
  }
  connections.push([last, output]);
  if (!loss) return new Graph({ ...rest, inputs: [data], nodes, outputs: [output], connections });

  const criterion = new LOSSES[loss]({ name: "criterion" });
  const isIndex = criterion instanceof NegativeLogLikelihoodLoss;
  if (isIndex && !nodes.some((node) => node instanceof Softmax)) {
    throw new ValueError(`${loss} takes probabilities, so end the layers with { type: "Softmax" }`);
  }
  const labels = new Input({
    name: "labels",
    shape: isIndex ? shape.slice(0, -1) : shape,
    dtype: isIndex ? "int32" : dtype,
  });
  const rate = new Input({ name: "learning_rate", shape: null, dtype });
  const cost = new Output({ name: "loss" });
  return new Graph({
    ...rest,
    inputs: [data, labels, rate],
    nodes: [...nodes, criterion],
    outputs: [cost, output],
    connections: [
      ...connections,
      [last, criterion.inputs[0]],
      [labels, criterion.inputs[1]],
      [criterion.outputs[0], cost],
    ],
    loss: cost,
    updates: nodes.flatMap(({ params }) => params.map((parameter): Edge => [rate, parameter])),
  });
}
