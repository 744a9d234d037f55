import {
  DTypeError,
  describeValue,
  isFloat,
  literal,
  prim,
  realDType,
  traced,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { asInexact, asVariable, resultType, type TensorLike } from "../core/operands.ts";
import { flat } from "../core/shapes.ts";
import { stopGradient, withDerivatives } from "./markers.ts";
import { total } from "./rules/rule.ts";

/** `x`, with the gradient that flows back through it clipped to `[lower, upper]`. Forward mode is not affected. */
export const clipGradient = traced("clipGradient", (x: TensorLike, lower: number, upper: number): Variable => {
  if (typeof lower !== "number" || typeof upper !== "number" || !(lower <= upper)) {
    throw new ValueError(
      `the bounds must be numbers in order, got ${describeValue(lower)} and ${describeValue(upper)}`,
    );
  }
  const value = asVariable(x);
  if (!isFloat(value.type.dtype)) throw new DTypeError(`only a real float has a gradient to clip, got ${value.type}`);
  return withDerivatives("clipGradient", (args) => args, [value], {
    grad: (_, [g]) => [prim.minimum(prim.maximum(g, lower), upper)],
    jvp: (_, tangents) => tangents,
  })[0];
});

/** The tensors, scaled by one factor so that their joint Euclidean norm is at most `maxNorm`. */
export const clipByNorm = traced("clipByNorm", (gradients: readonly TensorLike[], maxNorm: number): Variable[] => {
  if (!Array.isArray(gradients))
    throw new ValueError(`expected an array of gradients, got ${describeValue(gradients)}`);
  if (typeof maxNorm !== "number" || !(maxNorm > 0)) {
    throw new ValueError(`the norm must be a positive number, got ${describeValue(maxNorm)}`);
  }
  const values = gradients.map((gradient) => asInexact(gradient));
  if (values.length === 0 || maxNorm === Infinity) return values;
  const dtype = realDType(resultType(values));
  const sizes = values.map((value) => prim.cast(prim.abs(value), dtype));
  // Measured in units of the largest element, because gradients that need clipping may overflow when squared.
  const peaks = sizes.map((each) => prim.max(prim.pad(flat(each), 0, 0, 1)));
  const unit = stopGradient(peaks.reduce(prim.maximum, literal(maxNorm, dtype)));
  const squares = total(sizes.map((each) => prim.sum(prim.pow(prim.div(each, unit), 2)))) as Variable;
  const bound = prim.div(maxNorm, unit);
  const factor = prim.div(bound, prim.sqrt(prim.maximum(squares, prim.mul(bound, bound))));
  return values.map((value) => prim.mul(value, prim.cast(factor, value.type.dtype)));
});
