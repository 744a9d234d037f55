import type { Apply, DType, OpName, ParamsOf } from "@tensorloom/ir/internal";
import type { BlockBuilder } from "../plan/block-builder.ts";
import type { Size } from "../sizes/index.ts";
import type { Sizes, View } from "../steps/index.ts";
import type { Walk } from "./walk.ts";

/** A node, as the rule that translates it sees it. The dtype and shape are those of its first output. */
export interface Site<P> {
  readonly walk: Walk;
  readonly block: BlockBuilder;
  readonly node: Apply;
  readonly params: P;
  readonly dtype: DType;
  readonly shape: Sizes;
  /** What the int64 or bool scalar at this position among the inputs holds. */
  sizeAt(position: number): Size;
}

/** Adds a node's work to the block and gives its results. */
export type Rule<P> = (site: Site<P>, ...inputs: View[]) => View | readonly View[];

export type Rules = { readonly [N in OpName]?: Rule<ParamsOf<N>> };
