import { type DType, elementCount, isFloat, range } from "@tensorloom/ir/internal";
import {
  type Func,
  type FunctionBuilder,
  type I32,
  type I64,
  i32,
  i64,
  memory,
  offsetBy,
  select,
} from "../asm/index.ts";
import type { BlockBuilder } from "../block-builder.ts";
import type { View } from "../plan/view.ts";
import type { Step } from "../plan/work.ts";
import { bytesPer, isSigned } from "../simd/lanes.ts";
import type { Unit } from "../unit.ts";

// An entry is 8 bytes: a position, then 32 bits of its key. Entries are sorted stably by those bits, and a 64-bit key
// takes two rounds, low half first.

/** Up to this length, insertion beats clearing and summing a radix sort's counts. */
const SHORT = 40;
const digitBitsFor = (length: number): number => (length < 4096 ? 8 : 11);
const KEY = 4;

/** An element as an unsigned number in the same order, with -0 equal to 0 and every NaN last. */
function orderedKey(f: FunctionBuilder, dtype: DType, address: I32): I64 {
  const bytes = bytesPer(dtype);
  const loads = { 1: i32.load8U, 2: i32.load16U, 4: i32.load };
  const bits = f.let(bytes === 8 ? i64.load(address) : i64.extendU(loads[bytes](address)));
  const sign = 1n << BigInt(8 * bytes - 1);
  if (!isFloat(dtype)) return isSigned(dtype) ? i64.xor(bits, i64.const(sign)) : bits;
  const magnitude = f.let(i64.and(bits, i64.const(sign - 1n)));
  const ordered = select(
    i64.eq(magnitude, bits),
    i64.add(i64.const(sign), magnitude),
    i64.sub(i64.const(sign), magnitude),
  );
  const infinity = i64.const(bytes === 8 ? 0x7ffn << 52n : 0xffn << 23n);
  return select(i64.gtU(magnitude, infinity), i64.const(-1), ordered);
}

/** `insertionSort(entries)`. */
function insertionSort(unit: Unit, length: number): Func {
  return unit.procedure(1, (f, [entries]) => {
    f.for(1, length, 1, (i) => {
      const gap = f.let(offsetBy(entries, i, 8));
      const entry = f.let(i64.load(gap));
      const key = f.let(i32.load(gap, KEY));
      f.while(i32.and(i32.ne(gap, entries), i32.gtU(i32.load(gap, KEY - 8), key)), () => {
        f.do(i64.store(gap, i64.load(gap, -8)));
        f.advance(gap, -8);
      });
      f.do(i64.store(gap, entry));
    });
  });
}

/** `radixPass(from, to, counts, shift)` moves the entries, ordered by one digit. */
function radixPass(unit: Unit, length: number): Func {
  const buckets = 2 ** digitBitsFor(length);
  return unit.procedure(4, (f, [from, to, counts, shift]) => {
    const eachEntry = (body: (entry: I32, bucket: I32) => void): void =>
      f.for(0, length, 1, (i) => {
        const entry = f.let(offsetBy(from, i, 8));
        body(entry, f.let(offsetBy(counts, i32.and(i32.shrU(i32.load(entry, KEY), shift), buckets - 1), 4)));
      });
    f.do(memory.fill(counts, 0, 4 * buckets));
    eachEntry((_, bucket) => f.do(i32.store(bucket, i32.add(i32.load(bucket), 8))));
    f.for(0, buckets, 1, (i) => {
      const bucket = f.let(offsetBy(counts, i, 4));
      const bytes = f.let(i32.load(bucket));
      f.do(i32.store(bucket, to));
      f.advance(to, bytes);
    });
    eachEntry((entry, bucket) => {
      const next = f.let(i32.load(bucket));
      f.do(i64.store(next, i64.load(entry)));
      f.do(i32.store(bucket, i32.add(next, 8)));
    });
  });
}

/** The stable order of each row of a dense view, along its last axis. */
export function argsortStep(block: BlockBuilder, x: View, out: View): Step {
  const length = x.shape[x.shape.length - 1];
  const rows = elementCount(x.shape) / length;
  const bytes = bytesPer(x.dtype);
  const digitBits = digitBitsFor(length);
  const scratchBytes = 8 * length + 4 * 2 ** digitBits;
  const scratch = block.allocate("uint8", [rows > 1 ? block.context.target.threads : 1, scratchBytes]);
  return {
    reads: [x],
    writes: [out, scratch],
    emit(driver) {
      const { unit } = driver;
      const sort = length <= SHORT ? insertionSort(unit, length) : radixPass(unit, length);
      const kernel = unit.procedure(5, (f, [row, thread, values, order, space]) => {
        f.set(values, offsetBy(values, row, length * bytes));
        f.set(order, offsetBy(order, row, length * 8));
        f.set(space, offsetBy(space, thread, scratchBytes));
        // The entries go back and forth between the result and the scratch space.
        let [entries, spare]: I32[] = [order, space];
        for (const round of range(Math.ceil(bytes / 4))) {
          f.for(0, length, 1, (i) => {
            const entry = f.let(offsetBy(entries, i, 8));
            const position = round ? f.let(i32.load(entry)) : i;
            const key = orderedKey(f, x.dtype, offsetBy(values, position, bytes));
            f.do(i32.store(entry, position));
            f.do(i32.store(entry, i32.wrap(i64.shrU(key, 32 * round)), KEY));
          });
          if (length <= SHORT) f.do(sort(entries));
          for (let shift = 0; length > SHORT && shift < Math.min(32, 8 * bytes); shift += digitBits) {
            f.do(sort(entries, spare, offsetBy(space, 8 * length), shift));
            [entries, spare] = [spare, entries];
          }
        }
        f.for(0, length, 1, (i) =>
          f.do(i64.store(offsetBy(order, i, 8), i64.extendU(i32.load(offsetBy(entries, i, 8))))),
        );
      });
      driver.launch(kernel, [x, out, scratch], rows, 40 * rows * length);
    },
  };
}
