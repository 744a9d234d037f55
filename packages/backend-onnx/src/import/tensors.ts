import {
  DTYPE_GROUPS,
  DTYPE_INFO,
  type DType,
  elementCount,
  formatShape,
  isBigInteger,
  LIMITS,
  NDArray,
  TensorType,
} from "@tensorloom/ir/internal";
import { type TensorProto, TensorProto_DataLocation, TensorProto_DataType, type ValueInfoProto } from "onnx-buf";
import { ELEMENT_TYPES } from "../element-types.ts";
import { demand, Unsupported } from "./refusal.ts";

/** Gives the contents of a file that a model names for its weights. */
export type ExternalData = (location: string) => Uint8Array;

export function dtypeOf(code: number): DType {
  const dtype = DTYPE_GROUPS.real.find((candidate) => ELEMENT_TYPES[candidate] === code);
  if (!dtype) throw new Unsupported(`the element type ${TensorProto_DataType[code]?.toLowerCase() ?? code}`);
  return dtype;
}

/** The declared type of a graph's input. */
export function inputType({ name, type }: ValueInfoProto): TensorType {
  demand(type?.value.case, `the input "${name}" has no type`);
  if (type.value.case !== "tensorType")
    throw new Unsupported(`an input of ${type.value.case.replace("Type", " type")}`);
  const { elemType, shape } = type.value.value;
  if (!shape) throw new Unsupported(`the input "${name}" of unknown rank`);
  // Some exporters write -1 for a size that they do not know.
  const sizes = shape.dim.map(({ value }) =>
    value.case === "dimValue" && value.value >= 0n ? Number(value.value) : null,
  );
  return new TensorType(dtypeOf(elemType), sizes);
}

function externalBytes({ name, externalData }: TensorProto, read: ExternalData | undefined): Uint8Array {
  const { location, offset = "0", length } = Object.fromEntries(externalData.map(({ key, value }) => [key, value]));
  demand(location, `the external tensor "${name}" names no file`);
  demand(read, `"${name}" is stored in the file "${location}"; use importOnnxFile, or the externalData option`);
  demand(/^\d+$/.test(offset) && /^\d+$/.test(length ?? "0"), `the offset or length of "${name}" is not a number`);
  const file = read(location);
  demand(file instanceof Uint8Array, `externalData gave no bytes for "${location}"`);
  const end = length === undefined ? file.length : Number(offset) + Number(length);
  demand(end <= file.length, `"${location}" ends at byte ${file.length}, but "${name}" at byte ${end}`);
  return file.subarray(Number(offset), end);
}

function listedElements(tensor: TensorProto, dtype: DType): readonly (number | bigint)[] {
  if (dtype === "float32") return tensor.floatData;
  if (dtype === "float64") return tensor.doubleData;
  if (dtype === "int64") return tensor.int64Data;
  return dtype === "uint32" || dtype === "uint64" ? tensor.uint64Data : tensor.int32Data;
}

/** A copy of the tensor's elements. Nothing is allocated until the data is known to be there. */
export function readTensor(tensor: TensorProto, external: ExternalData | undefined): NDArray {
  const dtype = dtypeOf(tensor.dataType);
  if (tensor.segment) throw new Unsupported("a tensor in segments");
  const shape = tensor.dims.map(Number);
  const isShape = shape.length <= LIMITS.rank && shape.every((length) => length >= 0 && length <= LIMITS.elements);
  demand(isShape, `the tensor "${tensor.name}" has an impossible shape`);
  const raw =
    tensor.dataLocation === TensorProto_DataLocation.EXTERNAL ? externalBytes(tensor, external) : tensor.rawData;
  const listed = listedElements(tensor, dtype);
  const stored = raw.length ? raw.length / DTYPE_INFO[dtype].bytes : listed.length;
  demand(
    stored === elementCount(shape),
    `the tensor "${tensor.name}" of shape ${formatShape(shape)} has ${stored} elements`,
  );

  const array = NDArray.zeros(dtype, shape);
  const { data } = array;
  if (raw.length) new Uint8Array(data.buffer).set(raw);
  else for (const [i, element] of listed.entries()) data[i] = isBigInteger(dtype) ? element : Number(element);
  if (dtype === "bool") for (let i = 0; i < data.length; i++) data[i] = Number(data[i] !== 0);
  return array;
}
