import type { FloatDType } from "@tensorloom/ir/internal";
import { offsetBy, type Printer, type Target, Unit } from "./code/index.ts";
import { stripKernel } from "./kernels/microkernel.ts";
import { registerTile } from "./lower/blocking.ts";
import { bytesPer } from "./simd/lanes.ts";

const DEPTH = 256;
const PANELS = 2;
const REPEATS = 200;

/** Writes `main(memory)`, which runs the matrix microkernel on `bytes` of memory, for `flops` multiplications and additions. */
export function emitMicrokernelLoop(
  dtype: FloatDType,
  target: Target,
  printer: Printer,
): { main: number; flops: number; bytes: number } {
  const unit = new Unit(target, printer);
  const { tileRows, tileVectors } = registerTile(target);
  const depthStride = bytesPer(dtype);
  const panelWidth = tileVectors * target.vectorBytes;
  const panelBytes = DEPTH * panelWidth;
  const resultStride = PANELS * panelWidth;
  const layout = { dtype, rowStride: DEPTH * depthStride, depthStride, panelWidth, panelBytes, resultStride };
  const strip = stripKernel(unit, layout, tileRows, tileVectors).func;
  const main = unit.procedure(1, (f, [panels]) => {
    const rows = offsetBy(panels, PANELS * panelBytes);
    const result = offsetBy(panels, (PANELS + 1) * panelBytes);
    f.for(0, REPEATS, 1, () => f.do(strip(rows, panels, result, DEPTH, PANELS, 0)));
  });
  const flops = (2 * REPEATS * PANELS * DEPTH * tileRows * panelWidth) / depthStride;
  return { main: main.id, flops, bytes: (PANELS + 2) * panelBytes };
}
