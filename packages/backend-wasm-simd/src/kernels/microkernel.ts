import { type FloatDType, range } from "@tensorloom/ir/internal";
import { type Func, i32, offsetBy, v128 } from "../asm/index.ts";
import { Floats } from "../simd/floats.ts";
import type { Unit } from "../unit.ts";

/** The block of the result that stays in registers. With more, the engine's allocator spills. */
export const TILE_ROWS = 3;
export const TILE_VECTORS = 3;

/** Distances in bytes. */
export interface StripLayout {
  readonly dtype: FloatDType;
  readonly rowStride: number;
  readonly depthStride: number;
  readonly panelBytes: number;
  readonly resultStride: number;
}

/**
 * `strip(a, b, result, depth, panels, accumulate)` multiplies a few rows of one factor by packed panels of the other.
 * Both counts must be at least 1.
 */
export function stripKernel(unit: Unit, layout: StripLayout, rows: number, vectors: number): Func {
  const { dtype, rowStride, depthStride, panelBytes, resultStride } = layout;
  const panelStep = 16 * TILE_VECTORS;
  return unit.procedure(6, (f, [rowsStart, panel, result, depth, panels, accumulate]) => {
    const v = new Floats(unit, f, dtype);
    const cells = range(rows).flatMap((row) =>
      range(vectors).map((column) => ({ row, column, sum: f.local("v128"), offset: row * resultStride + 16 * column })),
    );
    f.doWhile(() => {
      const a = f.let(rowsStart);
      const b = f.let(panel);
      const end = f.let(offsetBy(panel, depth, panelStep));
      for (const { sum } of cells) f.set(sum, v.of(0));
      // Not unrolled: the engine would move every load of the longer body to its top, and spill.
      f.doWhile(() => {
        const columns = range(vectors).map((column) => f.let(v128.load(b, 16 * column)));
        const scales = range(rows).map((row) => f.let(v128.loadSplat(v.format.bytes, a, row * rowStride)));
        for (const { sum, row, column } of cells) f.set(sum, v.madd(scales[row], columns[column], sum));
        f.advance(a, depthStride);
        f.advance(b, panelStep);
        return i32.ne(b, end);
      });
      f.if(accumulate, () => {
        for (const { sum, offset } of cells) f.set(sum, v.add(sum, v128.load(result, offset)));
      });
      for (const { sum, offset } of cells) f.do(v128.store(result, sum, offset));
      f.advance(panel, panelBytes);
      f.advance(result, panelStep);
      f.advance(panels, -1);
      return panels;
    });
  });
}
