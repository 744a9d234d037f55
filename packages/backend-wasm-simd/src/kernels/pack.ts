import { type FloatDType, range } from "@tensorloom/ir/internal";
import { type Func, type FunctionBuilder, type I32, i32, lesser, offsetBy, type V128, v128 } from "../asm/index.ts";
import type { Axis, Factor } from "../plan/work.ts";
import { formatOf } from "../simd/floats.ts";
import { Lanes } from "../simd/lanes.ts";
import type { Unit } from "../unit.ts";

/**
 * A listed axis as a kernel reads it. For each vector of positions: whether they lie side by side, then their byte
 * offsets. Positions past the end repeat the last, so that they can be read.
 */
export function offsetTable(axis: Axis, dtype: FloatDType): Int32Array {
  if (!("offsets" in axis)) return new Int32Array(0);
  const { lanes, bytes } = formatOf(dtype);
  const table = new Int32Array(Math.ceil(axis.size / lanes) * (lanes + 1));
  for (let first = 0, at = 0; first < axis.size; first += lanes, at += lanes + 1) {
    table[at] = 1;
    for (let lane = 0; lane < lanes; lane++) {
      const offset = axis.offsets[Math.min(first + lane, axis.size - 1)];
      table[at + 1 + lane] = offset * bytes;
      if (offset !== axis.offsets[first] + lane) table[at] = 0;
    }
  }
  return table;
}

/** The share of an axis's positions that lie right after the one before. */
function contiguity(axis: Axis): number {
  if ("stride" in axis) return Number(axis.stride === 1);
  let adjacent = 0;
  for (let i = 1; i < axis.size; i++) adjacent += Number(axis.offsets[i] === axis.offsets[i - 1] + 1);
  return adjacent / axis.size;
}

/** The vector of positions from `first` on. */
interface Run {
  /** Whether they lie side by side; `undefined` if they never do. */
  readonly isContiguous: I32 | undefined;
  readonly start: I32;
  offsetOf(lane: number): I32;
}

function runAt(f: FunctionBuilder, axis: Axis, table: I32, first: I32, dtype: FloatDType): Run {
  const { lanes, bytes } = formatOf(dtype);
  if ("offsets" in axis) {
    const entry = f.let(offsetBy(table, first, (4 * (lanes + 1)) / lanes));
    return {
      isContiguous: i32.load(entry),
      start: i32.load(entry, 4),
      offsetOf: (lane) => i32.load(entry, 4 * (lane + 1)),
    };
  }
  const offsetOf = (lane: number): I32 => {
    const position = offsetBy(first, lane);
    return i32.mul(lane ? lesser(position, axis.size - 1) : position, axis.stride * bytes);
  };
  const isWithin = i32.leS(first, axis.size - lanes);
  return { isContiguous: axis.stride === 1 ? isWithin : undefined, start: offsetOf(0), offsetOf };
}

/** Turns the rows of a square of vectors into its columns. */
function transposed(f: FunctionBuilder, rows: readonly V128[]): V128[] {
  const halves = (a: V128, b: V128): V128[] => [v128.shuffle(8, a, b, [0, 2]), v128.shuffle(8, a, b, [1, 3])];
  if (rows.length === 2) return halves(rows[0], rows[1]);
  const woven = (first: number, picks: number[]): V128 => f.let(v128.shuffle(4, rows[first], rows[first + 1], picks));
  return [
    [0, 4, 1, 5],
    [2, 6, 3, 7],
  ].flatMap((picks) => halves(woven(0, picks), woven(2, picks)));
}

/**
 * `pack(source, freeTable, depthTable, freeStart, freeCount, depthStart, depthCount, target)` copies a block of a
 * factor into panels of `width` free positions, each `[depth][width]` and `panelBytes` long. It goes a square of
 * vectors at a time, reading along whichever axis is contiguous, so that a transposed factor costs little more.
 */
export function packer(
  unit: Unit,
  { free, depth }: Factor,
  dtype: FloatDType,
  width: number,
  panelBytes: number,
): Func {
  const { lanes, bytes } = formatOf(dtype);
  return unit.procedure(
    8,
    (f, [source, freeTable, depthTable, freeStart, freeCount, depthStart, depthCount, target]) => {
      const sides = {
        free: {
          count: freeCount,
          runAt: (at: I32) => runAt(f, free, freeTable, f.let(i32.add(freeStart, at)), dtype),
          packedAt: (at: I32) => i32.add(i32.mul(i32.divU(at, width), panelBytes), i32.mul(i32.remU(at, width), bytes)),
        },
        depth: {
          count: depthCount,
          runAt: (at: I32) => runAt(f, depth, depthTable, f.let(i32.add(depthStart, at)), dtype),
          packedAt: (at: I32) => i32.mul(at, width * bytes),
        },
      };
      const flips = contiguity(depth) > contiguity(free);
      const [across, along] = flips ? [sides.free, sides.depth] : [sides.depth, sides.free];
      f.for(0, across.count, lanes, (i) => {
        const { offsetOf } = across.runAt(i);
        const lines = range(lanes).map((lane) => f.let(i32.add(source, offsetOf(lane))));
        const packed = f.let(i32.add(target, across.packedAt(i)));
        f.for(0, along.count, lanes, (j) => {
          const run = along.runAt(j);
          const square = lines.map(() => f.local("v128"));
          const gather = (): void => {
            const offsets = range(lanes).map((lane) => f.let(run.offsetOf(lane)));
            for (const [row, line] of lines.entries()) {
              const places = offsets.map((offset) => [i32.add(line, offset), 0] as const);
              f.set(square[row], new Lanes(unit, f, lanes).gather(dtype, places));
            }
          };
          const load = (): void => {
            const start = f.let(run.start);
            for (const [row, line] of lines.entries()) f.set(square[row], v128.load(i32.add(line, start)));
          };
          if (run.isContiguous) f.if(run.isContiguous, load, gather);
          else gather();
          const to = f.let(i32.add(packed, along.packedAt(j)));
          for (const [k, vector] of (flips ? transposed(f, square) : square).entries()) {
            f.do(v128.store(to, vector, k * width * bytes));
          }
        });
      });
    },
  );
}
