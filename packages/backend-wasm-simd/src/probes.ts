import type { FloatDType } from "@tensorloom/ir/internal";
import { stripKernel, TILE_ROWS, TILE_VECTORS } from "./kernels/microkernel.ts";
import { instantiate } from "./runtime/engine.ts";
import { hasFusedMultiplyAdd } from "./runtime/features.ts";
import { formatOf } from "./simd/floats.ts";
import { Unit } from "./unit.ts";

const DEPTH = 256;
const PANELS = 2;
const REPEATS = 200;

/**
 * The matrix microkernel by itself on one thread, with operands that stay in the first-level cache: the ceiling for any
 * product on this machine. `run` does `flops` multiplications and additions.
 */
export function microkernelLoop(dtype: FloatDType): { readonly flops: number; run(): void } {
  const { bytes, lanes } = formatOf(dtype);
  const unit = new Unit({ threads: 1, sharedMemory: false, fma: hasFusedMultiplyAdd() });
  const panelBytes = DEPTH * 16 * TILE_VECTORS;
  const layout = {
    dtype,
    rowStride: DEPTH * bytes,
    depthStride: bytes,
    panelBytes,
    resultStride: PANELS * 16 * TILE_VECTORS,
  };
  const strip = stripKernel(unit, layout, TILE_ROWS, TILE_VECTORS);
  const b = 0;
  const a = PANELS * panelBytes;
  const result = (PANELS + 1) * panelBytes;
  unit.export(
    "main",
    unit.procedure(0, (f) => f.for(0, REPEATS, 1, () => f.do(strip(a, b, result, DEPTH, PANELS, 0)))),
  );
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 1 });
  const { exports } = instantiate(unit.encode(), unit.target, { memory, fail() {}, stall() {} });
  return { flops: 2 * REPEATS * PANELS * DEPTH * TILE_ROWS * TILE_VECTORS * lanes, run: exports.main as () => void };
}
