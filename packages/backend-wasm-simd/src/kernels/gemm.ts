import { elementCount, type FloatDType } from "@tensorloom/ir/internal";
import { aligned } from "../allocator.ts";
import { type Func, type FunctionBuilder, type I32, i32, type Local, lesser, offsetBy } from "../asm/index.ts";
import type { BlockBuilder } from "../block-builder.ts";
import { type Buffer, unitOf, type View } from "../plan/view.ts";
import type { Product, Step } from "../plan/work.ts";
import { formatOf } from "../simd/floats.ts";
import type { Unit } from "../unit.ts";
import type { Driver } from "./driver.ts";
import { coordinatesOf } from "./loop.ts";
import { type StripLayout, stripKernel, TILE_ROWS, TILE_VECTORS } from "./microkernel.ts";
import { Nest } from "./nest.ts";
import { writeLoops } from "./nest-loops.ts";
import { offsetTable, packer } from "./pack.ts";

// A task makes one block of the result. For each run of the depth it packs the second factor, which then stays in the
// second-level cache while strips of the first pass by. After the last run, each strip goes through the epilogue.

const MOST = { rows: 512, depth: 512, packedBytes: 256 * 1024 };
/** The columns of a block are whole panels, and whole steps of the epilogue's loops. */
const COLUMN_MULTIPLE = 48;
/** A packed strip is whole vectors wide. Its rows start anywhere, so they must be evenly spaced, not listed. */
const STRIP_WIDTH = 4;
const ENOUGH_TASKS = 8;

interface Blocking {
  readonly rows: number;
  readonly columns: number;
  readonly depth: number;
}

const roundUp = (size: number, multiple: number): number => Math.ceil(size / multiple) * multiple;
const evenly = (size: number, parts: number, multiple: number): number => roundUp(Math.ceil(size / parts), multiple);

/** Blocks that fit the caches, made smaller if that is what it takes to have tasks to share. */
export function chooseBlocking({ a, b, out, depthPerPart }: Product): Blocking & { tasks: number } {
  const m = a.free.size;
  const n = b.free.size;
  const k = depthPerPart ?? a.depth.size;
  const batch = elementCount(a.origins.shape);
  const depth = evenly(k, Math.ceil(k / MOST.depth), 4);
  const widest = Math.min(512, MOST.packedBytes / (depth * unitOf(out)));
  let down = Math.ceil(m / MOST.rows);
  let across = Math.ceil(n / widest);
  while (batch * down * across < ENOUGH_TASKS) {
    if (n / across >= 2 * COLUMN_MULTIPLE) across *= 2;
    else if (m / down >= 128) down *= 2;
    else break;
  }
  const rows = evenly(m, down, TILE_ROWS);
  const columns = evenly(n, across, COLUMN_MULTIPLE);
  return { rows, columns, depth, tasks: batch * Math.ceil(m / rows) * Math.ceil(n / columns) };
}

/** Where things lie in one thread's scratch space. */
interface Scratch {
  readonly packedB: number;
  readonly packedA: number;
  readonly tile: number;
  readonly bytes: number;
}

