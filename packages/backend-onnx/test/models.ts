// Builds small ONNX models without our exporter.
import { create, isMessage, toBinary } from "@bufbuild/protobuf";
import { NDArray, toNDArray } from "@tensorloom/ir";
import { GraphProtoSchema, ModelProtoSchema, AttributeProto_AttributeType as Type } from "onnx-buf";
import { ELEMENT_TYPES } from "../src/element-types.ts";
import { tensorProto, valueInfo } from "../src/export/protos.ts";

export { tensorProto };

export const ints = (...values) => toNDArray(values, { dtype: "int64" });
export const floats = (...values) => toNDArray(values, { dtype: "float32" });
export const typed = (dtype, values) => toNDArray(values, { dtype });

/** Distinct float32 values between -2 and 2. */
export function wave(...shape) {
  const { data } = NDArray.zeros("float32", shape) as any;
  return new NDArray(
    "float32",
    shape,
    data.map((_, i) => 2 * Math.sin(1.7 * i * i + shape.length + data.length)),
  );
}

/** Marks an attribute as a float, or a list of floats. */
export const real = (value) => ({ real: value });

function attribute([name, value]: any) {
  const bytes = (text) => new TextEncoder().encode(text);
  if (typeof value === "number") return { name, type: Type.INT, i: BigInt(value) };
  if (typeof value === "string") return { name, type: Type.STRING, s: bytes(value) };
  if (value instanceof NDArray) return { name, type: Type.TENSOR, t: tensorProto(value) };
  if (isMessage(value)) return { name, type: Type.GRAPH, g: value };
  if (Array.isArray(value.real)) return { name, type: Type.FLOATS, floats: value.real };
  if ("real" in value) return { name, type: Type.FLOAT, f: value.real };
  if (typeof value[0] === "string") return { name, type: Type.STRINGS, strings: value.map(bytes) };
  return { name, type: Type.INTS, ints: value.map(BigInt) };
}

/** `node("Add", "a b", "c")`; a `_` is an input that is left out. */
export function node(opType, inputs, outputs, attributes = {}): any {
  const names = (list) => (list.match(/\S+/g) ?? []).map((name) => (name === "_" ? "" : name));
  return { opType, input: names(inputs), output: names(outputs), attribute: Object.entries(attributes).map(attribute) };
}

/** Each input is `{ dtype, shape }`. */
export function graph(inputs, nodes, outputs, initializers = {}) {
  return create(GraphProtoSchema, {
    name: "test",
    node: nodes,
    input: Object.entries<any>(inputs).map(([name, { dtype, shape }]) => valueInfo(name, dtype, shape)),
    output: outputs.split(" ").map((name) => ({ name })),
    initializer: Object.entries<any>(initializers).map(([name, value]) =>
      value instanceof NDArray ? tensorProto(value, name) : { name, dataType: ELEMENT_TYPES.float32, ...value },
    ),
  });
}

export function model(opset, main, more = {}) {
  const fields = { irVersion: 10n, opsetImport: [{ domain: "", version: BigInt(opset) }], graph: main, ...more };
  return toBinary(ModelProtoSchema, create(ModelProtoSchema, fields));
}
