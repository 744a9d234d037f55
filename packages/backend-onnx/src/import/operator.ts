import type { Extent, NDArray, Variable } from "@tensorloom/ir/internal";
import type { GraphProto, TensorProto } from "onnx-buf";
import type { AttributeSpecs } from "./attributes.ts";

/** What an operator may ask about its node and its model. */
export interface Context {
  readonly opset: number;
  /** How many outputs the node lists. */
  readonly outputCount: number;
  /** The elements of a short integer tensor, as sizes: numbers where the model fixes them. */
  sizes(vector: Variable): Extent[];
  /** The elements of a tensor, if the model fixes them. */
  known(variable: Variable): number[] | undefined;
  /** As `known`, for an operand that cannot be left to the call. */
  fixed(variable: Variable, what: string): number[];
  tensor(proto: TensorProto): NDArray;
  /** The outputs of a nested graph on these arguments. */
  inline(graph: GraphProto, args: readonly Variable[]): Variable[];
}

/** An optional input that the node leaves out is `undefined`; builders must test for those. */
export type Build<A> = (inputs: readonly Variable[], attributes: A, context: Context) => Variable | readonly Variable[];

/** How many inputs there are: exactly, or the required number and the most. */
export type Arity = number | readonly [required: number, most: number];

export interface Operator<A = never> {
  readonly arity: Arity | ((opset: number) => Arity);
  readonly attributes: AttributeSpecs<A>;
  readonly build: Build<A>;
  /** Earlier opsets lack the operator or give it another meaning. */
  readonly since?: number;
}

/** An operator whose attribute types are forgotten. */
export type AnyOperator = Operator<Record<string, unknown>>;
export type Operators = Readonly<Record<string, AnyOperator>>;

/** @__NO_SIDE_EFFECTS__ */
export function operator<A>(arity: Operator["arity"], attributes: AttributeSpecs<A>, build: Build<A>): AnyOperator {
  return { arity, attributes, build } as AnyOperator;
}

/** @__NO_SIDE_EFFECTS__ */
export function fromOpset(since: number, definition: AnyOperator): AnyOperator {
  return { ...definition, since };
}

/** The arity of an operator that gained inputs in some opset. */
export const arityFrom =
  (opset: number, after: Arity, before: Arity) =>
  (current: number): Arity =>
    current >= opset ? after : before;