/** A matrix product and its epilogue, as one step. */
export function productStep(block: BlockBuilder, product: Product): Step {
  const { a, b, out, epilogue } = product;
  const dtype = out.dtype as FloatDType;
  const { tasks, ...blocking } = chooseBlocking(product);
  const { rows, columns, depth } = blocking;
  const isOneRun = (product.depthPerPart ?? a.depth.size) <= depth;
  const unit = unitOf(out);
  const [sizeB, sizeA, sizeTile] = [depth * columns, depth * STRIP_WIDTH, (isOneRun ? TILE_ROWS : rows) * columns].map(
    (count) => aligned(count * unit),
  );
  const scratch: Scratch = { packedB: 0, packedA: sizeB, tile: sizeB + sizeA, bytes: sizeB + sizeA + sizeTile };
  const space = block.allocate(dtype, [tasks > 1 ? block.context.target.threads : 1, scratch.bytes / unit]);

  const tile: View = { ...space, shape: out.shape, strides: [...a.origins.shape.map(() => 0), columns, 1] };
  const instructions = [{ op: "copy", args: [tile], out } as const, ...(epilogue?.instructions ?? [])];
  const nest = new Nest({
    shape: out.shape,
    instructions,
    stored: epilogue?.stored ?? new Set([out.buffer as Buffer]),
  });
  const tables = [a.free, a.depth, b.free, b.depth].map((axis) =>
    "offsets" in axis ? block.table(offsetTable(axis, dtype)) : space,
  );
  const views = [a.origins, b.origins, ...tables, ...nest.accesses.map(({ view }) => view)];
  const factors = [a.origins.buffer, b.origins.buffer];

  return {
    reads: [a.origins, b.origins, ...tables, ...nest.views.reads],
    writes: [space, ...nest.views.writes],
    reusable: (result) =>
      nest.reusable(result).filter((buffer) => !factors.includes(buffer) && buffer !== space.buffer),
    emit(driver: Driver) {
      const kernel = new TaskWriter(driver.unit, product, blocking, scratch, nest, isOneRun).write(views.length);
      const steps = elementCount(out.shape) / formatOf(dtype).lanes;
      driver.launch(kernel, views, tasks, steps * ((product.depthPerPart ?? a.depth.size) + nest.cycles));
    },
  };
}

/** How many of the `most` positions from `start` on lie before `end`. */
const countFrom = (f: FunctionBuilder, start: I32, most: number, end: I32 | number): Local<"i32"> =>
  f.let(lesser(f.let(i32.sub(end, start)), most));

/** Writes the kernel that does one task of a product. */
class TaskWriter {
  readonly #unit: Unit;
  readonly #product: Product;
  readonly #blocking: Blocking;
  readonly #scratch: Scratch;
  readonly #nest: Nest;
  readonly #isOneRun: boolean;
  readonly #layout: StripLayout;
  /** The first factor is read where it lies if its rows are contiguous. */
  readonly #packsA: boolean;

  constructor(unit: Unit, product: Product, blocking: Blocking, scratch: Scratch, nest: Nest, isOneRun: boolean) {
    this.#unit = unit;
    this.#product = product;
    this.#blocking = blocking;
    this.#scratch = scratch;
    this.#nest = nest;
    this.#isOneRun = isOneRun;
    const { a, out } = product;
    const bytes = unitOf(out);
    const rowStride = "stride" in a.free && "stride" in a.depth && a.depth.stride === 1 ? a.free.stride : undefined;
    this.#packsA = rowStride === undefined;
    this.#layout = {
      dtype: out.dtype as FloatDType,
      rowStride: (rowStride ?? 1) * bytes,
      depthStride: (this.#packsA ? STRIP_WIDTH : 1) * bytes,
      panelBytes: blocking.depth * 16 * TILE_VECTORS,
      resultStride: blocking.columns * bytes,
    };
  }

  /** `multiply(a, b, result, depth, columns, accumulate)`: whole panels, then a narrower one if the columns end so. */
  #multiplier(rows: number): Func {
    const unit = this.#unit;
    const layout = this.#layout;
    const { lanes } = formatOf(layout.dtype);
    const spareVectors = Math.ceil(this.#product.b.free.size / lanes) % TILE_VECTORS;
    const whole = stripKernel(unit, layout, rows, TILE_VECTORS);
    const narrow = spareVectors > 0 && stripKernel(unit, layout, rows, spareVectors);
    return unit.procedure(6, (f, [a, b, result, depth, columns, accumulate]) => {
      const vectors = f.let(i32.divU(i32.add(columns, lanes - 1), lanes));
      const panels = f.let(i32.divU(vectors, TILE_VECTORS));
      f.if(panels, () => f.do(whole(a, b, result, depth, panels, accumulate)));
      if (!narrow) return;
      const lastB = offsetBy(b, panels, layout.panelBytes);
      const lastResult = offsetBy(result, panels, 16 * TILE_VECTORS);
      f.if(i32.remU(vectors, TILE_VECTORS), () => f.do(narrow(a, lastB, lastResult, depth, 1, accumulate)));
    });
  }

