import {
  type ArrayData,
  Cell,
  type Constant,
  constantOf,
  type DType,
  describeValue,
  NDArray,
  param,
  type Shape,
  SharedVariable,
  type StaticShape,
  TensorType,
  toNDArray,
  traced,
  ValueError,
  Variable,
} from "@tensorloom/ir/internal";
import { config } from "./config.ts";
import { readOptions, unchecked } from "./options.ts";

export interface ArrayOptions {
  /** By default a typed array keeps its dtype, and plain numbers become `config.floatX`. */
  readonly dtype?: DType;
  /** Arranges the elements in this shape. One size may be -1. */
  readonly shape?: Shape;
}

/** Copies data into an `NDArray`. */
export const array = traced("array", (data: ArrayData, options?: ArrayOptions): NDArray => {
  const { dtype, shape } = readOptions(options, { dtype: unchecked, shape: unchecked });
  return toNDArray(data, { dtype, shape, floatX: config.floatX });
});

/** A constant that holds a copy of the data. */
export const constant = traced("constant", (data: ArrayData, options?: ArrayOptions & { name?: string }): Constant => {
  const { name, ...rest } = readOptions(options, { dtype: unchecked, shape: unchecked, name: param.text });
  return constantOf(array(data, rest), name);
});

export interface SharedOptions {
  readonly name?: string;
  readonly dtype?: DType;
  /** Sizes that every value will have. By default only the rank is fixed. */
  readonly shape?: StaticShape;
  /** Keeps the given array's storage instead of a copy. */
  readonly borrow?: boolean;
}

/** A variable that holds a value between calls, starting from a copy of the data. */
export const shared = traced("shared", (data: ArrayData, options?: SharedOptions): SharedVariable => {
  const specs = { name: param.text, dtype: unchecked, shape: unchecked, borrow: param.boolean };
  const { name, dtype, shape, borrow } = readOptions(options, specs);
  const copy =
    borrow && data instanceof NDArray && data.dtype === (dtype ?? data.dtype) ? data : array(data, { dtype });
  const type = new TensorType(copy.dtype, shape ?? copy.shape.map(() => null));
  return new SharedVariable(type, new Cell(type.filter(borrow && ArrayBuffer.isView(data) ? data : copy)), name);
});

export interface TensorOptions {
  /** `config.floatX` by default. */
  readonly dtype?: DType;
  /** A size or `null` for each axis. A scalar by default. */
  readonly shape?: StaticShape;
}

/** A symbolic input of any dtype and shape. */
export const tensor = traced("tensor", (name?: string, options?: TensorOptions): Variable => {
  if (name !== undefined && typeof name !== "string") {
    throw new ValueError(`the first argument is the name, a string or undefined, got ${describeValue(name)}`);
  }
  const { dtype = config.floatX, shape = [] } = readOptions(options, { dtype: unchecked, shape: unchecked });
  return new Variable(new TensorType(dtype, Array.isArray(shape) ? [...shape] : shape), name);
});

/** Makes a symbolic input of one shape. */
export type Constructor = (name?: string, options?: Pick<TensorOptions, "dtype">) => Variable;

/** @__NO_SIDE_EFFECTS__ */
function shaped(kind: string, shape: StaticShape): Constructor {
  return traced<Constructor>(kind, (name, options) =>
    tensor(name, { ...readOptions(options, { dtype: unchecked }), shape }),
  );
}

/** A symbolic number. */
export const scalar = shaped("scalar", []);
/** A symbolic vector of any length. */
export const vector = shaped("vector", [null]);
/** A symbolic matrix of one row. */
export const row = shaped("row", [1, null]);
/** A symbolic matrix of one column. */
export const col = shaped("col", [null, 1]);
/** A symbolic matrix of any size. */
export const matrix = shaped("matrix", [null, null]);
/** A symbolic tensor with 3 axes. */
export const tensor3 = shaped("tensor3", [null, null, null]);
/** A symbolic tensor with 4 axes. */
export const tensor4 = shaped("tensor4", [null, null, null, null]);
/** A symbolic tensor with 5 axes. */
export const tensor5 = shaped("tensor5", [null, null, null, null, null]);
/** A symbolic tensor with 6 axes. */
export const tensor6 = shaped("tensor6", [null, null, null, null, null, null]);
/** A symbolic tensor with 7 axes. */
export const tensor7 = shaped("tensor7", [null, null, null, null, null, null, null]);
