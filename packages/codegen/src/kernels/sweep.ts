import { range } from "@tensorloom/ir/internal";
import { type Amount, type FunctionBuilder, type Local, quotient, remainder, times, word } from "../code/index.ts";

/** Where each access of a loop stands. */
export type Pointers = readonly Local<"word">[];

/** Some steps along a dimension. */
export interface Extent {
  readonly count: Amount;
  /** By access, how far its pointer moves in one step. */
  readonly strides: readonly Amount[];
  /** The size of the whole dimension, if that is known. Then a count that is not whole strides reaches its end. */
  readonly size: number | undefined;
}

/** One vector of an unrolled step: its first position and its number of active lanes. */
export interface Slot {
  readonly at: number;
  readonly active: number;
}

/** How a sweep moves: so many vectors of so many lanes at a time. */
export interface Gait {
  readonly lanes: number;
  readonly unroll: number;
}

/** What a sweep does at each place. In a tail of unknown length, `lane` counts the single elements after the vectors. */
export type SweepStep = (pointers: Pointers, slots: readonly Slot[], lane?: Local<"word">) => void;

/** Runs `body` `count` times, with pointers that move by `strides`. Gives the pointers as they stand afterwards. */
export function repeat(
  f: FunctionBuilder,
  count: Amount,
  start: Pointers,
  strides: readonly Amount[],
  body: (pointers: Pointers, index: Local<"word">) => void,
): Pointers {
  if (count === 0) return start;
  const pointers = start.map((pointer, i) => (strides[i] === 0 ? pointer : f.let(pointer)));
  f.for(0, f.hold(count), 1, (index) => {
    body(pointers, index);
    for (const [i, pointer] of pointers.entries()) f.advance(pointer, strides[i]);
  });
  return pointers;
}

/** Runs `body` at each position of a box. */
export function eachPosition(
  f: FunctionBuilder,
  extents: readonly Extent[],
  pointers: Pointers,
  body: (pointers: Pointers) => void,
): void {
  const [outer, ...rest] = extents.filter(({ count }) => count !== 1);
  if (outer) repeat(f, outer.count, pointers, outer.strides, (moved) => eachPosition(f, rest, moved, body));
  else body(pointers);
}

/**
 * Covers the inner dimension with unrolled steps. What is left takes one shorter step if its length is known, and
 * otherwise single vectors and then single elements.
 */
export function sweep(f: FunctionBuilder, extent: Extent, start: Pointers, gait: Gait, step: SweepStep): void {
  const { count } = extent;
  const { lanes, unroll } = gait;
  const span = lanes * unroll;
  const slotsFor = (length: number): Slot[] =>
    range(Math.ceil(length / lanes)).map((i) => ({ at: i * lanes, active: Math.min(lanes, length - i * lanes) }));
  const stepsOf = (length: number, steps: Amount, from: Pointers): Pointers => {
    const strides = extent.strides.map((stride) => times(stride, length));
    return repeat(f, steps, from, strides, (pointers, index) =>
      step(pointers, slotsFor(length), length < lanes ? index : undefined),
    );
  };

  const size = typeof count === "number" ? count : extent.size;
  const after = size !== undefined && size < span ? start : stepsOf(span, quotient(count, span), start);
  if (size === undefined) {
    const afterVectors = unroll === 1 ? after : stepsOf(lanes, quotient(remainder(count, span), lanes), after);
    stepsOf(1, remainder(count, lanes), afterVectors);
  } else if (size % span > 0) {
    f.if(typeof count === "number" ? 1 : word.remU(count, span), () => step(after, slotsFor(size % span)));
  }
}
