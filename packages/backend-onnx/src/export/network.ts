// Composite ops that have an ONNX operator. Other dtypes and layouts get their decompositions.
import { type Apply, type ConvParams, DTYPE_GROUPS, type PoolParams, range, size } from "@tensorloom/ir/internal";
import type { Rules, Site } from "./rule.ts";
import type { Value } from "./value.ts";
import type { Attributes } from "./writer.ts";

const FLOAT32 = ["float32"] as const;

const hasElements = ({ inputs }: Apply): boolean => inputs.every(({ type }) => !type.shape.includes(0));
const hasSpatialSizes = ({ inputs, outputs }: Apply): boolean =>
  [...inputs, ...outputs].every(({ type }) => !type.shape.slice(2).includes(null));

/** ONNX pools all the axes after a batch and a channel axis, and onnxruntime at most three. */
const isBatchOfImages = (node: Apply, { window }: PoolParams): boolean =>
  hasElements(node) && node.inputs[0].ndim === window.length + 2 && window.length <= 3;

function convAttributes({ strides, dilations, padBefore, padAfter, groups }: ConvParams): Attributes {
  return { strides, dilations, pads: [...padBefore, ...padAfter], group: groups };
}

/** onnxruntime pools no images but not no channels, so an unknown number of channels joins the batch. */
function pooled(x: Value, opType: string, attributes: Attributes, { node, scope }: Site<unknown>): Value {
  const [batch, channels, ...spatial] = scope.shapes.of(node.inputs[0]);
  if (typeof channels === "number") return x.op(opType, [], attributes);
  const planes = x.reshape(scope.shape([size.mul(batch, channels), 1, ...spatial]));
  return planes.op(opType, [], attributes).reshape(scope.shape(scope.shapes.of(node.outputs[0])));
}

/** `logSoftmax` is decomposed: beside an infinite element, onnxruntime's differs from one dtype to the other. */
export const networkRules = {
  softmax: {
    dtypes: DTYPE_GROUPS.float,
    emit: ([x], { params: { axis } }) => x.op("Softmax", [], { axis }),
  },

  conv: { dtypes: FLOAT32, when: hasElements, emit: ([x, w], { params }) => x.op("Conv", [w], convAttributes(params)) },

  convInputGrad: {
    dtypes: FLOAT32,
    when: (node) => hasElements(node) && hasSpatialSizes(node),
    emit([g, w], { node, params }) {
      const [kernel, spatial] = [node.inputs[1], node.outputs[0]].map(({ type }) => type.shape.slice(2) as number[]);
      const { padBefore, padAfter, dilations, strides } = params;
      const unreached = spatial.map(
        (length, i) => (length + padBefore[i] + padAfter[i] - (kernel[i] - 1) * dilations[i] - 1) % strides[i],
      );
      return g.op("ConvTranspose", [w], { ...convAttributes(params), output_padding: unreached });
    },
  },

  /** A convolution over the batch, in which strides and dilations trade places. */
  convFilterGrad: {
    dtypes: FLOAT32,
    when: (node, { groups }) => groups === 1 && hasElements(node) && hasSpatialSizes(node),
    emit([x, g], { node, params }) {
      const { shape } = node.outputs[0].type;
      const swap = [1, 0, ...range(shape.length).slice(2)];
      const attributes = convAttributes({ ...params, strides: params.dilations, dilations: params.strides });
      const whole = x.transpose(swap).op("Conv", [g.transpose(swap)], attributes);
      return swap.slice(2).reduce((w, axis) => w.slice(axis, 0, shape[axis] as number), whole.transpose(swap));
    },
  },

  maxPool: {
    dtypes: DTYPE_GROUPS.float,
    when: isBatchOfImages,
    emit([x], site) {
      const { window, strides, dilations } = site.params;
      const pool = (y: Value): Value => pooled(y, "MaxPool", { kernel_shape: window, strides, dilations }, site);
      // MaxPool may skip NaN and clamp -Infinity, so a second one finds those windows: 0 is -Infinity and 2 is NaN.
      const kinds = pool(x.gt(-Infinity).cast("float32").unless(x.isNaN(), 2));
      return pool(x).unless(kinds.eq(0), -Infinity).unless(kinds.eq(2), NaN);
    },
  },

  avgPool: {
    dtypes: FLOAT32,
    when: (node, params) => isBatchOfImages(node, params) && params.dilations.every((dilation) => dilation === 1),
    emit: ([x], site) =>
      pooled(x, "AveragePool", { kernel_shape: site.params.window, strides: site.params.strides }, site),
  },
} satisfies Rules;
