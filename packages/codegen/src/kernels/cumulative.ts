import { minus, offsetBy, plus, times, type Unit } from "../code/index.ts";
import { cast } from "../simd/casts.ts";
import { bytesPer, Lanes, laneCountFor } from "../simd/lanes.ts";
import { identityOf, scalarOp } from "../simd/scalar-ops.ts";
import { ceilDiv, mul } from "../sizes/index.ts";
import type { CumulativeStep } from "../steps/index.ts";
import { type Kernel, routine } from "./routine.ts";
import { repeat, sweep } from "./sweep.ts";

/** Columns that one task runs down together: a cache line or more. */
const VECTORS_PER_TASK = 8;

/** `(task, thread, from, to)`. Float32 runs in float64, so that a long sum does not stall. */
export function cumulativeKernel(unit: Unit, { combine, reverse, views: [x] }: CumulativeStep): Kernel {
  const { dtype } = x;
  const [outer, length, inner] = x.shape;
  const wide = dtype === "float32" ? "float64" : dtype;
  const bytes = bytesPer(dtype);
  const gait = { lanes: laneCountFor(unit.target, [wide]), unroll: VECTORS_PER_TASK };
  const span = gait.lanes * gait.unroll;
  const groups = ceilDiv(inner, span);

  const code = routine(unit, 4, [outer, groups, length, inner], (f, [task, , ...pointers], amountOf) => {
    const rows = amountOf(length);
    const [slab, group] = f.coordinates(task, [outer, groups].map(amountOf));
    const firstRow = plus(times(slab, rows), reverse ? minus(rows, 1) : 0);
    const firstColumn = f.hold(times(group, span));
    const first = f.hold(plus(times(firstRow, amountOf(inner)), firstColumn));
    for (const pointer of pointers) f.set(pointer, offsetBy(pointer, first, bytes));
    const down = f.hold(times(amountOf(inner), reverse ? -bytes : bytes));
    const count = f.countFrom(firstColumn, span, amountOf(inner));
    const columns = { count, strides: [bytes, bytes], size: typeof inner === "number" ? inner : undefined };

    sweep(f, columns, pointers, gait, (tops, slots) => {
      const runs = slots.map(({ at, active }) => {
        const lanes = new Lanes(unit, f, gait.lanes, active);
        return { lanes, offset: at * bytes, total: f.let(lanes.constant(wide, identityOf(combine, wide))) };
      });
      repeat(f, rows, tops, [down, down], ([from, to]) => {
        for (const { lanes, offset, total } of runs) {
          const term = f.let(cast(lanes, dtype, wide, f.let(lanes.load(dtype, [from, offset], bytes))));
          f.set(total, scalarOp(combine, { lanes, dtype: wide, result: wide }, total, term));
          lanes.store(dtype, [to, offset], bytes, f.let(cast(lanes, wide, dtype, total)));
        }
      });
    });
  });
  return { ...code, tasks: mul(outer, groups) };
}
