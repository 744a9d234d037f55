import { i32, i64, memory, offsetBy, select, type Unit, word } from "../code/index.ts";
import type { Size } from "../sizes/index.ts";
import { type Kernel, routine } from "./routine.ts";

/**
 * `(task, thread, flags, out)` writes `length + 1` int64 values: the last position whose flag is clear, each position
 * whose flag is set, and then zeros. It does not branch on a flag, since a processor cannot predict those.
 */
export function compactionKernel(unit: Unit, length: Size): Kernel {
  const code = routine(unit, 4, [length], (f, [, , flags, out], amountOf) => {
    const next = f.let(offsetBy(out, 8));
    const lastClear = f.let(word.const(0));
    f.for(0, amountOf(length), 1, (position) => {
      const flag = f.let(word.fromI32(i32.ne(i32.load8U(offsetBy(flags, position)), 0)));
      f.do(i64.store(next, i64.fromWord(position)));
      f.advance(next, word.shl(flag, 3));
      f.set(lastClear, select(flag, lastClear, position));
    });
    f.do(i64.store(out, i64.fromWord(lastClear)));
    f.do(memory.fill(next, 0, word.sub(offsetBy(offsetBy(out, 8), amountOf(length), 8), next)));
  });
  return { ...code, tasks: 1 };
}
