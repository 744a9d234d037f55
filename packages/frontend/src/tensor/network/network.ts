import { isOp, param, prim, size, type Variable } from "@tensorloom/ir/internal";
import { requireRank, requireShape } from "../../core/checks.ts";
import { define, unary } from "../../core/lift.ts";
import {
  type Axes,
  asInexact,
  asIntegers,
  asStored,
  asVariable,
  inexactType,
  normalizeAxis,
  promote,
  type TensorLike,
} from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { conjugate } from "../algebra/products.ts";
import { add, mul } from "../elementwise/arithmetic.ts";
import { mean } from "../reductions/reductions.ts";
import { requireBelow } from "../searching/coordinates.ts";

/** `max(x, 0)`, with a gradient of 0 at 0. */
export const relu = unary("relu", (x) => prim.where(prim.le(x, 0), 0, x));

/** `x` where it is positive, and else `negativeSlope * x`, with a slope of 0.01 by default. */
export const leakyRelu = define(
  "leakyRelu",
  (x: TensorLike, options?: { readonly negativeSlope?: TensorLike }): Variable => {
    const { negativeSlope = 0.01 } = readOptions(options, { negativeSlope: unchecked });
    const [input, slope] = promote([x, negativeSlope], inexactType);
    return prim.where(prim.le(input, 0), prim.mul(slope, input), input);
  },
);

/** `x` where it is positive, and else `alpha * expm1(x)`, with an `alpha` of 1 by default. */
export const elu = define("elu", (x: TensorLike, options?: { readonly alpha?: TensorLike }): Variable => {
  const [input, alpha] = promote([x, readOptions(options, { alpha: unchecked }).alpha ?? 1], inexactType);
  const isPositive = prim.lt(0, input);
  return prim.where(isPositive, input, prim.mul(alpha, prim.expm1(prim.where(isPositive, 0, input))));
});

/** `x * gate(x)` for a gate that is exactly 0 or 1 beyond `reach`, where infinity times 0 must not give NaN. */
function gated(x: Variable, reach: number, gate: (x: Variable) => Variable): Variable {
  const isFar = prim.lt(reach, prim.abs(x));
  const near = prim.where(isFar, 0, x);
  return prim.where(isFar, relu(x), prim.mul(near, gate(near)));
}

/** `x * sigmoid(x)`. */
export const silu = unary("silu", (x) => gated(x, 800, prim.sigmoid), inexactType);

/** `x` times the normal distribution function at `x`, or with `approximate` its usual form with `tanh`. */
export const gelu = define("gelu", (x: TensorLike, options?: { readonly approximate?: boolean }): Variable => {
  const { approximate } = readOptions(options, { approximate: param.boolean });
  return gated(asInexact(x), 40, (t) => {
    if (!approximate) return prim.mul(prim.erfc(prim.mul(t, -Math.SQRT1_2)), 0.5);
    // (1 + tanh(u)) / 2 is sigmoid(2u), which keeps its precision in the tail.
    return prim.sigmoid(prim.mul(prim.mul(t, Math.sqrt(8 / Math.PI)), prim.add(1, prim.mul(prim.mul(t, t), 0.044715))));
  });
});

export interface LayerNormOptions {
  /** The last by default. */
  readonly axis?: Axes;
  /** Multiplies the normalized values. */
  readonly weight?: TensorLike;
  /** Is added after that. */
  readonly bias?: TensorLike;
  /** Is added to the variance; 1e-5 by default. */
  readonly epsilon?: number;
}

/** Shifts and scales `x` to a mean of 0 and a variance of 1 along some axes. */
export const layerNorm = define("layerNorm", (x: TensorLike, options?: LayerNormOptions): Variable => {
  const specs = { axis: unchecked, weight: unchecked, bias: unchecked, epsilon: param.number };
  const { axis = -1, weight, bias, epsilon = 1e-5 } = readOptions(options, specs);
  const input = asInexact(x);
  const centred = prim.sub(input, mean(input, { axis, keepdims: true }));
  const normal = prim.div(
    centred,
    prim.sqrt(prim.add(mean(prim.mul(centred, conjugate(centred)), { axis, keepdims: true }), epsilon)),
  );
  const scaled = weight === undefined ? normal : mul(normal, weight);
  return bias === undefined ? scaled : add(scaled, bias);
});

export interface CrossEntropyOptions {
  /** Takes the predictions as logits instead of probabilities. */
  readonly fromLogits?: boolean;
}

/** `weight * log(argument)`, where the logarithm of `zero` counts for nothing under a weight of 0. */
function weightedLog(weight: Variable, argument: Variable, zero: number, log: (x: Variable) => Variable): Variable {
  return prim.mul(weight, log(prim.where(prim.and(prim.eq(weight, 0), prim.eq(argument, zero)), 0.5, argument)));
}

/** `-t * log(p) - (1 - t) * log(1 - p)` for each element. A `p` that comes straight from `sigmoid` is read as its logits. */
export const binaryCrossEntropy = define(
  "binaryCrossEntropy",
  (prediction: TensorLike, target: TensorLike, options?: CrossEntropyOptions): Variable => {
    const { fromLogits } = readOptions(options, { fromLogits: param.boolean });
    const p = asInexact(prediction);
    const t = asStored(target, p.type.dtype);
    const logits = fromLogits ? p : p.owner && isOp(p.owner, "sigmoid") ? p.owner.inputs[0] : undefined;
    if (logits) {
      return prim.add(
        weightedLog(t, prim.neg(logits), Infinity, prim.softplus),
        weightedLog(prim.sub(1, t), logits, Infinity, prim.softplus),
      );
    }
    return prim.neg(prim.add(weightedLog(t, p, 0, prim.log), weightedLog(prim.sub(1, t), prim.neg(p), -1, prim.log1p)));
  },
);

/**
 * `-sum(t * log(p))` over the axis of classes, the last by default. The target is a distribution of the same shape,
 * or integer labels without that axis. A `p` that comes straight from `softmax` is read as its logits.
 */
export const categoricalCrossEntropy = define(
  "categoricalCrossEntropy",
  (
    prediction: TensorLike,
    target: TensorLike,
    options?: CrossEntropyOptions & { readonly axis?: number },
  ): Variable => {
    const settings = readOptions(options, { fromLogits: param.boolean, axis: unchecked });
    const p = asInexact(prediction);
    const axis = normalizeAxis(settings.axis ?? -1, p.ndim);
    const node = p.owner;
    const logits = settings.fromLogits
      ? p
      : node && isOp(node, "softmax") && node.op.params.axis === axis
        ? node.inputs[0]
        : undefined;
    const [scores, zero, log] = logits
      ? [prim.logSoftmax(logits, axis), -Infinity, (x: Variable) => x]
      : [p, 0, prim.log];
    const message = "the target has size {0} where the predictions have {1}";
    if (requireRank(asVariable(target), p.ndim - 1, p.ndim, "the target").ndim === p.ndim) {
      const t = requireShape(asStored(target, p.type.dtype), size.shapeOf(p), message);
      return prim.neg(prim.sum(weightedLog(t, scores, zero, log), [axis]));
    }
    const labels = requireShape(
      requireBelow(asIntegers(target, "labels"), size.of(p, axis), "a label"),
      size.shapeOf(p).toSpliced(axis, 1),
      message,
    );
    return prim.neg(log(prim.squeeze(prim.gather(scores, prim.expandDims(labels, [axis]), axis), [axis])));
  },
);
