import type { Target } from "../code/index.ts";
import { and, ceilDiv, le, lt, maximum, mul, not, product, roundUp, type Size, where } from "../sizes/index.ts";
import type { Blocking, Scratch } from "../steps/index.ts";
import { aligned } from "./allocator.ts";

const MOST_ROWS = 512;
const MOST_COLUMNS = 512;
const MOST_DEPTH = 512;
const FEWEST_ROWS = 64;
/** Blocks are halved this often at most, which gives eight tasks. */
const HALVINGS = 3;

/** The sizes of a batch of products. */
export interface ProductSizes {
  readonly batch: Size;
  readonly m: Size;
  readonly n: Size;
  readonly k: Size;
}

/** The tile of the result that stays in registers, beside a row of one factor and a column of the other. */
export function registerTile({ vectorRegisters }: Target): Pick<Blocking, "tileRows" | "tileVectors"> {
  // A larger tile fits sixteen registers, but WebAssembly engines' allocators spill it.
  return vectorRegisters >= 32 ? { tileRows: 5, tileVectors: 4 } : { tileRows: 3, tileVectors: 3 };
}

/** Runs of the depth are whole vectors of either float type. */
export const depthMultiple = ({ vectorBytes }: Target): number => vectorBytes / 4;

/** The columns of a block are whole panels, and whole steps of the epilogue's loops. */
export const columnMultiple = (target: Target): number => registerTile(target).tileVectors * target.vectorBytes;

/** A packed strip of the first factor is whole vectors wide. */
export function stripWidth({ vectorBytes }: Target, tileRows: number, elementBytes: number): number {
  return roundUp(tileRows, vectorBytes / elementBytes) as number;
}

const evenly = (size: Size, parts: Size, multiple: number): Size =>
  maximum(roundUp(ceilDiv(size, parts), multiple), multiple);

const atMost = (size: Size, bound: number, multiple: number): number =>
  typeof size === "number" ? size : (roundUp(bound, multiple) as number);

/** Blocks that fit the caches, made smaller if that is what it takes to have tasks to share. */
export function chooseBlocking(target: Target, { batch, m, n, k }: ProductSizes, elementBytes: number): Blocking {
  const tile = registerTile(target);
  const multiple = columnMultiple(target);
  const depth = evenly(k, ceilDiv(k, MOST_DEPTH), depthMultiple(target));
  const mostDepth = atMost(depth, MOST_DEPTH, 1);
  const widest = Math.min(MOST_COLUMNS, Math.floor(target.cacheBytes / (mostDepth * elementBytes)));
  let down = ceilDiv(m, MOST_ROWS);
  let across = ceilDiv(n, widest);
  for (let i = 0; i < HALVINGS; i++) {
    const wantsTasks = lt(product([batch, down, across]), 2 ** HALVINGS);
    const isWide = le(mul(across, 2 * multiple), n);
    const isTall = le(mul(down, 2 * FEWEST_ROWS), m);
    down = where(and(wantsTasks, not(isWide), isTall), mul(down, 2), down);
    across = where(and(wantsTasks, isWide), mul(across, 2), across);
  }
  const rows = evenly(m, down, tile.tileRows);
  const columns = evenly(n, across, multiple);
  const most = {
    rows: atMost(rows, typeof m === "number" ? Math.min(Math.max(m, 1), MOST_ROWS) : MOST_ROWS, tile.tileRows),
    columns: atMost(columns, typeof n === "number" ? Math.min(Math.max(n, 1), widest) : widest, multiple),
    depth: mostDepth,
  };
  return { ...tile, rows, columns, depth, most, isOneRun: le(k, MOST_DEPTH) === 1 };
}

export function scratchFor(target: Target, { most, tileRows, isOneRun }: Blocking, elementBytes: number): Scratch {
  const packedB = aligned(most.depth * most.columns * elementBytes);
  const packedA = aligned(most.depth * stripWidth(target, tileRows, elementBytes) * elementBytes);
  const block = aligned((isOneRun ? tileRows : most.rows) * most.columns * elementBytes);
  return { packedB: 0, packedA: packedB, block: packedB + packedA, bytes: packedB + packedA + block };
}
