import type { DType } from "@tensorloom/ir/internal";
import { type Amount, type Local, offsetBy, plus, times, type Unit, type Vector } from "../code/index.ts";
import { bytesPer, Lanes, laneCountFor } from "../simd/lanes.ts";
import { identityOf, scalarOp } from "../simd/scalar-ops.ts";
import { ceilDiv, type Size } from "../sizes/index.ts";
import type { Combiner } from "../steps/index.ts";
import { type Kernel, routine } from "./routine.ts";
import { sweep } from "./sweep.ts";

const COLUMNS_PER_TASK = 1024;
/** Rows are combined in runs of this many, and those runs in runs of this many, so that a long sum does not stall. */
const RUN = 64;

/** `(task, thread, partials, out)` combines the rows of a dense `[parts, length]`. */
export function totalsKernel(unit: Unit, dtype: DType, combine: Combiner, parts: Size, length: Size): Kernel {
  const bytes = bytesPer(dtype);
  const code = routine(unit, 4, [parts, length], (f, [task, , ...pointers], amountOf) => {
    const all = new Lanes(unit, f, laneCountFor(unit.target, [dtype]));
    const rowBytes = f.hold(times(amountOf(length), bytes));
    const first = f.hold(times(task, COLUMNS_PER_TASK));
    for (const pointer of pointers) f.set(pointer, offsetBy(pointer, first, bytes));
    const count = f.countFrom(first, COLUMNS_PER_TASK, amountOf(length));
    const columns = { count, strides: [bytes, bytes], size: typeof length === "number" ? length : undefined };

    sweep(f, columns, pointers, { lanes: all.count, unroll: 4 }, ([partials, out], slots) => {
      const lanes = slots.map(({ active }) => all.only(active));
      const rowAt = (row: Amount): Vector[] => {
        const start = f.let(offsetBy(partials, row, rowBytes));
        return slots.map(({ at }, i) => f.let(lanes[i].load(dtype, [start, at * bytes], bytes)));
      };
      /** The total of some rows, as the total of runs of `runs[0]` rows, each of which is totalled by the rest. */
      const totalOf = (from: Amount, rows: Amount, [run, ...shorter]: readonly number[]): Local<"vector">[] => {
        const totals = slots.map(() => f.let(all.constant(dtype, identityOf(combine, dtype))));
        const end = f.hold(plus(from, rows));
        f.for(from, end, run, (row) => {
          const terms = run === 1 ? rowAt(row) : totalOf(row, f.countFrom(row, run, end), shorter);
          for (const [i, total] of totals.entries()) {
            f.set(total, scalarOp(combine, { lanes: lanes[i], dtype, result: dtype }, total, terms[i]));
          }
        });
        return totals;
      };
      // A level with a single run adds its total to the identity, so leaving it out changes no bit.
      const runs = [RUN * RUN, RUN, 1].filter((run) => run === 1 || typeof parts !== "number" || parts > run);
      for (const [i, total] of totalOf(0, amountOf(parts), runs).entries()) {
        lanes[i].store(dtype, [out, slots[i].at * bytes], bytes, total);
      }
    });
  });
  return { ...code, tasks: ceilDiv(length, COLUMNS_PER_TASK) };
}
