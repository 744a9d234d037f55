// Most operators lack some integer dtypes, in their schema or in onnxruntime. Casts between integers wrap.
import { DTYPE_INFO, type DType, isFloat } from "@tensorloom/ir/internal";
import { BEFORE_START, type Value } from "./value.ts";

export const bitsOf = (dtype: DType): number => 8 * DTYPE_INFO[dtype].bytes;
export const isUnsigned = (dtype: DType): boolean => DTYPE_INFO[dtype].kind === "uint";

/** `x` as a float, int32 or int64. Only a uint64 can change its value, and it keeps its bits. */
export function widened(x: Value): Value {
  if (isFloat(x.dtype) || x.dtype === "int32") return x;
  return x.cast(bitsOf(x.dtype) < 32 ? "int32" : "int64");
}

/** As `widened`, but keeping the order of the elements. */
export function ordered(x: Value): Value {
  return x.dtype === "uint64" ? widened(x).add(BEFORE_START) : widened(x);
}
