import { range } from "@tensorloom/ir/internal";
import { type FunctionBuilder, type I32, i32, type Local, type V128 } from "../asm/index.ts";
import { Lanes } from "../simd/lanes.ts";
import type { Unit } from "../unit.ts";
import type { Dimension, Nest } from "./nest.ts";
import { NestBody, type Pointers } from "./nest-body.ts";

/** A dimension, and how many of its steps to take: at least one. */
export interface Extent {
  readonly dimension: Dimension;
  /** If it is a local on the inner dimension, it is a multiple of 16 or reaches the dimension's end. */
  readonly count: number | Local<"i32">;
}

/** One vector of an unrolled step: its first position and its number of active lanes. */
interface Slot {
  readonly at: number;
  readonly active: number;
}

/** Runs `body` `count` times, with pointers that move by `strides`. Gives the pointers as they stand afterwards. */
function repeat(
  f: FunctionBuilder,
  count: number | I32,
  start: Pointers,
  strides: readonly number[],
  body: (pointers: Pointers) => void,
): Pointers {
  const pointers = start.map((pointer, i) => (strides[i] ? f.let(pointer) : pointer));
  f.for(0, typeof count === "number" ? count : f.let(count), 1, () => {
    body(pointers);
    for (const [i, pointer] of pointers.entries()) f.advance(pointer, strides[i]);
  });
  return pointers;
}

function nested(
  f: FunctionBuilder,
  extents: readonly Extent[],
  pointers: Pointers,
  body: (pointers: Pointers) => void,
): void {
  const [outer, ...rest] = extents.filter(({ count }) => count !== 1);
  if (outer) repeat(f, outer.count, pointers, outer.dimension.strides, (moved) => nested(f, rest, moved, body));
  else body(pointers);
}

/** Covers the inner dimension with unrolled steps, and what is left of it with one shorter step. */
function sweep(
  f: FunctionBuilder,
  { dimension, count }: Extent,
  start: Pointers,
  [width, unroll]: readonly [number, number],
  step: (pointers: Pointers, slots: Slot[]) => void,
): void {
  const span = width * unroll;
  const slotsFor = (length: number): Slot[] =>
    range(Math.ceil(length / width)).map((i) => ({ at: i * width, active: Math.min(width, length - i * width) }));
  const known = typeof count === "number";
  const rest = (known ? count : dimension.size) % span;
  const strides = dimension.strides.map((stride) => stride * span);
  const whole = known ? Math.floor(count / span) : dimension.size < span ? 0 : i32.divU(count, span);
  const after = whole === 0 ? start : repeat(f, whole, start, strides, (pointers) => step(pointers, slotsFor(span)));
  if (rest === 0) return;
  if (known) step(after, slotsFor(rest));
  else f.if(i32.remU(count, span), () => step(after, slotsFor(rest)));
}

/** Light bodies are unrolled to spread the loop's own cost, and to give sums independent accumulators. */
function unrollOf({ cycles, totals }: Nest): number {
  const wanted = cycles <= 8 ? 4 : cycles <= 16 ? 2 : 1;
  return totals.length > 2 ? Math.min(wanted, 2) : wanted;
}

/** Writes the loops of a nest over a box. Reduced dimensions must come after kept ones, apart from the last. */
export function writeLoops(
  unit: Unit,
  f: FunctionBuilder,
  nest: Nest,
  extents: readonly Extent[],
  start: Pointers,
): void {
  const inner = extents[extents.length - 1];
  const [kept, reduced] = [false, true].map((flag) =>
    extents.slice(0, -1).filter(({ dimension }) => dimension.reduced === flag),
  );
  const body = new NestBody(nest, new Lanes(unit, f, nest.laneCount), inner.dimension.strides);
  const { totals } = nest;
  const sumsColumns = totals.length > 0 && !inner.dimension.reduced;
  const shape = body.mustBeScalar ? ([1, 1] as const) : ([nest.laneCount, unrollOf(nest)] as const);
  const accumulatorsFor = (count: number): Local<"v128">[][] =>
    range(count).map(() => totals.map((total) => f.let(body.identity(total))));

  /** Each lane has its own total, and the reduced loops run inside the sweep. */
  const sumColumns = (outer: Pointers): void =>
    sweep(f, inner, outer, shape, (columns, slots) => {
      const accumulators = accumulatorsFor(slots.length);
      nested(f, reduced, columns, (pointers) => {
        const invariants = body.hoist(pointers);
        for (const [i, { at, active }] of slots.entries()) body.step(invariants, at, active, accumulators[i]);
      });
      for (const [i, { at, active }] of slots.entries()) {
        for (const [t, total] of totals.entries()) body.storeTotal(total, columns, at, active, accumulators[i][t]);
      }
    });

  /** A plain map, or totals that take in all the lanes. */
  const sweepRows = (outer: Pointers): void => {
    const accumulators = accumulatorsFor(Math.min(shape[1], Math.ceil(inner.dimension.size / shape[0])));
    nested(f, reduced, outer, (row) => {
      const { pointers, loads } = body.hoist(row);
      sweep(f, inner, pointers, shape, (moved, slots) => {
        for (const [i, { at, active }] of slots.entries())
          body.step({ pointers: moved, loads }, at, active, accumulators[i]);
      });
    });
    for (const [t, total] of totals.entries()) {
      const vector = accumulators.map((each): V128 => each[t]).reduce((a, b) => body.combine(total, a, b));
      body.storeTotal(total, outer, 0, 1, body.acrossLanes(total, vector));
    }
  };

  nested(f, kept, start, sumsColumns ? sumColumns : sweepRows);
}
