// The matrix product of Goto and van de Geijn, with the loops that BLIS has around its microkernel. From the outside:
//
//   task    one block of the result
//   run     one stretch of the depth, for which the second factor is packed and then stays in the second-level cache
//   strip   a few rows of the first factor, which pass by all its panels; after the last run they meet the epilogue
//   tile    those rows by one panel, in registers (microkernel.ts)
import { range } from "@tensorloom/ir/internal";
import {
  type Amount,
  type FunctionBuilder,
  type Local,
  minus,
  offsetBy,
  plus,
  remainder,
  times,
  type Unit,
  type Word,
  word,
} from "../code/index.ts";
import { stripWidth } from "../lower/blocking.ts";
import { bytesPer, laneCountFor } from "../simd/lanes.ts";
import { ceilDiv, mod, product, type Size } from "../sizes/index.ts";
import { type ProductKernel, sizesIn } from "../steps/index.ts";
import { moveTo } from "./loop.ts";
import { type StripLayout, stripKernel } from "./microkernel.ts";
import { extentOf, writeLoops } from "./nest-loops.ts";
import { packer } from "./pack.ts";
import { type AmountOf, call, type Kernel, type Routine, routine } from "./routine.ts";

/** The functions that a task calls. */
interface Parts {
  readonly layout: StripLayout;
  /** Missing if the first factor's rows are contiguous, so that it is read where it lies. */
  readonly packA: Routine | undefined;
  readonly packB: Routine;
  /** By their number of rows, the strips that can occur. */
  readonly multipliers: ReadonlyMap<number, Routine>;
  readonly epilogue: Routine;
}

/** One factor of a task: its matrix, and the tables of its sides. */
interface Operand {
  readonly matrix: Local<"word">;
  readonly tables: readonly Word[];
}

/** Some positions along one side. */
interface Stretch {
  readonly start: Amount;
  readonly count: Amount;
}

/** The remainders other than 0 that a size can leave. */
function leftovers(size: Size, divisor: number): number[] {
  const left = mod(size, divisor);
  return (typeof left === "number" ? [left] : range(divisor)).filter((count) => count > 0);
}

/** `multiply(a, b, result, depth, columns, accumulate)`: whole panels, then a narrower one if the columns end so. */
function multiplier(
  unit: Unit,
  { b, blocking: { tileVectors } }: ProductKernel,
  layout: StripLayout,
  rows: number,
): Routine {
  const lanes = laneCountFor(unit.target, [layout.dtype]);
  const whole = stripKernel(unit, layout, rows, tileVectors);
  const widths = leftovers(ceilDiv(b.free.size, lanes), tileVectors);
  const narrow = widths.map((vectors) => stripKernel(unit, layout, rows, vectors));
  return routine(unit, 6, whole.sizes, (f, [strip, packed, result, depth, columns, accumulate], amountOf) => {
    const vectors = f.let(word.divU(word.add(columns, lanes - 1), lanes));
    const panels = f.let(word.divU(vectors, tileVectors));
    f.if(panels, () => f.do(call(whole, amountOf, strip, packed, result, depth, panels, accumulate)));
    const lastPanel = offsetBy(packed, panels, layout.panelBytes);
    const lastResult = offsetBy(result, panels, layout.panelWidth);
    for (const [i, width] of widths.entries()) {
      f.if(word.eq(remainder(vectors, tileVectors), width), () =>
        f.do(call(narrow[i], amountOf, strip, lastPanel, lastResult, depth, 1, accumulate)),
      );
    }
  });
}

/** `epilogue(rows, columns, ...pointers)`. */
function epilogueRoutine(unit: Unit, { epilogue, dimensions }: ProductKernel): Routine {
  const plane = dimensions.slice(-2);
  return routine(unit, 2 + epilogue.accesses.length, sizesIn(epilogue, plane), (f, args, amountOf) => {
    const extents = plane.map((dimension, i) => extentOf(dimension, args[i], amountOf));
    writeLoops(unit, f, epilogue, extents, args.slice(2), amountOf);
  });
}

function partsOf(unit: Unit, kernel: ProductKernel): Parts {
  const { dtype, a, b, blocking } = kernel;
  const { tileRows, tileVectors, most } = blocking;
  const bytes = bytesPer(dtype);
  const width = stripWidth(unit.target, tileRows, bytes);
  const rowStride = a.depth.stride === bytes ? a.free.stride : undefined;
  const panelWidth = tileVectors * unit.target.vectorBytes;
  const layout: StripLayout = {
    dtype,
    rowStride: rowStride ?? bytes,
    depthStride: rowStride === undefined ? width * bytes : bytes,
    panelWidth,
    panelBytes: most.depth * panelWidth,
    resultStride: most.columns * bytes,
  };
  const hasWholeStrips = typeof a.free.size !== "number" || a.free.size >= tileRows;
  const heights = [...(hasWholeStrips ? [tileRows] : []), ...leftovers(a.free.size, tileRows)];
  return {
    layout,
    packA: rowStride === undefined ? packer(unit, a, dtype, width, 0) : undefined,
    packB: packer(unit, b, dtype, panelWidth / bytes, layout.panelBytes),
    multipliers: new Map(heights.map((rows) => [rows, multiplier(unit, kernel, layout, rows)])),
    epilogue: epilogueRoutine(unit, kernel),
  };
}

/** Writes the body of one task. */
class TaskWriter {
  readonly #f: FunctionBuilder;
  readonly #kernel: ProductKernel;
  readonly #parts: Parts;
  readonly #amountOf: AmountOf;
  readonly #a: Operand;
  readonly #b: Operand;
  /** This thread's scratch space. */
  readonly #space: Word;
  /** The epilogue's pointers, but for the one to the product itself. */
  readonly #others: readonly Local<"word">[];
  readonly #rows: Stretch;
  readonly #columns: Stretch;
  readonly #depth: Stretch;

