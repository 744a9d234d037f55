import { range } from "@tensorloom/ir/internal";
import type { Amount, FunctionBuilder, Local, Unit, Vector } from "../code/index.ts";
import { Lanes } from "../simd/lanes.ts";
import type { Dimension, Nest } from "../steps/index.ts";
import { NestBody } from "./nest-body.ts";
import type { AmountOf } from "./routine.ts";
import { type Extent, eachPosition, type Gait, type Pointers, sweep } from "./sweep.ts";

/** The steps that one task takes along a dimension of a nest. */
export interface NestExtent extends Extent {
  readonly reduced: boolean;
}

export function extentOf({ size, strides, reduced }: Dimension, count: Amount, amountOf: AmountOf): NestExtent {
  return { count, strides: strides.map(amountOf), size: typeof size === "number" ? size : undefined, reduced };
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
  extents: readonly NestExtent[],
  start: Pointers,
  amountOf: AmountOf,
): void {
  const inner = extents[extents.length - 1];
  const kept = extents.slice(0, -1).filter((extent) => !extent.reduced);
  const reduced = extents.slice(0, -1).filter((extent) => extent.reduced);
  const body = new NestBody(nest, new Lanes(unit, f, nest.laneCount), inner.strides, amountOf);
  const { totals } = nest;
  const gait: Gait = body.mustBeScalar ? { lanes: 1, unroll: 1 } : { lanes: nest.laneCount, unroll: unrollOf(nest) };
  const accumulatorsFor = (count: number): Local<"vector">[][] =>
    range(count).map(() => totals.map((total) => f.let(body.identity(total))));

  /** Each lane has its own total, and the reduced loops run inside the sweep. */
  const sumColumns = (outer: Pointers): void =>
    sweep(f, inner, outer, gait, (columns, slots) => {
      const accumulators = accumulatorsFor(slots.length);
      eachPosition(f, reduced, columns, (pointers) => {
        const invariants = body.hoist(pointers);
        for (const [i, slot] of slots.entries()) body.step(invariants, slot, accumulators[i]);
      });
      for (const [i, slot] of slots.entries()) {
        for (const [t, total] of totals.entries()) body.storeTotal(total, columns, slot, accumulators[i][t]);
      }
    });

  /** A plain map, or totals that take in all the lanes. A tail goes to the first accumulator, however it is written. */
  const sweepRows = (outer: Pointers): void => {
    const span = gait.lanes * gait.unroll;
    const accumulators = accumulatorsFor((inner.size ?? span) < span ? 1 : gait.unroll);
    eachPosition(f, reduced, outer, (row) => {
      const { pointers, loads } = body.hoist(row);
      sweep(f, inner, pointers, gait, (moved, slots, lane) => {
        const isTail = slots.reduce((length, { active }) => length + active, 0) < span;
        for (const [i, slot] of slots.entries()) {
          body.step({ pointers: moved, loads }, slot, accumulators[isTail ? 0 : i], lane);
        }
      });
    });
    for (const [t, total] of totals.entries()) {
      const vector = accumulators.map((each): Vector => each[t]).reduce((a, b) => body.combine(total, a, b));
      body.storeTotal(total, outer, { at: 0, active: 1 }, body.acrossLanes(total, vector));
    }
  };

  eachPosition(f, kept, start, totals.length > 0 && !inner.reduced ? sumColumns : sweepRows);
}
