// Where a complex tensor must stay one value, it is packed: a real tensor with a last axis of two, the real part
// first. That is how its elements are stored anyway, so arrays are packed and unpacked without a copy.

import { complexDType, type DType, isComplex, realDType } from "../arrays/dtype.ts";
import { NDArray } from "../arrays/ndarray.ts";
import type { Apply } from "../graph/apply.ts";
import { Op, type OpDef } from "../graph/op.ts";
import { TensorType, type Type } from "../graph/type.ts";

export const isComplexTensor = (type: Type): boolean => type instanceof TensorType && isComplex(type.dtype);

export function packType(type: TensorType): TensorType {
  return isComplexTensor(type) ? new TensorType(realDType(type.dtype), [...type.shape, 2]) : type;
}

/** A complex array as a real one with a last axis of two; anything else as it is. */
export function packArray<T extends NDArray | undefined>(value: T): T {
  if (!(value instanceof NDArray && isComplex(value.dtype))) return value;
  return new NDArray(realDType(value.dtype), [...value.shape, 2], value.data) as T;
}

/** The value of this type that `packArray` turned into `value`. */
export function unpackArray(value: NDArray, type: Type): NDArray {
  return isComplexTensor(type) ? new NDArray(complexDType(value.dtype), value.shape.slice(0, -1), value.data) : value;
}

/** The custom op of `node`, on packed tensors. Its own code still sees complex ones. */
export function packOp({ op: { def, params }, inputs, outputs }: Apply): Op {
  const takes = inputs.map(({ type }) => type);
  const gives = outputs.map(({ type }) => type);
  const inner = <S>(shape: readonly S[], type: Type): readonly S[] =>
    isComplexTensor(type) ? shape.slice(0, -1) : shape;
  const packed: OpDef = {
    name: def.name,
    arity: def.arity,
    params: def.params,
    effectful: def.effectful,
    types: () => gives.map((type): DType | Type => (type instanceof TensorType ? realDType(type.dtype) : type)),
    shapes(operands, own, must) {
      const unpacked = operands.map((operand, i) =>
        isComplexTensor(takes[i]) ? { shape: operand.shape.slice(0, -1), value: null } : operand,
      );
      return def.shapes(unpacked, own, must).map((shape, i) => (isComplexTensor(gives[i]) ? [...shape, 2] : shape));
    },
    perform:
      def.perform &&
      ((values, own, shapes) => {
        const args = values.map((value, i) => unpackArray(value, takes[i]));
        return (def as Required<OpDef>)
          .perform(
            args,
            own,
            shapes.map((shape, i) => inner(shape, gives[i])),
          )
          .map(packArray);
      }),
  };
  return new Op(packed, params);
}
