import { formatShape } from "../arrays/ndarray.ts";
import { DTypeError, IndexError, ShapeError, type TensorloomError, ValueError } from "../base/errors.ts";
import { type NoParams, opDef } from "../graph/op.ts";
import * as param from "../graph/params.ts";
import { sizeValues } from "../graph/shape-rules.ts";
import type { StaticShape } from "../graph/type.ts";
import { checkAxes, checkSizeOperands, commonDType } from "../graph/type-rules.ts";

export type CheckParams = {
  /** Which class of error to throw. */
  readonly error: "value" | "shape" | "index";
  /** `{0}`, `{1}` and so on stand for the details. */
  readonly message: string;
};

/** The error that a failed `check` throws. */
export function checkFailure({ error, message }: CheckParams, details: readonly (number | bigint)[]): TensorloomError {
  const text = message.replace(/\{(\d+)\}/g, (placeholder, index) => String(details[Number(index)] ?? placeholder));
  return new { value: ValueError, shape: ShapeError, index: IndexError }[error](text);
}

/** Ops that read sizes, count, and assert. */
export const sizeOps = {
  /** The size of one axis, as an int64 scalar. */
  dim: opDef<{ axis: number }>({
    name: "dim",
    arity: 1,
    params: { axis: param.natural },
    types([x], { axis }) {
      checkAxes(x, axis);
      return ["int64"];
    },
    shapes: () => [[]],
  }),

  /** `(count)`: the int64 vector 0, 1, ..., count - 1. */
  iota: opDef<NoParams>({
    name: "iota",
    arity: 1,
    params: {},
    types(inputs) {
      checkSizeOperands(inputs);
      return ["int64"];
    },
    shapes: (inputs, _, must) => [sizeValues(inputs, must)],
  }),

  /** `(x, condition, ...details)`: `x`, or an error if the bool scalar is false. Details are int64 scalars. */
  check: opDef<CheckParams>({
    name: "check",
    arity: [2, 10],
    view: "whole",
    fallible: true,
    params: { error: param.oneOf("value", "shape", "index"), message: param.text },
    types([x, condition, ...details]) {
      if (condition.dtype !== "bool" || condition.ndim > 0) throw new DTypeError("the condition must be a bool scalar");
      checkSizeOperands(details);
      return [commonDType([x])];
    },
    shapes: ([x]) => [x.shape],
  }),

  /** `x`, with more of its shape known. The shape rule does all the checking, so a kernel is the identity. */
  assertShape: opDef<{ shape: StaticShape }>({
    name: "assertShape",
    arity: 1,
    view: "whole",
    params: { shape: param.listOf(param.nullable(param.natural)) },
    types([x], { shape }) {
      if (x.ndim !== shape.length) throw new ShapeError(`expected shape ${formatShape(shape)}`);
      return [commonDType([x])];
    },
    shapes([x], { shape }, must) {
      const why = `expected shape ${formatShape(shape)}, but the sizes differ`;
      return [x.shape.map((size, axis) => must.equal(size, shape[axis], why))];
    },
  }),
};
