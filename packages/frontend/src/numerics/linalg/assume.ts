import { param, prim, traced, type Variable } from "@tensorloom/ir/internal";
import type { TensorLike } from "../../core/operands.ts";
import { readOptions } from "../../core/options.ts";
import { asMatrices } from "./operands.ts";

/** What is true of every matrix of a stack. `false` states nothing. */
export interface AssumeOptions {
  /** Symmetric, with every eigenvalue above 0. */
  readonly positiveDefinite?: boolean;
  readonly symmetric?: boolean;
  readonly diagonal?: boolean;
  /** Zeros above the diagonal. */
  readonly lower?: boolean;
  /** Zeros below the diagonal. */
  readonly upper?: boolean;
  /** Square, with its transpose as its inverse. */
  readonly orthogonal?: boolean;
}

const SPECS = {
  positiveDefinite: param.boolean,
  symmetric: param.boolean,
  diagonal: param.boolean,
  lower: param.boolean,
  upper: param.boolean,
  orthogonal: param.boolean,
};

/**
 * `x`, with facts that let rewrites choose faster methods for it. If they are true, no value and no derivative changes.
 * Only the "debug" mode checks them.
 */
export const assume = traced("assume", (x: TensorLike, facts: AssumeOptions): Variable => {
  const { diagonal, ...stated } = readOptions(facts, SPECS);
  return prim.assume(asMatrices(x), diagonal ? { ...stated, lower: true, upper: true } : stated);
});
