import * as tl from "@tensorloom/frontend";
import { formatShape, param, type Shape, ShapeError, type StaticShape, type Variable } from "@tensorloom/ir/internal";
import { aName, batchShape, readSettings, sizes } from "../core/settings.ts";
import { floatTypeOf, Node, type NodeSettings } from "../graph/node.ts";
import type { Parameter, Port } from "../graph/ports.ts";
import { type ActType, activate, anActType } from "./activations.ts";

export interface Conv3DSettings extends NodeSettings {
  /** `[examples, maps, height, width]`. */
  readonly inputShape: StaticShape;
  /** `[kernels, maps, height, width]`. */
  readonly weightShape: Shape;
  /** The window of the max-pooling that follows. Rows and columns that fill no window are dropped. */
  readonly poolShape?: Shape;
  /** The stride of the convolution. */
  readonly downsampleShape?: Shape;
  /** As the `mode` of SciPy's `convolve2d`; "valid" by default. */
  readonly borderMode?: "valid" | "same" | "full";
  /** "linear" by default. */
  readonly actType?: ActType;
}

function paddingOf({ weightShape, borderMode }: Required<Conv3DSettings>): [number, number][] {
  return weightShape.slice(2).map((taps) => {
    if (borderMode === "same") return [taps >> 1, (taps - 1) >> 1];
    return borderMode === "full" ? [taps - 1, taps - 1] : [0, 0];
  });
}

function outputShapeOf(settings: Required<Conv3DSettings>): StaticShape {
  const { name, inputShape, weightShape, poolShape, downsampleShape } = settings;
  const spatial = paddingOf(settings).map(([before, after], i) => {
    const places = (inputShape[2 + i] as number) + before + after - weightShape[2 + i] + 1;
    return Math.floor(Math.ceil(places / downsampleShape[i]) / poolShape[i]);
  });
  const operands = `weights ${formatShape(weightShape)} and input ${formatShape(inputShape)}`;
  if (weightShape[1] !== inputShape[1]) throw new ShapeError(`Conv3D "${name}": ${operands} differ in their maps`);
  if (spatial.some((size) => size < 1)) throw new ShapeError(`Conv3D "${name}": ${operands} leave no output to pool`);
  return [inputShape[0], weightShape[0], ...spatial];
}

/**
 * Convolves each image with kernels that span all its maps, then adds a bias, activates and max-pools.
 * It is a true convolution: unlike `conv2d`, it flips the kernels.
 */
export class Conv3D extends Node<Required<Conv3DSettings>> {
  readonly type = "Conv3D";
  readonly input: Port;
  readonly output: Port & { readonly shape: StaticShape };
  readonly weights: Parameter;
  /** One for each kernel. */
  readonly bias: Parameter;

  constructor(settings: Conv3DSettings) {
    super(
      readSettings("Conv3D", settings, {
        name: aName,
        inputShape: batchShape(4, 4),
        weightShape: sizes(4),
        poolShape: [sizes(2), [1, 1]],
        downsampleShape: [sizes(2), [1, 1]],
        borderMode: [param.oneOf("valid", "same", "full"), "valid"],
        actType: [anActType, "linear"],
      }),
    );
    const { inputShape, weightShape } = this.settings;
    this.input = this.addInput("input", inputShape);
    this.output = this.addOutput("output", outputShapeOf(this.settings)) as Conv3D["output"];
    this.weights = this.addParam("weights", weightShape);
    this.bias = this.addParam("bias", [weightShape[0]]);
  }

  build([x]: readonly Variable[]): Variable[] {
    const { poolShape, downsampleShape, actType } = this.settings;
    const dtype = floatTypeOf(x);
    const flipped = this.weights.variable(dtype).at("...", "::-1", "::-1");
    const maps = tl.conv2d(x, flipped, { stride: downsampleShape, padding: paddingOf(this.settings) });
    const y = activate(actType, maps.add(this.bias.variable(dtype).expandDims([1, 2])));
    return [poolShape.every((size) => size === 1) ? y : tl.maxPool2d(y, poolShape)];
  }
}
