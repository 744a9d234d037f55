import { type Apply, type DType, isBuiltIn, type Params, type Shape } from "@tensorloom/ir/internal";
import type { FunctionBuilder, Local } from "../asm/index.ts";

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
