import type { Apply, NodeOf, OpName, Variable } from "@tensorloom/ir/internal";
import type { Index, IndexWriter } from "./indices.ts";
import type { Writer } from "./writer.ts";

/** What an op's code is written with. */
export interface KernelContext {
  readonly code: Writer;
  readonly indices: IndexWriter;
  /** One element of an operand, loaded or computed in place. Missing leading axes and axes of size 1 broadcast. */
  read(variable: Variable, at: readonly Index[]): string;
}

/** Writes the code for the element of a node's output at the given coordinates, and returns its expression. */
export type ElementRule<N = Apply> = (node: N, at: readonly Index[], kernel: KernelContext) => string;

export type ElementRules = { readonly [N in OpName]?: ElementRule<NodeOf<N>> };
