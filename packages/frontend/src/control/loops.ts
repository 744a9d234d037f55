import { describeValue, prim, ShapeError, size, traced, ValueError, type Variable } from "@tensorloom/ir/internal";
import { asVariable, type TensorLike } from "../core/operands.ts";
import { buildLoop, type ScanOptions } from "./scan.ts";
import type { DataVariables, Structure, Variables } from "./structure.ts";

function checkCallback(callback: unknown): void {
  if (typeof callback !== "function") throw new ValueError(`expected a function, got ${describeValue(callback)}`);
}

/** `body` of each row of `xs`, stacked. It runs row by row; `vectorize` does all rows at once. */
export const map = traced(
  "map",
  <const X extends Structure, const Y extends Structure>(
    body: (x: DataVariables<X>) => Y,
    xs: X,
    options?: ScanOptions,
  ): DataVariables<Y> => {
    checkCallback(body);
    return buildLoop((_, x) => [null, body(x as never)], null, xs, options)[1] as never;
  },
);

/** The carry after `step` has folded each row of `xs` into it. */
export const reduce = traced(
  "reduce",
  <const C extends Structure, const X extends Structure = null>(
    step: (carry: Variables<C>, x: DataVariables<X>) => Structure,
    init: C,
    xs?: X,
    options?: ScanOptions,
  ): Variables<C> => {
    checkCallback(step);
    return buildLoop((carry, x) => [step(carry as never, x as never), null], init, xs, options)[0] as never;
  },
);

/**
 * A loop in which each state follows from the last K. `history` holds the first K states, oldest first, and `step` is
 * given the last K in that order. The result is the final K states, and every new state stacked.
 */
export const recurrence = traced(
  "recurrence",
  <const H extends readonly Structure[], const X extends Structure = null>(
    step: (past: Variables<H>, x: DataVariables<X>) => Structure,
    history: H,
    xs?: X,
    options?: ScanOptions,
  ): [Variables<H>, Variables<H[number]>] => {
    checkCallback(step);
    if (!Array.isArray(history) || history.length === 0) {
      throw new ValueError(`the history must be an array of one state or more, got ${describeValue(history)}`);
    }
    const shift = (past: unknown, x: unknown): unknown => {
      const state = step(past as never, x as never);
      return [[...(past as Structure[]).slice(1), state], state];
    };
    return buildLoop(shift, history, xs, options) as never;
  },
);

/**
 * Shifted views of a sequence, one for each offset, for a loop that reads `x[t + offset]`. They cover every `t` at
 * which all the offsets lie within the sequence.
 */
export const taps = traced(
  "taps",
  <const O extends readonly number[]>(xs: TensorLike, offsets: O): { -readonly [K in keyof O]: Variable } => {
    if (!Array.isArray(offsets) || offsets.length === 0 || !offsets.every(Number.isSafeInteger)) {
      throw new ValueError(`the offsets must be an array of one integer or more, got ${describeValue(offsets)}`);
    }
    const sequence = asVariable(xs);
    if (sequence.ndim === 0) throw new ShapeError(`a sequence needs an axis to loop over, got ${sequence}`);
    const first = Math.min(0, ...offsets);
    const last = Math.max(0, ...offsets);
    const count = size.maximum(size.sub(size.of(sequence, 0), last - first), 0);
    return offsets.map((offset) => prim.window(sequence, 0, offset - first, count)) as { [K in keyof O]: Variable };
  },
);
