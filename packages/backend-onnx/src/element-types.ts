import type { DType } from "@tensorloom/ir/internal";
import { TensorProto_DataType as DataType } from "onnx-buf";

/** ONNX's code for each dtype. */
export const ELEMENT_TYPES: Readonly<Record<DType, DataType>> = {
  bool: DataType.BOOL,
  int8: DataType.INT8,
  int16: DataType.INT16,
  int32: DataType.INT32,
  int64: DataType.INT64,
  uint8: DataType.UINT8,
  uint16: DataType.UINT16,
  uint32: DataType.UINT32,
  uint64: DataType.UINT64,
  float32: DataType.FLOAT,
  float64: DataType.DOUBLE,
  complex64: DataType.COMPLEX64,
  complex128: DataType.COMPLEX128,
};
