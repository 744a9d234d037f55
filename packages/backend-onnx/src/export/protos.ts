import { create, isMessage } from "@bufbuild/protobuf";
import type { DType, NDArray } from "@tensorloom/ir/internal";
import {
  type AttributeProto,
  AttributeProtoSchema,
  type GraphProto,
  GraphProtoSchema,
  type TensorProto,
  TensorProtoSchema,
  AttributeProto_AttributeType as Type,
  type ValueInfoProto,
  ValueInfoProtoSchema,
} from "onnx-buf";
import { ELEMENT_TYPES } from "../element-types.ts";

/** Numbers are integers: the exporter has no use for float attributes, which would round float64. */
export type Attribute = number | string | readonly number[] | GraphProto | TensorProto;

/** A size, the name of a size, or `null` for one that is unknown. */
export type Dimension = number | string | null;

export function tensorProto({ dtype, shape, data }: NDArray, name?: string): TensorProto {
  const rawData = new Uint8Array(data.buffer as ArrayBuffer, data.byteOffset, data.byteLength);
  return create(TensorProtoSchema, { name, dataType: ELEMENT_TYPES[dtype], dims: shape.map(BigInt), rawData });
}

export function attributeProto([name, value]: [string, Attribute]): AttributeProto {
  const of = (fields: Partial<Omit<AttributeProto, "$typeName">>) => create(AttributeProtoSchema, { name, ...fields });
  if (typeof value === "number") return of({ type: Type.INT, i: BigInt(value) });
  if (typeof value === "string") return of({ type: Type.STRING, s: new TextEncoder().encode(value) });
  if (isMessage(value, GraphProtoSchema)) return of({ type: Type.GRAPH, g: value });
  if (isMessage(value, TensorProtoSchema)) return of({ type: Type.TENSOR, t: value });
  return of({ type: Type.INTS, ints: value.map(BigInt) });
}

export function valueInfo(name: string, dtype: DType, shape: readonly Dimension[]): ValueInfoProto {
  const dim = shape.map((size) => {
    if (size === null) return {};
    return typeof size === "string"
      ? { value: { case: "dimParam" as const, value: size } }
      : { value: { case: "dimValue" as const, value: BigInt(size) } };
  });
  const tensorType = { elemType: ELEMENT_TYPES[dtype], shape: { dim } };
  return create(ValueInfoProtoSchema, { name, type: { value: { case: "tensorType", value: tensorType } } });
}
