import type { DType, NDArray } from "@tensorloom/ir/internal";
import { ELEMENT_TYPES } from "../element-types.ts";
import type { Attributes, Writer } from "./writer.ts";

/** A value, or a number that takes the dtype of the value beside it. */
export type Operand = Value | number | bigint;

/** A tensor in the model being written. Each method adds an ONNX operator, with ONNX's meaning. */
export class Value {
  readonly writer: Writer;
  readonly name: string;
  readonly dtype: DType;
  readonly constant: NDArray | undefined;

  constructor(writer: Writer, name: string, dtype: DType, constant?: NDArray) {
    this.writer = writer;
    this.name = name;
    this.dtype = dtype;
    this.constant = constant;
  }

  /** Whether this is a constant whose elements all pass the test. */
  isAlways(test: (element: number) => boolean): boolean {
    return this.constant?.data.every((element) => test(Number(element))) === true;
  }

  like(operand: Operand): Value {
    return operand instanceof Value ? operand : this.writer.scalar(operand, this.dtype);
  }

  /** An operator whose first input is this value. */
  op(opType: string, others: readonly Operand[] = [], attributes?: Attributes, dtype?: DType): Value {
    return this.writer.op(opType, [this, ...others.map((other) => this.like(other))], attributes, dtype);
  }

  add(other: Operand): Value {
    return this.op("Add", [other]);
  }

  sub(other: Operand): Value {
    return this.op("Sub", [other]);
  }

  mul(other: Operand): Value {
    return this.op("Mul", [other]);
  }

  eq(other: Operand): Value {
    return this.op("Equal", [other], {}, "bool");
  }

  lt(other: Operand): Value {
    return this.op("Less", [other], {}, "bool");
  }

  le(other: Operand): Value {
    return this.op("LessOrEqual", [other], {}, "bool");
  }

  gt(other: Operand): Value {
    return this.op("Greater", [other], {}, "bool");
  }

  isNaN(): Value {
    return this.op("IsNaN", [], {}, "bool");
  }

  and(other: Value): Value {
    return this.op("And", [other]);
  }

  or(other: Value): Value {
    return this.op("Or", [other]);
  }

  not(): Value {
    return this.op("Not");
  }

  cast(dtype: DType): Value {
    return dtype === this.dtype ? this : this.op("Cast", [], { to: ELEMENT_TYPES[dtype] }, dtype);
  }

  /** This value, but `other` where the condition holds. onnxruntime turns a -0 in `other` into 0. */
  unless(condition: Value, other: Operand): Value {
    const carrier = LACKING_WHERE[this.dtype] ?? this.dtype;
    const choices = [this.like(other), this].map((choice) => choice.cast(carrier));
    return condition.op("Where", choices, {}, carrier).cast(this.dtype);
  }

  reshape(shape: Value): Value {
    return this.op("Reshape", [shape], { allowzero: 1 });
  }

  unsqueeze(axes: readonly number[]): Value {
    return axes.length ? this.op("Unsqueeze", [this.writer.ints(axes)]) : this;
  }

  squeeze(axes: readonly number[]): Value {
    return axes.length ? this.op("Squeeze", [this.writer.ints(axes)]) : this;
  }

  transpose(perm: readonly number[]): Value {
    return perm.every((axis, i) => axis === i) ? this : this.op("Transpose", [], { perm });
  }

  /** The bounds are numbers or int64 scalars. */
  slice(axis: number, start: Operand, end: Operand, step = 1): Value {
    const vector = (bound: Operand): Value => {
      if (!(bound instanceof Value)) return this.writer.ints([bound]);
      return bound.constant ? this.writer.ints([bound.constant.data[0]]) : bound.unsqueeze([0]);
    };
    return this.op("Slice", [start, end, axis, step].map(vector));
  }

  /** One of the Reduce operators. Their axes moved from an attribute to an input, ReduceSum's first. */
  reduce(opType: string, axes: readonly number[]): Value {
    return opType === "ReduceSum" || this.writer.opset >= 18
      ? this.op(opType, [this.writer.ints(axes)], { keepdims: 0 })
      : this.op(opType, [], { axes, keepdims: 0 });
  }

  /** A copy that the current graph defines, under a name of its own. */
  copy(name = "Identity"): Value {
    const output = this.writer.declare(name, this.dtype);
    this.writer.define("Identity", [this], [output]);
    return output;
  }
}

/** For the dtypes that onnxruntime has no Where for, one that holds their bits. */
const LACKING_WHERE: Partial<Record<DType, DType>> = {
  bool: "uint8",
  int16: "int32",
  uint16: "int32",
  uint64: "int64",
};

/** Slice bounds that lie past either end of any axis. */
export const PAST_END = 2n ** 63n - 1n;
export const BEFORE_START = -(2n ** 63n);
