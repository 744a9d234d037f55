import type { TensorInfo, KernelBackend as TfBackend } from "@tensorflow/tfjs-core";
import {
  type Apply,
  apply,
  BackendError,
  type ConvParams,
  elementCount,
  isOp,
  link,
  NDArray,
  type NoParams,
  opDef,
  type PoolParams,
  prim,
  rebuild,
  type Shape,
  size,
  type Variable,
} from "@tensorloom/ir/internal";
import { type WasmBackend, type WasmOptions, wasm } from "../index.ts";
import { withoutRethrowingHandlers } from "./process-handlers.ts";
import { tf } from "./tensors.ts";

export { fromTfTensor, toTfTensor } from "./tensors.ts";

/** A call of one TensorFlow.js kernel on named float32 operands, as a node with a result of this shape. */
type Call = (kernel: string, operands: Record<string, Variable>, attrs: object, shape: Shape) => Variable;

function callerFor(backend: TfBackend): Call {
  return (kernel, operands, attrs, shape) => {
    const def = opDef<NoParams>({
      name: kernel,
      arity: Object.keys(operands).length,
      params: {},
      types: () => ["float32"],
      shapes: () => [shape],
      perform(values) {
        const held = values.map(({ data, shape: sizes }): TensorInfo => {
          const own = [...sizes];
          return { dataId: backend.write(data as Float32Array, own, "float32"), shape: own, dtype: "float32" };
        });
        try {
          const inputs = Object.fromEntries(Object.keys(operands).map((name, i) => [name, held[i]]));
          const result = tf
            .getKernel(kernel, "wasm")
            .kernelFunc({ inputs, attrs: attrs as never, backend }) as TensorInfo;
          held.push(result);
          return [new NDArray("float32", shape, backend.readSync(result.dataId) as Float32Array)];
        } finally {
          for (const { dataId } of held) backend.disposeData(dataId, true);
        }
      },
    });
    return apply(def, Object.values(operands), {});
  };
}

function convolve(call: Call, x: Variable, w: Variable, p: ConvParams, [n, c, ...places]: Shape): Variable | undefined {
  const isStridedAndDilated = [p.strides, p.dilations].every((list) => list.some((entry) => entry > 1));
  if (places.length !== 2 || p.groups > 1 || isStridedAndDilated) return undefined;
  const padded = [0, 1].reduce((input, i) => prim.pad(input, 2 + i, p.padBefore[i], p.padAfter[i]), x);
  const operands = { x: prim.moveAxis(padded, 1, 3), filter: prim.dimshuffle(w, [2, 3, 1, 0]) };
  const attrs = { strides: p.strides, dilations: p.dilations, pad: "valid", dataFormat: "NHWC" };
  return prim.moveAxis(call("Conv2D", operands, attrs, [n, ...places, c]), 3, 1);
}

/** All the leading axes become the channels of one image. */
function pool(
  call: Call,
  kernel: "MaxPool" | "AvgPool",
  x: Variable,
  p: PoolParams,
  shape: Shape,
): Variable | undefined {
  if (p.window.length !== 2 || elementCount(p.window) === 1 || p.dilations.some((entry) => entry > 1)) return undefined;
  const channels = elementCount(shape.slice(0, -2));
  const image = prim.moveAxis(prim.reshape(x, [1, channels, ...size.shapeOf(x).slice(-2)]), 1, 3);
  const attrs = { filterSize: p.window, strides: p.strides, pad: "valid" };
  return prim.reshape(prim.moveAxis(call(kernel, { x: image }, attrs, [1, ...shape.slice(-2), channels]), 3, 1), shape);
}

/** The node as a call of TensorFlow.js, if it has a kernel for it. */
function delegated(call: Call, node: Apply, inputs: readonly Variable[]): Variable | undefined {
  const fits = ({ type }: Variable): boolean => type.dtype === "float32" && !type.shape.includes(0);
  if (![...inputs, ...node.outputs].every(fits)) return undefined;
  const [a, b] = inputs;
  const shape = node.outputs[0].type.shape as Shape;
  if (isOp(node, "conv")) return convolve(call, a, b, node.op.params, shape);
  if (isOp(node, "maxPool")) return pool(call, "MaxPool", a, node.op.params, shape);
  if (isOp(node, "avgPool")) return pool(call, "AvgPool", a, node.op.params, shape);
  if (!isOp(node, "matmul")) return undefined;
  // Its kernel broadcasts only a whole batch against a single matrix.
  const inBatch = (x: Variable): Variable => prim.broadcast(x, [...shape.slice(0, -2), ...size.shapeOf(x).slice(-2)]);
  return call("BatchMatMul", { a: inBatch(a), b: inBatch(b) }, { transposeA: false, transposeB: false }, shape);
}

/** Starts TensorFlow.js's WebAssembly backend, and leaves the program's own choice of backend as it was. */
async function startTfjs(): Promise<TfBackend> {
  const chosen = tf.getBackend();
  if (!(await tf.setBackend("wasm"))) throw new BackendError("TensorFlow.js could not start its wasm backend");
  const backend = tf.backend();
  if (chosen) await tf.setBackend(chosen);
  return backend;
}

/**
 * The WebAssembly backend with the float32 matrix products, 2-D convolutions and 2-D pooling of TensorFlow.js, which
 * come from XNNPACK. Everything else, and whatever is inside a loop or branch, runs on our own kernels.
 */
export async function xnnpack(options?: WasmOptions): Promise<WasmBackend> {
  const own = wasm(options);
  const call = callerFor(await withoutRethrowingHandlers(startTfjs));
  return {
    ...own,
    name: "xnnpack",
    get threads() {
      return own.threads;
    },
    compile(program) {
      const results = rebuild(program.results, [], (node, inputs) => {
        const result = delegated(call, node, inputs);
        return result && [result];
      });
      const mixed = program.withResults(results);
      return mixed === program ? own.compile(program) : link(mixed, own);
    },
  };
}

export default xnnpack;
