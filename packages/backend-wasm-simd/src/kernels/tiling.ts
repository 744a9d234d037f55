import { unitOf } from "../plan/view.ts";
import type { Dimension, Nest } from "./nest.ts";

/** About how many cycles one task should take: long enough to hide its call, short enough to share out evenly. */
const TASK_CYCLES = 12_000;
/** No accumulator adds more than a few hundred terms in a row, which keeps float32 sums accurate. */
const MOST_POSITIONS = 8192;
const MOST_ROWS_SUMMED = 512;
/** A column sum takes at least this many rows at a time, so that its partial results stay few. */
const FEWEST_ROWS_SUMMED = 32;
/** The side of the square in which a transposing loop works, so that both sides use whole cache lines. */
const TRANSPOSE_TILE = 64;
/** Inner tiles are multiples of this, which any unrolled step divides. */
const STEP_MULTIPLE = 32;

const single = (nest: Nest): Dimension => ({
  size: 1,
  strides: nest.accesses.map(() => 0),
  reduced: false,
  serial: false,
});

function merged(dimensions: readonly Dimension[]): Dimension[] {
  const result: Dimension[] = [];
  for (const inner of dimensions) {
    const outer = result.at(-1);
    const continues =
      outer?.reduced === inner.reduced &&
      outer.serial === inner.serial &&
      outer.strides.every((stride, i) => stride === inner.strides[i] * inner.size);
    if (continues) result[result.length - 1] = { ...inner, size: outer.size * inner.size };
    else result.push(inner);
  }
  return result;
}

/** Whether an access finds the neighbours of an element somewhere other than beside it. */
function jumps({ accesses }: Nest, { strides }: Dimension, i: number): boolean {
  const { view, role, positions } = accesses[i];
  if (positions !== undefined && strides[positions] !== 0) return true;
  return role !== "positions" && !!view.buffer && strides[i] !== 0 && strides[i] !== unitOf(view);
}

/** About what one position costs if vectors run along this dimension. */
function costAsInner(nest: Nest, dimension: Dimension): number {
  const { laneCount, accesses, cycles } = nest;
  const penalty = accesses.reduce(
    (sum, { role }, i) => sum + (jumps(nest, dimension, i) ? (role === "load" ? 4 : 6) : 0),
    0,
  );
  const overhead = dimension.reduced ? 10 : 4;
  return ((cycles + penalty) * Math.ceil(dimension.size / laneCount) + overhead) / dimension.size;
}

/** The loops from outermost to innermost: kept dimensions, reduced ones, and last the one that vectors run along. */
export function orderDimensions(nest: Nest): Dimension[] {
  const reach = ({ strides }: Dimension): number =>
    strides.reduce((sum, stride, i) => sum + (nest.accesses[i].role === "total" ? 0 : Math.abs(stride)), 0);
  const dimensions = merged(merged(nest.dimensions).sort((a, b) => reach(b) - reach(a)));
  if (dimensions.length === 0) return [single(nest)];
  const inner = dimensions.reduceRight((best, next) =>
    costAsInner(nest, next) < costAsInner(nest, best) ? next : best,
  );
  const outer = dimensions.filter((dimension) => dimension !== inner);
  return [...outer.filter(({ reduced }) => !reduced), ...outer.filter(({ reduced }) => reduced), inner];
}

/** Cuts `size` into equal tiles of at most about `most`. */
function evenTile(size: number, most: number, multiple = 1): number {
  const tile = Math.ceil(size / Math.ceil(size / Math.max(most, 1)));
  return Math.min(size, Math.ceil(tile / multiple) * multiple);
}

/** How much of each dimension one task covers. */
export function chooseTiles(nest: Nest, dimensions: readonly Dimension[]): number[] {
  const inner = dimensions[dimensions.length - 1];
  const sumsColumns = nest.totals.length > 0 && !inner.reduced;
  const transposes =
    dimensions.length > 1 && nest.accesses.some((_, i) => jumps(nest, inner, i) && Math.abs(inner.strides[i]) > 64);
  let room = Math.min(MOST_POSITIONS, Math.max(256, (TASK_CYCLES * nest.laneCount) / nest.cycles));
  const tiles = dimensions.map(() => 1);
  const width = transposes ? TRANSPOSE_TILE : sumsColumns ? 2048 : room;
  tiles[tiles.length - 1] = inner.serial ? inner.size : evenTile(inner.size, width, STEP_MULTIPLE);
  room /= tiles[tiles.length - 1];

  let rows = sumsColumns ? Math.min(MOST_ROWS_SUMMED, Math.max(room, FEWEST_ROWS_SUMMED)) : Infinity;
  for (let i = dimensions.length - 2; i >= 0; i--) {
    const { size, serial, reduced } = dimensions[i];
    tiles[i] = serial ? size : evenTile(size, Math.floor(sumsColumns && reduced ? rows : room));
    room /= tiles[i];
    rows /= tiles[i];
  }
  return tiles;
}
