import { emitMicrokernelLoop } from "@tensorloom/codegen";
import type { FloatDType } from "@tensorloom/ir/internal";
import { PAGE_BYTES } from "./asm/index.ts";
import { WasmPrinter } from "./printer/index.ts";
import { instantiate } from "./runtime/engine.ts";
import { hasFusedMultiplyAdd, WASM_MACHINE } from "./runtime/features.ts";

/**
 * The matrix microkernel by itself on one thread, with operands that stay in the first-level cache: the ceiling for any
 * product on this machine. `run` does `flops` multiplications and additions.
 */
export function microkernelLoop(dtype: FloatDType): { readonly flops: number; run(): void } {
  const target = { ...WASM_MACHINE, threads: 1, fma: hasFusedMultiplyAdd() };
  const printer = new WasmPrinter(false);
  const { main, flops, bytes } = emitMicrokernelLoop(dtype, target, printer);
  const pages = Math.ceil(bytes / PAGE_BYTES);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  const { exports } = instantiate(printer.encode(main), target, {
    memory,
    fail() {},
    grow() {},
    lap() {},
    enlist() {},
    stall() {},
  });
  return { flops, run: () => (exports.main as (start: number) => void)(0) };
}
