import { elementCount, stridesOf } from "@tensorloom/ir/internal";
import { type FunctionBuilder, type I32, i32, type Local, lesser, offsetBy } from "../asm/index.ts";
import type { BlockBuilder } from "../block-builder.ts";
import { isBareCopy } from "../plan/fuse.ts";
import { type Buffer, denseView, unitOf, type View } from "../plan/view.ts";
import { type Loop, type Step, squeezed } from "../plan/work.ts";
import type { Driver } from "./driver.ts";
import { type Dimension, Nest, type Total } from "./nest.ts";
import { type Extent, writeLoops } from "./nest-loops.ts";
import { chooseTiles, orderDimensions } from "./tiling.ts";

/** The coordinates of a row-major position in a grid. An axis of size 1 has the number 0. */
export function coordinatesOf(f: FunctionBuilder, position: I32, grid: readonly number[]): (Local<"i32"> | 0)[] {
  return stridesOf(grid).map((stride, axis) =>
    grid[axis] === 1 ? 0 : f.let(i32.remU(i32.divU(position, stride), grid[axis])),
  );
}

/** The steps that run a fused loop: the loop itself, cut into tiles, and then whatever adds up the tiles' totals. */
export function loopSteps(block: BlockBuilder, loop: Loop): Step[] {
  const nest = new Nest(loop);
  const dimensions = orderDimensions(nest);
  const tiles = chooseTiles(nest, dimensions);
  const grid = dimensions.map(({ size }, i) => Math.ceil(size / tiles[i]));
  // Each tile along the reduced dimensions writes its own row of partial totals.
  const partGrid = grid.map((count, i) => (dimensions[i].reduced ? count : 1));
  const parts = elementCount(partGrid);
  const views = nest.accesses.map(({ view }) => view);
  const sums = parts === 1 ? [] : nest.totals.map((total) => partialTotals(block, total, views[total.access], parts));
  for (const { access, partials } of sums) views[access] = partials;

  /** How far a pointer moves from one tile to the next. */
  const tileStride = (access: number, i: number): number => {
    const { reduced, strides } = dimensions[i];
    if (!reduced || nest.accesses[access].role !== "total") return strides[access] * tiles[i];
    return stridesOf(partGrid)[i] * views[access].strides[0] * unitOf(views[access]);
  };

  const emit = (driver: Driver): void => {
    const [only] = loop.instructions;
    if (loop.instructions.length === 1 && isBareCopy(only) && only.out.buffer?.root === only.args[0].buffer?.root)
      return;
    const kernel = driver.unit.procedure(2 + views.length, (f, [task, , ...pointers]) => {
      const coordinates = coordinatesOf(f, task, grid);
      for (const [access, pointer] of pointers.entries()) {
        const moved = coordinates.reduce<I32>(
          (address, at, i) => offsetBy(address, at, at && tileStride(access, i)),
          pointer,
        );
        if (moved !== pointer) f.set(pointer, moved);
      }
      const extents = dimensions.map((dimension, i) => extentOf(f, dimension, tiles[i], coordinates[i]));
      writeLoops(driver.unit, f, nest, extents, pointers);
    });
    driver.launch(kernel, views, elementCount(grid), (elementCount(loop.shape) * nest.cycles) / nest.laneCount);
  };

  const { reads } = nest.views;
  const writes = views.filter((_, access) => ["store", "total"].includes(nest.accesses[access].role));
  const step: Step = { reads, writes, reusable: (result) => nest.reusable(result), emit };
  return [step, ...sums.flatMap(({ sum }) => loopSteps(block, sum))];
}

function extentOf(f: FunctionBuilder, dimension: Dimension, tile: number, at: I32 | 0): Extent {
  if (dimension.size % tile === 0) return { dimension, count: tile };
  return { dimension, count: f.let(lesser(f.let(offsetBy(i32.const(dimension.size), at, -tile)), tile)) };
}

/** A matrix with a row for each part of a total, and the loop that combines its rows. */
function partialTotals(
  block: BlockBuilder,
  { access, combine }: Total,
  { dtype, buffer }: View,
  parts: number,
): { access: number; partials: View; sum: Loop } {
  const length = (buffer as Buffer).bytes / unitOf(denseView(dtype, [], buffer));
  const partials = block.allocate(dtype, [parts, length]);
  const out = { ...denseView(dtype, partials.shape, buffer), strides: [0, 1] };
  const instruction = squeezed({ op: "copy", args: [partials], out, combine });
  return { access, partials, sum: { shape: instruction.out.shape, instructions: [instruction], stored: new Set() } };
}
