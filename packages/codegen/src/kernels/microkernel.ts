import { type FloatDType, range } from "@tensorloom/ir/internal";
import { offsetBy, type Unit, vec, word } from "../code/index.ts";
import { Floats } from "../simd/floats.ts";
import { placeAfter } from "../simd/lanes.ts";
import type { Size } from "../sizes/index.ts";
import { type Routine, routine } from "./routine.ts";

/** Where the operands of a strip lie. Distances are in bytes. */
export interface StripLayout {
  readonly dtype: FloatDType;
  /** Of the first factor. */
  readonly rowStride: Size;
  readonly depthStride: number;
  /** Of the packed second factor: one row of a panel, and a whole panel. */
  readonly panelWidth: number;
  readonly panelBytes: number;
  readonly resultStride: number;
}

/**
 * `strip(a, b, result, depth, panels, accumulate)` multiplies a few rows of one factor by packed panels of the other.
 * Both counts must be at least 1.
 */
export function stripKernel(unit: Unit, layout: StripLayout, rows: number, vectors: number): Routine {
  const { dtype, rowStride, depthStride, panelWidth, panelBytes, resultStride } = layout;
  const { vectorBytes } = unit.target;
  return routine(unit, 6, [rowStride], (f, [rowsStart, panel, result, depth, panels, accumulate], amountOf) => {
    const v = new Floats(unit, f, dtype);
    const cells = range(rows).flatMap((row) =>
      range(vectors).map((column) => ({
        row,
        column,
        sum: f.local("vector"),
        offset: row * resultStride + vectorBytes * column,
      })),
    );
    f.doWhile(() => {
      const a = f.let(rowsStart);
      const b = f.let(panel);
      const end = f.let(offsetBy(panel, depth, panelWidth));
      for (const { sum } of cells) f.set(sum, v.of(0));
      // Not unrolled: an engine would move every load of the longer body to its top, and spill.
      f.doWhile(() => {
        const columns = range(vectors).map((column) => f.let(vec.load(b, vectorBytes * column)));
        const scales = range(rows).map((row) =>
          f.let(vec.loadSplat(v.format.bytes, ...placeAfter([a, 0], row, amountOf(rowStride)))),
        );
        for (const { sum, row, column } of cells) f.set(sum, v.madd(scales[row], columns[column], sum));
        f.advance(a, depthStride);
        f.advance(b, panelWidth);
        return word.ne(b, end);
      });
      f.if(accumulate, () => {
        for (const { sum, offset } of cells) f.set(sum, v.add(sum, vec.load(result, offset)));
      });
      for (const { sum, offset } of cells) f.do(vec.store(result, sum, offset));
      f.advance(panel, panelBytes);
      f.advance(result, panelWidth);
      f.advance(panels, -1);
      return panels;
    });
  });
}
