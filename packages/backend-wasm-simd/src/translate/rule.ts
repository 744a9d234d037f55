import type { Apply, DType, OpName, ParamsOf, Shape } from "@tensorloom/ir/internal";
import type { BlockBuilder } from "../block-builder.ts";
import type { View } from "../plan/view.ts";

/** A node, as the rule that translates it sees it. The dtype and shape are those of its first output. */
export interface Site<P> {
  readonly block: BlockBuilder;
  readonly node: Apply;
  readonly params: P;
  readonly dtype: DType;
  readonly shape: Shape;
}

/** Adds a node's work to the block and gives its results. With `undefined`, its decomposition is translated instead. */
export type Rule<P> = (site: Site<P>, ...inputs: View[]) => View | readonly View[] | undefined;

export type Rules = { readonly [N in OpName]?: Rule<ParamsOf<N>> };
