import { DTYPE_GROUPS, type DType } from "../arrays/dtype.ts";
import { DTypeError, ShapeError } from "../base/errors.ts";
import { TensorType, type Type } from "./type.ts";

/** The one dtype of all the inputs, which must be among `allowed`. */
export function commonDType(inputs: readonly TensorType[], allowed: readonly DType[] = DTYPE_GROUPS.all): DType {
  const { dtype } = inputs[0];
  if (inputs.some((input) => input.dtype !== dtype)) throw new DTypeError("the operands must have one dtype");
  if (!allowed.includes(dtype)) throw new DTypeError(`not defined for ${dtype ?? inputs[0]}`);
  return dtype;
}

/** Sizes and offsets are int64 scalars. */
export function checkSizeOperands(inputs: readonly TensorType[]): void {
  if (inputs.some((input) => input.dtype !== "int64" || input.ndim !== 0)) {
    throw new DTypeError("a size must be an int64 scalar");
  }
}

/** The axes must exist and be listed in increasing order. */
export function checkAxes(input: TensorType, ...axes: readonly number[]): void {
  for (const [i, axis] of axes.entries()) {
    if (axis >= input.ndim) throw new ShapeError(`axis ${axis} is out of range`);
    if (i > 0 && axis <= axes[i - 1]) throw new ShapeError(`axes [${axes}] must increase`);
  }
}

/** The inputs must have one rank, of at least `least`. */
export function checkSameRank(inputs: readonly TensorType[], least = 0): void {
  if (inputs[0].ndim < least) throw new ShapeError(`needs at least ${least} axes`);
  if (inputs.some((input) => input.ndim !== inputs[0].ndim)) throw new ShapeError("the operands must have one rank");
}

/** What a type rule returns for an output of this type. */
export const kindOf = (type: TensorType): TensorType["dtype"] | Type =>
  type instanceof TensorType ? type.dtype : type;
