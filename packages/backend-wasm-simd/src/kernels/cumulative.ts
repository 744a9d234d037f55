import { elementCount, range } from "@tensorloom/ir/internal";
import { i32, offsetBy } from "../asm/index.ts";
import { unitOf, type View } from "../plan/view.ts";
import type { Step } from "../plan/work.ts";
import { cast } from "../simd/casts.ts";
import { Lanes, laneCountFor } from "../simd/lanes.ts";
import { scalarOp } from "../simd/scalar-ops.ts";
import { coordinatesOf } from "./loop.ts";
import { identityOf } from "./nest-body.ts";

/** Columns that one task runs down together: a cache line or more. */
const VECTORS_PER_TASK = 8;

/** Running sums or products along one axis of a dense view. Float32 runs in float64, so that a long sum does not stall. */
export function cumulativeStep(combine: "add" | "mul", x: View, out: View, axis: number, reverse: boolean): Step {
  const { dtype, shape } = x;
  const wide = dtype === "float32" ? "float64" : dtype;
  const outer = elementCount(shape.slice(0, axis));
  const length = shape[axis];
  const inner = elementCount(shape.slice(axis + 1));
  const bytes = unitOf(x);
  const count = laneCountFor([wide]);
  const span = Math.min(inner, count * VECTORS_PER_TASK);
  const grid = [outer, Math.ceil(inner / span)];
  return {
    reads: [x],
    writes: [out],
    emit(driver) {
      const kernel = driver.unit.procedure(4, (f, [task, , from, to]) => {
        const [slab, group] = coordinatesOf(f, task, grid);
        const first = offsetBy(
          offsetBy(i32.const(reverse ? (length - 1) * inner : 0), slab, length * inner),
          group,
          span,
        );
        for (const pointer of [from, to]) f.set(pointer, offsetBy(pointer, first, bytes));
        const runDown = (columns: number) => (): void => {
          const slots = range(Math.ceil(columns / count)).map((i) => {
            const lanes = new Lanes(driver.unit, f, count, Math.min(count, columns - i * count));
            return { lanes, offset: i * count * bytes, total: f.let(lanes.constant(wide, identityOf(combine, wide))) };
          });
          f.for(0, length, 1, () => {
            for (const { lanes, offset, total } of slots) {
              const term = f.let(cast(lanes, dtype, wide, f.let(lanes.load(dtype, [from, offset], bytes))));
              f.set(total, scalarOp(combine, { lanes, dtype: wide, result: wide }, total, term));
              lanes.store(dtype, [to, offset], bytes, f.let(cast(lanes, wide, dtype, total)));
            }
            for (const pointer of [from, to]) f.advance(pointer, (reverse ? -inner : inner) * bytes);
          });
        };
        if (inner % span === 0) runDown(span)();
        else f.if(i32.eq(group, grid[1] - 1), runDown(inner % span), runDown(span));
      });
      driver.launch(kernel, [x, out], elementCount(grid), 3 * elementCount(shape));
    },
  };
}
