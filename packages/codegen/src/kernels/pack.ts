import { type FloatDType, range } from "@tensorloom/ir/internal";
import {
  type Amount,
  type Condition,
  type FunctionBuilder,
  i32,
  lesser,
  minus,
  offsetBy,
  plus,
  quotient,
  remainder,
  times,
  type Unit,
  type Vector,
  vec,
  type Word,
  word,
} from "../code/index.ts";
import { bytesPer, Lanes, laneCountFor } from "../simd/lanes.ts";
import { product } from "../sizes/index.ts";
import { byteStrides, type PackedFactor, type Side, type View } from "../steps/index.ts";
import { type AmountOf, type Kernel, type Routine, routine } from "./routine.ts";

/** `(task, thread, table)` lists the offsets of a side, in the form that `lower/sides.ts` describes. */
export function offsetsKernel(unit: Unit, side: View): Kernel {
  const lanes = laneCountFor(unit.target, [side.dtype]);
  const { pointerBytes } = unit.target;
  const size = product(side.shape);
  const strides = byteStrides(side);
  const code = routine(unit, 3, [size, ...side.shape, ...strides], (f, [, , entry], amountOf) => {
    const last = f.hold(minus(amountOf(size), 1));
    f.for(0, amountOf(size), lanes, (first) => {
      const isContiguous = f.let(i32.const(1));
      f.for(0, lanes, 1, (lane) => {
        const at = f.coordinates(f.hold(lesser(plus(first, lane), last)), side.shape.map(amountOf));
        const offset = f.hold(at.reduce((sum, each, axis) => plus(sum, times(each, amountOf(strides[axis]))), 0));
        f.do(word.store(offsetBy(entry, lane, pointerBytes), offset, pointerBytes));
        const beside = offsetBy(word.load(entry, pointerBytes), lane, bytesPer(side.dtype));
        f.set(isContiguous, i32.and(isContiguous, word.eq(offset, beside)));
      });
      f.do(word.store(entry, word.fromI32(isContiguous)));
      f.advance(entry, (lanes + 1) * pointerBytes);
    });
  });
  return { ...code, tasks: 1 };
}

/** The vector of positions from some first one on. */
interface Run {
  /** Whether they lie side by side. */
  readonly isContiguous: Condition | 0;
  offsetOf(lane: number): Amount;
}

function runAt(
  { unit, f, count }: Lanes,
  bytes: number,
  side: Side,
  table: Word,
  first: Word,
  amountOf: AmountOf,
): Run {
  const { pointerBytes } = unit.target;
  const { stride } = side;
  if (stride === undefined) {
    const entry = f.let(offsetBy(table, quotient(first, count), (count + 1) * pointerBytes));
    return { isContiguous: word.load(entry), offsetOf: (lane) => word.load(entry, (lane + 1) * pointerBytes) };
  }
  const size = amountOf(side.size);
  return {
    isContiguous: stride === bytes ? word.leS(first, minus(size, count)) : 0,
    offsetOf: (lane) => times(lane ? lesser(plus(first, lane), minus(size, 1)) : first, amountOf(stride)),
  };
}

/** Turns the rows of a square of vectors into its columns, by interleaving pairs of rows again and again. */
function transposed(f: FunctionBuilder, bytes: 4 | 8, square: readonly Vector[]): readonly Vector[] {
  const half = square.length / 2;
  const woven = (from: number): number[] => range(half).flatMap((lane) => [from + lane, square.length + from + lane]);
  let rows = square;
  for (let done = 1; done < square.length; done *= 2) {
    const old = rows;
    rows = range(half).flatMap((i) =>
      [0, half].map((from) => f.let(vec.shuffle(bytes, old[i], old[i + half], woven(from)))),
    );
  }
  return rows;
}

/**
 * `pack(source, freeTable, depthTable, freeStart, freeCount, depthStart, depthCount, target)` copies a block of a
 * factor into panels of `width` free positions, each `[depth][width]` and `panelBytes` long. It goes a square of
 * vectors at a time, reading along whichever side is contiguous, so that a transposed factor costs little more.
 */
export function packer(
  unit: Unit,
  { free, depth }: PackedFactor,
  dtype: FloatDType,
  width: number,
  panelBytes: number,
): Routine {
  const bytes = bytesPer(dtype) as 4 | 8;
  const sizes = [free, depth].flatMap(({ size, stride }) => (stride === undefined ? [] : [size, stride]));
  return routine(unit, 8, sizes, (f, args, amountOf) => {
    const [source, freeTable, depthTable, freeStart, freeCount, depthStart, depthCount, target] = args;
    const lanes = new Lanes(unit, f, laneCountFor(unit.target, [dtype]));
    const alongFree = {
      count: freeCount,
      runAt: (at: Word) => runAt(lanes, bytes, free, freeTable, f.let(word.add(freeStart, at)), amountOf),
      packedAt: (at: Word) => plus(times(quotient(at, width), panelBytes), times(remainder(at, width), bytes)),
    };
    const alongDepth = {
      count: depthCount,
      runAt: (at: Word) => runAt(lanes, bytes, depth, depthTable, f.let(word.add(depthStart, at)), amountOf),
      packedAt: (at: Word) => times(at, width * bytes),
    };
    const flips = depth.contiguity > free.contiguity;
    const across = flips ? alongFree : alongDepth;
    const along = flips ? alongDepth : alongFree;
    f.for(0, across.count, lanes.count, (i) => {
      const { offsetOf } = across.runAt(i);
      const lines = range(lanes.count).map((lane) => f.let(offsetBy(source, offsetOf(lane))));
      const packed = f.let(offsetBy(target, across.packedAt(i)));
      f.for(0, along.count, lanes.count, (j) => {
        const run = along.runAt(j);
        const square = lines.map(() => f.local("vector"));
        const gather = (): void => {
          const offsets = range(lanes.count).map((lane) => f.hold(run.offsetOf(lane)));
          for (const [row, line] of lines.entries()) {
            const places = offsets.map((offset) => [offsetBy(line, offset), 0] as const);
            f.set(square[row], lanes.gather(dtype, places));
          }
        };
        const load = (): void => {
          const start = f.hold(run.offsetOf(0));
          for (const [row, line] of lines.entries()) f.set(square[row], vec.load(offsetBy(line, start)));
        };
        f.if(run.isContiguous, load, gather);
        const to = f.let(offsetBy(packed, along.packedAt(j)));
        for (const [k, vector] of (flips ? transposed(f, bytes, square) : square).entries()) {
          f.do(vec.store(to, vector, k * width * bytes));
        }
      });
    });
  });
}
