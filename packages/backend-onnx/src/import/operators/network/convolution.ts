import { type ConvParams, type Extent, prim, size, type Variable } from "@tensorloom/ir/internal";
import { int, ints } from "../../attributes.ts";
import { along, demandRank, isNumber, padOrCrop } from "../../helpers.ts";
import { type Operators, operator } from "../../operator.ts";
import { demand } from "../../refusal.ts";
import {
  padded,
  paddingOf,
  SLIDING_ATTRIBUTES,
  type Sliding,
  type SlidingAttributes,
  slidingOf,
  splitPadding,
} from "../../sliding.ts";

export const CONV_ATTRIBUTES = {
  ...SLIDING_ATTRIBUTES,
  dilations: ints(undefined),
  group: int(1),
  kernel_shape: ints(undefined),
};

type ConvAttributes = SlidingAttributes & {
  readonly group: number;
  readonly kernel_shape: readonly number[] | undefined;
};

function kernelOf(w: Variable, { kernel_shape }: ConvAttributes): Extent[] {
  demandRank(w, 3);
  const kernel = size.shapeOf(w).slice(2);
  const agrees =
    kernel_shape?.length === kernel.length && kernel.every((own, i) => !isNumber(own) || own === kernel_shape[i]);
  demand(!kernel_shape || agrees, `kernel_shape [${kernel_shape}] does not fit the filters, ${w.type}`);
  return kernel;
}

function unpadded({ strides, dilations }: Sliding, groups: number): ConvParams {
  const zeros = strides.map(() => 0);
  return { strides, dilations, groups, padBefore: zeros, padAfter: zeros };
}

export const withBias = (y: Variable, bias: Variable | undefined): Variable =>
  bias ? prim.add(y, along(bias, 1, y.ndim)) : y;

export function convolve(x: Variable, w: Variable, attributes: ConvAttributes): Variable {
  const sliding = slidingOf(kernelOf(w, attributes), attributes);
  const padding = paddingOf(x, sliding, attributes);
  const params = unpadded(sliding, attributes.group);
  const padBefore = padding.map((pads) => pads[0]);
  const padAfter = padding.map((pads) => pads[1]);
  if (padBefore.every(isNumber) && padAfter.every(isNumber)) return prim.conv(x, w, { ...params, padBefore, padAfter });
  return prim.conv(padded(x, padding), w, params);
}

const convTranspose = operator(
  [2, 3],
  { ...CONV_ATTRIBUTES, output_padding: ints(undefined), output_shape: ints(undefined) },
  ([x, w, bias], attributes) => {
    const sliding = slidingOf(kernelOf(w, attributes), attributes);
    const { strides, spans, pads } = sliding;
    const { output_padding: extra = strides.map(() => 0), output_shape: shape, auto_pad } = attributes;
    demandRank(x, w.ndim, w.ndim);
    demand(extra.length === spans.length, `output_padding needs ${spans.length} entries`);
    demand(!shape || [spans.length, x.ndim].includes(shape.length), `output_shape needs ${spans.length} entries`);
    const reach = spans.map((span, i) => size.add(size.mul(size.sub(size.of(x, 2 + i), 1), strides[i]), span));
    const whole = prim.convInputGrad(x, w, reach, unpadded(sliding, attributes.group));
    const cropped = reach.reduce((y: Variable, length, i) => {
      const same = auto_pad.startsWith("SAME") ? size.mul(size.of(x, 2 + i), strides[i]) : undefined;
      const wanted = shape?.at(i - spans.length) ?? same;
      if (wanted === undefined) return padOrCrop(y, 2 + i, size.sub(0, pads[i][0]), size.sub(extra[i], pads[i][1]));
      const [before] = splitPadding(size.maximum(size.sub(size.add(length, extra[i]), wanted), 0), attributes);
      return padOrCrop(y, 2 + i, size.sub(0, before), size.sub(size.add(wanted, before), length));
    }, whole);
    return withBias(cropped, bias);
  },
);

const col2Im = operator(
  3,
  { dilations: ints(undefined), pads: ints(undefined), strides: ints(undefined) },
  ([columns, imageShape, blockShape], attributes, context) => {
    const image = context.sizes(imageShape);
    const block = context.sizes(blockShape);
    demandRank(columns, 3, 3);
    demand(image.length === block.length, "the image and the block differ in rank");
    const sliding = slidingOf(block, attributes);
    const framed = image.map((length, i) => size.add(length, size.add(...sliding.pads[i])));
    const places = framed.map((length, i) =>
      size.add(size.floorDiv(size.sub(length, sliding.spans[i]), sliding.strides[i]), 1),
    );
    const lead = [size.of(columns, 0), size.floorDiv(size.of(columns, 1), size.product(block))];
    const byChannel = prim.reshape(columns, [...lead, size.product(block), size.of(columns, 2)]);
    const sums = prim.fold(
      prim.reshape(prim.matrixTranspose(byChannel), [...lead, ...places, ...block]),
      framed,
      sliding,
    );
    return image.reduce((y: Variable, length, i) => prim.window(y, 2 + i, sliding.pads[i][0], length), sums);
  },
);

export const convolutionOperators: Operators = {
  Conv: operator([2, 3], CONV_ATTRIBUTES, ([x, w, bias], attributes) => withBias(convolve(x, w, attributes), bias)),
  ConvTranspose: convTranspose,
  Col2Im: col2Im,
};
