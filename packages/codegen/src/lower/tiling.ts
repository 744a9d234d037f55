import {
  ceilDiv,
  floorDiv,
  le,
  levelOf,
  maximum,
  minimum,
  product,
  roundUp,
  type Size,
  typicalOf,
} from "../sizes/index.ts";
import type { Dimension, Nest } from "../steps/index.ts";
import type { Lowering } from "./lowering.ts";
import { jumps } from "./ordering.ts";

/** About how many cycles one task should take: long enough to hide its call, short enough to share out evenly. */
const TASK_CYCLES = 12_000;
/** No accumulator adds more than a few hundred terms in a row, which keeps float32 sums accurate. */
const MOST_POSITIONS = 8192;
const MOST_ROWS_SUMMED = 512;
const MOST_COLUMNS_SUMMED = 2048;
/** A column sum takes at least this many rows at a time, and more where its partial totals would pass this count. */
const FEWEST_ROWS_SUMMED = 32;
const MOST_PARTIAL_TOTALS = 2 ** 21;
/** The side of the square in which a transposing loop works, so that both sides use whole cache lines. */
const TRANSPOSE_TILE = 64;

/** Cuts a size into tiles of at most about `most`. They are equal, unless working that out would slow a loop's steps. */
function tileOf({ pin }: Lowering, given: Size, most: Size, multiple = 1): Size {
  const size = pin(given);
  const bound = maximum(most, 1);
  if (le(size, bound) === 1) return maximum(size, 1);
  const tile = levelOf(given) > 0 ? bound : ceilDiv(size, ceilDiv(size, bound));
  return maximum(minimum(size, roundUp(tile, multiple)), 1);
}

function rowsToSum({ pin }: Lowering, dimensions: readonly Dimension[], room: Size): Size {
  const countWhere = (isReduced: boolean): Size =>
    product(dimensions.filter(({ reduced }) => reduced === isReduced).map(({ size }) => pin(size)));
  const mostParts = maximum(floorDiv(MOST_PARTIAL_TOTALS, countWhere(false)), 1);
  return maximum(minimum(maximum(room, FEWEST_ROWS_SUMMED), MOST_ROWS_SUMMED), ceilDiv(countWhere(true), mostParts));
}

/** How much of each dimension one task covers. */
export function chooseTiles(lowering: Lowering, nest: Nest, dimensions: readonly Dimension[]): Size[] {
  const inner = dimensions[dimensions.length - 1];
  const sumsColumns = nest.totals.length > 0 && !inner.reduced;
  const transposes =
    dimensions.length > 1 &&
    nest.accesses.some((_, i) => jumps(nest, inner, i) && Math.abs(typicalOf(inner.strides[i])) > 64);
  const positions = Math.floor(Math.min(MOST_POSITIONS, Math.max(256, (TASK_CYCLES * nest.laneCount) / nest.cycles)));
  const width = transposes ? TRANSPOSE_TILE : sumsColumns ? MOST_COLUMNS_SUMMED : positions;
  // Any unrolled step divides this many elements.
  const stepMultiple = 2 * lowering.target.vectorBytes;
  const tiles = [
    inner.serial ? maximum(lowering.pin(inner.size), 1) : tileOf(lowering, inner.size, width, stepMultiple),
  ];
  if (dimensions.length === 1) return tiles;

  let room = floorDiv(positions, tiles[0]);
  let rows = sumsColumns ? rowsToSum(lowering, dimensions, room) : 0;
  for (const { size, serial, reduced } of dimensions.slice(0, -1).reverse()) {
    const tile = serial ? maximum(lowering.pin(size), 1) : tileOf(lowering, size, sumsColumns && reduced ? rows : room);
    tiles.unshift(tile);
    room = floorDiv(room, tile);
    rows = floorDiv(rows, tile);
  }
  return tiles;
}
