import type { Apply, DType, OpName, ParamsOf, Requirements, Variable } from "@tensorloom/ir/internal";
import type { Scope } from "./scope.ts";
import type { Value } from "./value.ts";

/** The node being written. */
export interface Site<P> {
  readonly node: Apply;
  readonly params: P;
  readonly scope: Scope;
}

/** Writes a node as ONNX operators. */
export type Emit<P> = (inputs: readonly Value[], site: Site<P>) => Value | readonly Value[];

export interface Rule<P> {
  readonly emit: Emit<P>;
  /** The working dtypes that it covers; all by default. A composite op is decomposed for the others. */
  readonly dtypes?: readonly DType[];
  /** Whether it covers this node; every one by default. */
  readonly when?: (node: Apply, params: P) => boolean;
  /** What the op's shape rule requires, but the operators that it becomes would let pass. */
  readonly enforces?: readonly (keyof Requirements)[];
}

export type Rules = { readonly [N in OpName]?: Rule<ParamsOf<N>> | Emit<ParamsOf<N>> };

/**
 * Writes a node as an expression in other ops of ours.
 * @__NO_SIDE_EFFECTS__
 */
export function expressed<P>(build: (inputs: readonly Variable[], params: P) => Variable): Emit<P> {
  return (_, { node, params, scope }) => scope.value(build(node.inputs, params));
}

/**
 * Writes a node as the operator that means the same.
 * @__NO_SIDE_EFFECTS__
 */
export function native(opType: string): Emit<unknown> {
  return (inputs, { node, scope }) => scope.writer.op(opType, inputs, {}, node.outputs[0].type.dtype);
}
