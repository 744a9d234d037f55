import { type DType, isFloat, range } from "@tensorloom/ir/internal";
import {
  type Amount,
  type Func,
  type FunctionBuilder,
  type I64,
  i32,
  i64,
  memory,
  offsetBy,
  select,
  type Unit,
  type Word,
  word,
} from "../code/index.ts";
import { bytesPer, isSigned } from "../simd/lanes.ts";
import type { SortStep } from "../steps/index.ts";
import { type Kernel, routine } from "./routine.ts";

// An entry is 8 bytes: a position, then 32 bits of its key. Entries are sorted stably by those bits, and a 64-bit key
// takes two rounds, low half first.

const KEY = 4;

/** An element as an unsigned number in the same order, with -0 equal to 0 and every NaN last. */
function orderedKey(f: FunctionBuilder, dtype: DType, address: Word): I64 {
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

/** `insertionSort(entries, length)`. */
function insertionSort(unit: Unit): Func {
  return unit.procedure(2, (f, [entries, length]) => {
    f.for(1, length, 1, (i) => {
      const gap = f.let(offsetBy(entries, i, 8));
      const entry = f.let(i64.load(gap));
      const key = f.let(i32.load(gap, KEY));
      const movesUp = f.let(i32.gtU(i32.load(gap, KEY - 8), key));
      f.while(movesUp, () => {
        f.do(i64.store(gap, i64.load(gap, -8)));
        f.advance(gap, -8);
        f.set(movesUp, word.ne(gap, entries));
        f.if(movesUp, () => f.set(movesUp, i32.gtU(i32.load(gap, KEY - 8), key)));
      });
      f.do(i64.store(gap, entry));
    });
  });
}

/** `radixPass(from, to, length, counts, shift)` moves the entries, ordered by one digit. */
function radixPass(unit: Unit, digitBits: number): Func {
  const buckets = 2 ** digitBits;
  const { pointerBytes } = unit.target;
  return unit.procedure(5, (f, [from, to, length, counts, shift]) => {
    const eachEntry = (body: (entry: Word, bucket: Word) => void): void =>
      f.for(0, length, 1, (i) => {
        const entry = f.let(offsetBy(from, i, 8));
        const digit = word.and(word.shrU(word.fromI32(i32.load(entry, KEY)), shift), buckets - 1);
        body(entry, f.let(offsetBy(counts, digit, pointerBytes)));
      });
    f.do(memory.fill(counts, 0, pointerBytes * buckets));
    eachEntry((_, bucket) => f.do(word.store(bucket, word.add(word.load(bucket), 8))));
    f.for(0, buckets, 1, (i) => {
      const bucket = f.let(offsetBy(counts, i, pointerBytes));
      const bytes = f.let(word.load(bucket));
      f.do(word.store(bucket, to));
      f.advance(to, bytes);
    });
    eachEntry((entry, bucket) => {
      const next = f.let(word.load(bucket));
      f.do(i64.store(next, i64.load(entry)));
      f.do(word.store(bucket, word.add(next, 8)));
    });
  });
}

/** `(row, thread, values, order, scratch?)` finds the stable order of one row. */
export function sortKernel(unit: Unit, { views, digitBits }: SortStep): Kernel {
  const [{ dtype, shape }, , scratch] = views;
  const [rows, size] = shape;
  const bytes = bytesPer(dtype);
  const sort = digitBits ? radixPass(unit, digitBits) : insertionSort(unit);
  const code = routine(unit, 2 + views.length, [size, scratch?.shape[1]], (f, args, amountOf) => {
    const [row, thread, values, order, space] = args;
    const length: Amount = amountOf(size);
    const first = f.let(word.mul(row, length));
    f.set(values, offsetBy(values, first, bytes));
    f.set(order, offsetBy(order, first, 8));
    if (scratch) f.set(space, offsetBy(space, thread, amountOf(scratch.shape[1])));
    // The entries go back and forth between the result and the scratch space.
    let entries = order;
    let spare = space;
    for (const round of range(Math.ceil(bytes / 4))) {
      f.for(0, length, 1, (i) => {
        const entry = f.let(offsetBy(entries, i, 8));
        const position = round ? f.let(word.fromI32(i32.load(entry))) : i;
        const key = orderedKey(f, dtype, offsetBy(values, position, bytes));
        f.do(i32.store(entry, i32.fromWord(position)));
        f.do(i32.store(entry, i32.wrap(i64.shrU(key, 32 * round)), KEY));
      });
      if (!digitBits) f.do(sort(entries, length));
      for (let shift = 0; digitBits && shift < Math.min(32, 8 * bytes); shift += digitBits) {
        f.do(sort(entries, spare, length, offsetBy(space, length, 8), shift));
        [entries, spare] = [spare, entries];
      }
    }
    f.for(0, length, 1, (i) => f.do(i64.store(offsetBy(order, i, 8), i64.extendU(i32.load(offsetBy(entries, i, 8))))));
  });
  return { ...code, tasks: rows };
}