  /** `epilogue(rows, columns, ...pointers)`. */
  #epilogue(): Func {
    const nest = this.#nest;
    return this.#unit.procedure(2 + nest.accesses.length, (f, [rows, columns, ...pointers]) => {
      const extents = nest.dimensions.slice(-2).map((dimension, i) => ({ dimension, count: [rows, columns][i] }));
      writeLoops(this.#unit, f, nest, extents, pointers);
    });
  }

  write(addresses: number): Func {
    const unit = this.#unit;
    const blocking = this.#blocking;
    const scratch = this.#scratch;
    const layout = this.#layout;
    const nest = this.#nest;
    const { a, b, out, depthPerPart } = this.#product;
    const m = a.free.size;
    const n = b.free.size;
    const k = a.depth.size;
    const bytes = unitOf(out);
    const packA = this.#packsA && packer(unit, a, layout.dtype, STRIP_WIDTH, 0);
    const packB = packer(unit, b, layout.dtype, (16 * TILE_VECTORS) / bytes, layout.panelBytes);
    const [full, last] = [Math.min(m, TILE_ROWS), m % TILE_ROWS || TILE_ROWS].map((rows) => this.#multiplier(rows));
    const epilogue = this.#epilogue();

    return unit.procedure(
      2 + addresses,
      (f, [task, thread, matrixA, matrixB, freeA, depthA, freeB, depthB, ...pointers]) => {
        const grid = [...a.origins.shape, Math.ceil(m / blocking.rows), Math.ceil(n / blocking.columns)];
        const coordinates = coordinatesOf(f, task, grid);
        const batch = coordinates.slice(0, -2);
        const [top, left] = [blocking.rows, blocking.columns].map((size, i) =>
          f.let(i32.mul(coordinates[batch.length + i], size)),
        );
        const moveTo = (pointer: Local<"i32">, at: readonly (I32 | 0)[], strideOf: (axis: number) => number): void =>
          f.set(
            pointer,
            at.reduce<I32>((address, coordinate, axis) => offsetBy(address, coordinate, strideOf(axis)), pointer),
          );
        moveTo(matrixA, batch, (axis) => a.origins.strides[axis] * bytes);
        moveTo(matrixB, batch, (axis) => b.origins.strides[axis] * bytes);
        // The tile is the epilogue's first access.
        const space = f.let(offsetBy(pointers[0], thread, scratch.bytes));
        for (const [i, pointer] of pointers.entries())
          moveTo(pointer, [...batch, 0, left], (axis) => nest.dimensions[axis].strides[i]);
        const rowStrides = nest.dimensions[batch.length].strides;

        const bottom = f.let(i32.add(top, countFrom(f, top, blocking.rows, m)));
        const columns = countFrom(f, left, blocking.columns, n);
        const front = f.let(i32.mul(depthPerPart ? batch[0] : 0, depthPerPart ?? 0));
        const back = f.let(i32.add(front, countFrom(f, front, depthPerPart ?? k, k)));
        f.for(front, back, blocking.depth, (start) => {
          const depth = countFrom(f, start, blocking.depth, back);
          const packedB = offsetBy(space, scratch.packedB);
          f.do(packB(matrixB, freeB, depthB, left, columns, start, depth, packedB));
          f.for(top, bottom, TILE_ROWS, (row) => {
            const rows = countFrom(f, row, TILE_ROWS, bottom);
            const strip = packA
              ? offsetBy(space, scratch.packedA)
              : offsetBy(offsetBy(matrixA, row, layout.rowStride), start, bytes);
            if (packA) f.do(packA(matrixA, freeA, depthA, row, rows, start, depth, strip));
            const tile = f.let(
              offsetBy(offsetBy(space, scratch.tile), i32.sub(row, top), this.#isOneRun ? 0 : layout.resultStride),
            );
            const multiply = (kernel: Func) => (): void =>
              f.do(kernel(strip, packedB, tile, depth, columns, i32.ne(start, front)));
            f.if(i32.eq(rows, TILE_ROWS), multiply(full), multiply(last));
            const rest = pointers.slice(1).map((pointer, i) => offsetBy(pointer, row, rowStrides[i + 1]));
            f.if(i32.eq(i32.add(start, depth), back), () => f.do(epilogue(rows, columns, tile, ...rest)));
          });
        });
      },
    );
  }
}
