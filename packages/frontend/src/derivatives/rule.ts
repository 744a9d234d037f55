import type { OpName, ParamsOf, Variable } from "@tensorloom/ir";

/** What a rule is told about the node that it differentiates. */
export interface NodeView<P> {
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  readonly params: P;
}

/** A derivative for each of some variables. `undefined` is a zero that was never built. */
export type Derivatives = readonly (Variable | undefined)[];

/** Builds one derivative, and is called only if that one is wanted. */
export type Lazy = (() => Variable | undefined) | undefined;

/**
 * An elementwise op. For each input: `d` times the partial derivative in that input, given the inputs and then the
 * output. Both modes use it; broadcasting is taken care of.
 */
export interface PartialsRule {
  readonly partials: readonly (((d: Variable, ...values: Variable[]) => Variable) | undefined)[];
}

/** Any op: the cotangents of its inputs from those of its outputs, at least one of which is given. */
export interface PullbackRule<P> {
  vjp(node: NodeView<P>, cotangents: Derivatives): readonly Lazy[];
}

/**
 * `"flat"`: the derivative is zero wherever it exists.
 * `"decompose"`: the derivative is that of the op's decomposition.
 */
export type Rule<P> = PartialsRule | PullbackRule<P> | "flat" | "decompose";

export type RuleTable = { readonly [N in OpName]?: Rule<ParamsOf<N>> };

/** The rule of an op with one output. */
export function pullback<P>(
  vjp: (g: Variable, inputs: readonly Variable[], params: P, output: Variable) => Lazy[],
): Rule<P> {
  return { vjp: ({ inputs, outputs, params }, [g]) => vjp(g as Variable, inputs, params, outputs[0]) };
}
