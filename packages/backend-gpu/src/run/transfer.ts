import { type DType, isBigInteger, isFloat, NDArray, type Shape } from "@tensorloom/ir/internal";
import type { DeviceBuffer } from "../device/device.ts";
import { EXACT } from "../limits.ts";
import { inexactInteger } from "../plan/guards.ts";
import { ANYTHING } from "../plan/ranges.ts";
import { covers, type Range, rangeOfData } from "../tensors.ts";

/** A tensor on the device, and what the host knows of its elements. Its buffer is never written again. */
export interface Value {
  readonly buffer: DeviceBuffer;
  readonly range: Range;
}

/** What the host knows of an array's elements. Floats are not examined. */
export function rangeOfArray({ dtype, data }: NDArray): Range {
  return isFloat(dtype) ? ANYTHING : rangeOfData(data);
}

/** The elements as float32, which must be exact. `what` names the array in the error. */
export function toFloats(array: NDArray, range: Range, what: string): Float32Array<ArrayBuffer> {
  const { data } = array;
  if (!isFloat(array.dtype) && !covers(EXACT, range)) throw inexactInteger(what);
  if (data instanceof Float32Array && data.buffer instanceof ArrayBuffer) return data as Float32Array<ArrayBuffer>;
  const floats = new Float32Array(data.length);
  for (let i = 0; i < data.length; i++) floats[i] = Number(data[i]);
  return floats;
}

/** The array that floats from the device stand for. */
export function fromFloats(floats: Float32Array, dtype: DType, shape: Shape): NDArray {
  if (isFloat(dtype) && !shape.includes(0)) return new NDArray(dtype, shape, floats);
  const result = NDArray.zeros(dtype, shape);
  const convert = isBigInteger(dtype) ? BigInt : Number;
  for (let i = 0; i < result.data.length; i++) result.data[i] = convert(floats[i]);
  return result;
}
