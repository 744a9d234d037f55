import { type DType, integerRange, isInteger, literal, prim, type Variable } from "@tensorloom/ir/internal";
import { choice, flag, int, since } from "../../attributes.ts";
import { along, axisIn, clip, merged, scalarOf } from "../../helpers.ts";
import { type Operators, operator } from "../../operator.ts";
import { demand } from "../../refusal.ts";
import { dtypeOf } from "../../tensors.ts";
import { matmul } from "../tensor/products.ts";
import { CONV_ATTRIBUTES, convolve, withBias } from "./convolution.ts";

/** A scale or zero point: one for the tensor, a vector with one for each position of `axis`, or already laid out. */
function laid(parameter: Variable, x: Variable, axis: number): Variable {
  if (parameter.type.shape.every((length) => length === 1)) return scalarOf(parameter);
  return parameter.ndim === 1 ? along(parameter, axisIn(axis, x.ndim), x.ndim) : parameter;
}

function centred(x: Variable, zero: Variable | undefined, axis: number): Variable {
  const wide = prim.cast(x, "int32");
  return zero ? prim.sub(wide, laid(prim.cast(zero, "int32"), x, axis)) : wide;
}

/** Rounds half to even, shifts by the zero point and saturates. */
function quantized(steps: Variable, zero: Variable | undefined, dtype: DType): Variable {
  demand(isInteger(dtype), `cannot quantize to ${dtype}`);
  const [low, high] = integerRange(dtype).map(Number);
  return prim.cast(clip(prim.add(prim.round(steps), zero ? prim.cast(zero, steps.type.dtype) : 0), low, high), dtype);
}

function requantized(sums: Variable, scales: readonly Variable[], zero: Variable): Variable {
  const factor = prim.div(prim.mul(scales[0], scales[1]), scales[2]);
  return quantized(prim.mul(prim.cast(sums, factor.type.dtype), factor), zero, zero.type.dtype);
}

const LINEAR_ATTRIBUTES = { axis: since(13, int(1)), block_size: since(21, choice(0)) };

export const quantizationOperators: Operators = {
  QuantizeLinear: operator(
    [2, 3],
    {
      ...LINEAR_ATTRIBUTES,
      saturate: since(19, flag(true)),
      output_dtype: since(21, int(0)),
      precision: since(23, choice(0)),
    },
    ([x, scale, zero], { axis, output_dtype }) => {
      const steps = prim.div(prim.cast(x, scale.type.dtype), laid(scale, x, axis));
      const dtype = output_dtype ? dtypeOf(output_dtype) : (zero?.type.dtype ?? "uint8");
      return quantized(steps, zero && laid(zero, x, axis), dtype);
    },
  ),

  DequantizeLinear: operator(
    [2, 3],
    { ...LINEAR_ATTRIBUTES, output_dtype: since(23, choice(0, 1)) },
    ([x, scale, zero], { axis }) => prim.mul(prim.cast(centred(x, zero, axis), scale.type.dtype), laid(scale, x, axis)),
  ),

  DynamicQuantizeLinear: operator(1, {}, ([x]) => {
    const withZero = prim.pad(merged(x, 0), 0, 0, 1);
    const low = prim.min(withZero);
    const high = prim.max(withZero);
    const scale = prim.where(prim.eq(low, high), literal(1, x.type.dtype), prim.div(prim.sub(high, low), 255));
    const zero = quantized(prim.div(prim.neg(low), scale), undefined, "uint8");
    return [quantized(prim.div(x, scale), zero, "uint8"), scale, zero];
  }),

  MatMulInteger: operator([2, 4], {}, ([a, b, aZero, bZero]) => matmul(centred(a, aZero, -2), centred(b, bZero, -1))),

  ConvInteger: operator([2, 4], CONV_ATTRIBUTES, ([x, w, xZero, wZero], attributes) =>
    convolve(centred(x, xZero, 1), centred(w, wZero, 0), attributes),
  ),

  QLinearMatMul: operator(8, {}, ([a, aScale, aZero, b, bScale, bZero, scale, zero]) => {
    const sums = matmul(centred(a, aZero, -2), centred(b, bZero, -1));
    return requantized(sums, [laid(aScale, sums, -2), laid(bScale, sums, -1), scalarOf(scale)], scalarOf(zero));
  }),

  QLinearConv: operator(
    [8, 9],
    CONV_ATTRIBUTES,
    ([x, xScale, xZero, w, wScale, wZero, scale, zero, bias], attributes) => {
      const sums = withBias(convolve(centred(x, xZero, 1), centred(w, wZero, 0), attributes), bias);
      return requantized(sums, [scalarOf(xScale), laid(wScale, sums, 1), scalarOf(scale)], scalarOf(zero));
    },
  ),
};
