import type { Tensor } from "@tensorflow/tfjs-core";
import { BackendError, type DType, DTypeError, describeValue, NDArray } from "@tensorloom/ir/internal";

export type Tf = typeof import("@tensorflow/tfjs-core");

/** Imports an optional peer dependency. Node finds CommonJS there, and a bundler finds a module. */
async function peer<M extends object>(name: string, load: () => Promise<M>): Promise<M> {
  try {
    const module = await load();
    return (module as { default?: M }).default ?? module;
  } catch (cause) {
    throw new BackendError(`the xnnpack provider needs ${name}; install it with npm`, { cause });
  }
}

// Loading this module is the request for TensorFlow.js, so the conversions need not be asynchronous.
export const tf: Tf = await peer("@tensorflow/tfjs-core", () => import("@tensorflow/tfjs-core"));
await peer("@tensorflow/tfjs-backend-wasm", () => import("@tensorflow/tfjs-backend-wasm"));

const SHARED_DTYPES: readonly string[] = ["float32", "int32", "bool"];

/** A copy of an array as a `tf.Tensor`, which the caller must dispose. A dtype that its wasm backend lacks is an error. */
export function toTfTensor(value: NDArray): Tensor {
  if (!(value instanceof NDArray)) throw new DTypeError(`expected an NDArray, got ${describeValue(value)}`);
  const { dtype, shape, data } = value;
  if (!SHARED_DTYPES.includes(dtype)) {
    throw new DTypeError(
      `TensorFlow.js's wasm backend has no ${dtype}; convert to one of ${SHARED_DTYPES.join(", ")} first`,
    );
  }
  return tf.tensor(data.slice() as Float32Array, [...shape], dtype as "float32");
}

/** A copy of a `tf.Tensor` as an array. */
export function fromTfTensor(tensor: Tensor): NDArray {
  if (!SHARED_DTYPES.includes(tensor?.dtype) || typeof tensor.dataSync !== "function") {
    throw new DTypeError(
      `expected a tf.Tensor of ${SHARED_DTYPES.join(", ")}, got ${tensor?.dtype ?? describeValue(tensor)}`,
    );
  }
  const result = NDArray.zeros(tensor.dtype as DType, [...tensor.shape]);
  (result.data as Float32Array).set(tensor.dataSync());
  return result;
}
