import { type Apply, type DType, isBuiltIn, type Params, type Shape } from "@tensorloom/ir/internal";
import type { FunctionBuilder, Local } from "../asm/index.ts";
import type { View } from "../plan/view.ts";
import type { Site } from "./rule.ts";

/** A dense row-major array in linear memory. */
export interface KernelOperand {
  /** The address of its first element. */
  readonly address: Local<"i32">;
  readonly dtype: DType;
  readonly shape: Shape;
}

/**
 * A custom op's own code for this backend, given as `kernels: { "wasm-simd": kernel }`. It is called once for each set
 * of shapes, and writes a function that fills every output. Nothing checks the addresses that the function uses.
 */
export type WasmKernel<P = Params> = (
  f: FunctionBuilder,
  operands: {
    readonly inputs: readonly KernelOperand[];
    readonly outputs: readonly KernelOperand[];
    readonly params: P;
  },
) => void;

export function customKernelOf({ op }: Apply): WasmKernel | undefined {
  const kernel = isBuiltIn(op.def) ? undefined : op.def.kernels?.["wasm-simd"];
  return typeof kernel === "function" ? (kernel as WasmKernel) : undefined;
}

export function translateCustom({ block, node, params }: Site<Params>, ...inputs: View[]): View[] {
  const reads = inputs.map((input) => block.dense(input));
  const writes = node.outputs.map(({ type }) => block.allocate(type.dtype, type.shape as Shape));
  const views = [...reads, ...writes];
  block.push({
    reads,
    writes,
    emit(driver) {
      const kernel = driver.unit.procedure(2 + views.length, (f, [, , ...addresses]) => {
        const operands = views.map(({ dtype, shape }, i) => ({ address: addresses[i], dtype, shape }));
        customKernelOf(node)?.(f, {
          inputs: operands.slice(0, reads.length),
          outputs: operands.slice(reads.length),
          params,
        });
      });
      driver.launch(kernel, views, 1, 0);
    },
  });
  return writes;
}