  /** Finds the task's block, and moves every pointer to it. */
  constructor(f: FunctionBuilder, kernel: ProductKernel, parts: Parts, args: Local<"word">[], amountOf: AmountOf) {
    const [task, thread, matrixA, matrixB, freeA, depthA, freeB, depthB, space, ...others] = args;
    const { a, b, grid, blocking, depthPerPart, scratch, dimensions } = kernel;
    const coordinates = f.coordinates(task, grid.map(amountOf));
    const batch = coordinates.slice(0, -2);
    const [down, across] = coordinates.slice(-2);
    const stretchAt = (index: Amount, length: Size, whole: Size): Stretch => {
      const start = f.hold(times(index, amountOf(length)));
      return { start, count: f.countFrom(start, amountOf(length), amountOf(whole)) };
    };
    this.#f = f;
    this.#kernel = kernel;
    this.#parts = parts;
    this.#amountOf = amountOf;
    this.#a = { matrix: matrixA, tables: [freeA, depthA] };
    this.#b = { matrix: matrixB, tables: [freeB, depthB] };
    this.#space = f.let(offsetBy(space, thread, scratch.bytes));
    this.#others = others;
    this.#rows = stretchAt(down, blocking.rows, a.free.size);
    this.#columns = stretchAt(across, blocking.columns, b.free.size);
    this.#depth = stretchAt(depthPerPart === undefined ? 0 : batch[0], depthPerPart ?? a.depth.size, a.depth.size);
    moveTo(f, matrixA, batch, a.batchStrides.map(amountOf));
    moveTo(f, matrixB, batch, b.batchStrides.map(amountOf));
    for (const [i, pointer] of others.entries()) {
      const strides = dimensions.map((dimension) => amountOf(dimension.strides[i + 1]));
      moveTo(f, pointer, [...batch, 0, this.#columns.start], strides);
    }
  }

  /** Cuts a stretch into pieces of at most `length`. */
  #eachPiece({ start, count }: Stretch, length: Amount, write: (piece: Stretch) => void): void {
    const f = this.#f;
    const end = f.hold(plus(start, count));
    f.for(start, end, length, (first) => write({ start: first, count: f.countFrom(first, length, end) }));
  }

  #pack(pack: Routine, { matrix, tables }: Operand, free: Stretch, run: Stretch, offset: number): Word {
    const target = offsetBy(this.#space, offset);
    this.#f.do(call(pack, this.#amountOf, matrix, ...tables, free.start, free.count, run.start, run.count, target));
    return target;
  }

  writeRuns(): void {
    const { blocking, scratch } = this.#kernel;
    this.#eachPiece(this.#depth, this.#amountOf(blocking.depth), (run) => {
      const panels = this.#pack(this.#parts.packB, this.#b, this.#columns, run, scratch.packedB);
      this.#eachPiece(this.#rows, blocking.tileRows, (strip) => this.#writeStrip(strip, run, panels));
    });
  }

  #writeStrip(strip: Stretch, run: Stretch, panels: Word): void {
    const f = this.#f;
    const amountOf = this.#amountOf;
    const { blocking, scratch } = this.#kernel;
    const { layout, packA, multipliers } = this.#parts;
    const rows = packA
      ? this.#pack(packA, this.#a, strip, run, scratch.packedA)
      : offsetBy(offsetBy(this.#a.matrix, strip.start, amountOf(layout.rowStride)), run.start, layout.depthStride);
    const rowInBlock = blocking.isOneRun ? 0 : minus(strip.start, this.#rows.start);
    const result = f.let(offsetBy(offsetBy(this.#space, scratch.block), rowInBlock, layout.resultStride));
    const isLaterRun = minus(run.start, this.#depth.start);
    for (const [height, multiply] of multipliers) {
      f.if(word.eq(strip.count, height), () =>
        f.do(call(multiply, amountOf, rows, panels, result, run.count, this.#columns.count, isLaterRun)),
      );
    }
    const isLastRun = word.eq(plus(run.start, run.count), plus(this.#depth.start, this.#depth.count));
    f.if(isLastRun, () => this.#writeEpilogue(strip, result));
  }

  #writeEpilogue(strip: Stretch, result: Word): void {
    const amountOf = this.#amountOf;
    const { dimensions } = this.#kernel;
    const { strides } = dimensions[dimensions.length - 2];
    const others = this.#others.map((pointer, i) => offsetBy(pointer, strip.start, amountOf(strides[i + 1])));
    this.#f.do(call(this.#parts.epilogue, amountOf, strip.count, this.#columns.count, result, ...others));
  }
}

/** A task makes one block of one product, and runs the epilogue on it. */
export function productKernel(unit: Unit, kernel: ProductKernel): Kernel {
  const { a, b, grid, blocking, depthPerPart, epilogue, dimensions } = kernel;
  const parts = partsOf(unit, kernel);
  const sizes = [
    ...[a, b].flatMap(({ batchStrides, free, depth }) => [
      ...batchStrides,
      free.size,
      free.stride,
      depth.size,
      depth.stride,
    ]),
    ...[...grid, blocking.rows, blocking.columns, blocking.depth, depthPerPart],
    ...sizesIn(epilogue, dimensions),
  ];
  const code = routine(unit, 8 + epilogue.accesses.length, sizes, (f, args, amountOf) =>
    new TaskWriter(f, kernel, parts, args, amountOf).writeRuns(),
  );
  return { ...code, tasks: product(grid) };
}
