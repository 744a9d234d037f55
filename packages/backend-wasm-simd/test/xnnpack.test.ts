import { fromTfTensor, toTfTensor, xnnpack } from "@tensorloom/backend-wasm-simd/xnnpack";
import { describeConformance } from "@tensorloom/conformance/vitest";
import * as tl from "@tensorloom/frontend";
import { expect, test } from "vitest";
import { tf } from "../src/xnnpack/tensors.ts";

const backend = await xnnpack();

// Every other node goes to the plain backend unchanged.
describeConformance(backend, {
  subjects: ["matmul", "conv", "maxPool", "avgPool"],
  dtypes: ["float32"],
  complete: true,
});

test("float32 products run on TensorFlow.js, which is left holding nothing", () => {
  const kernel = tf.getKernel("BatchMatMul", "wasm");
  const held = tf.backend().numDataIds();
  const original = kernel.kernelFunc;
  let calls = 0;
  kernel.kernelFunc = (args) => ++calls && original(args);
  const x = tl.matrix("x", { dtype: "float32" });
  const w = tl.shared([[1], [10]], { dtype: "float32" });
  const f = tl.compile([x], x.matmul(w).add(1), { backend, updates: [[w, w.mul(2)]] });
  expect([f([[1, 2]]).item(), f([[1, 2]]).item(), calls]).toEqual([22, 43, 2]);
  kernel.kernelFunc = original;
  expect(tf.backend().numDataIds()).toBe(held);
});

test.each([
  ["float32", [[1.5, -2]]],
  ["int32", [3, 4]],
  ["bool", [true, false]],
])("%s converts to a tf.Tensor and back", (dtype, values) => {
  const tensor = toTfTensor(tl.array(values, { dtype }));
  expect(tensor.dtype).toBe(dtype);
  expect(fromTfTensor(tensor).toArray()).toEqual(values);
});

test("float64 is not narrowed silently", () => {
  expect(() => toTfTensor(tl.array([0.1]))).toThrow(/no float64/);
});

test("NaN and infinity come through its kernels", () => {
  const x = tl.tensor4("x", { dtype: "float32" });
  const ones = (...shape) => tl.ones(shape, { dtype: "float32" });
  const outputs = [
    tl.maxPool2d(x, 2),
    tl.avgPool2d(x, 2),
    tl.conv2d(x, ones(1, 1, 2, 2)),
    x.reshape([-1, 4]).matmul(ones(4, 1)),
  ];
  const images = [
    [NaN, 1, 2, 3],
    [1, 2, 3, NaN],
    [1, Infinity, 2, 3],
    [-Infinity, -Infinity, -Infinity, -Infinity],
  ];
  const results = tl.compile([x], outputs, { backend })(tl.array(images, { dtype: "float32", shape: [4, 1, 2, 2] }));
  for (const { data } of results) expect([...data]).toEqual([NaN, NaN, Infinity, -Infinity]);
});
