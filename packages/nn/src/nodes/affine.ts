import { elementCount, type Shape, type StaticShape, type Variable } from "@tensorloom/ir/internal";
import { aName, batchShape, readSettings } from "../core/settings.ts";
import { floatTypeOf, Node, type NodeSettings } from "../graph/node.ts";
import type { Parameter, Port } from "../graph/ports.ts";
import { type ActType, activate, anActType } from "./activations.ts";

export interface AffineSettings extends NodeSettings {
  /** `[examples, ...]`. Each example is flattened. */
  readonly inputShape: StaticShape;
  /** `[examples, ...]`. */
  readonly outputShape: StaticShape;
  /** "linear" by default. */
  readonly actType?: ActType;
}

const perExample = (shape: StaticShape): Shape => shape.slice(1) as Shape;

/** A fully connected layer: `act(input @ weights + bias)`. */
export class Affine extends Node<Required<AffineSettings>> {
  readonly type = "Affine";
  readonly input: Port;
  readonly output: Port & { readonly shape: StaticShape };
  /** `[inputs, outputs]`. */
  readonly weights: Parameter;
  readonly bias: Parameter;

  constructor(settings: AffineSettings) {
    const shapes = { inputShape: batchShape(2), outputShape: batchShape(2) };
    super(readSettings("Affine", settings, { name: aName, ...shapes, actType: [anActType, "linear"] }));
    const { inputShape, outputShape } = this.settings;
    const [inputs, outputs] = [inputShape, outputShape].map(perExample).map(elementCount);
    this.input = this.addInput("input", inputShape);
    this.output = this.addOutput("output", outputShape) as Affine["output"];
    this.weights = this.addParam("weights", [inputs, outputs]);
    this.bias = this.addParam("bias", [outputs]);
  }

  build([x]: readonly Variable[]): Variable[] {
    const dtype = floatTypeOf(x);
    const rows = x.ndim === 2 ? x : x.reshape([-1, this.weights.shape[0]]);
    const y = activate(this.settings.actType, rows.matmul(this.weights.variable(dtype)).add(this.bias.variable(dtype)));
    const { shape } = this.output;
    return [shape.length === 2 ? y : y.reshape([-1, ...perExample(shape)])];
  }
}
