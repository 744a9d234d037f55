import { isComplex, type OpName, type ParamsOf, prim, type Variable } from "@tensorloom/ir/internal";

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
 * output. Both modes use it; broadcasting is taken care of. On complex numbers the op must be holomorphic.
 */
export interface PartialsRule {
  readonly partials: readonly (((d: Variable, ...values: Variable[]) => Variable) | undefined)[];
  /** The rule for complex inputs, if the op is not holomorphic. */
  readonly complex?: PullbackRule<unknown>;
}

/** The tangents of a node's outputs from those of its inputs, at least one of which is given. */
export type Pushforward<P> = (node: NodeView<P>, tangents: Derivatives) => Derivatives;

/** Any op. */
export interface PullbackRule<P> {
  /** The cotangents of the inputs from those of the outputs, at least one of which is given. */
  vjp(node: NodeView<P>, cotangents: Derivatives, wanted: readonly boolean[]): readonly Lazy[];
  /**
   * `"linear"` in all float inputs together, `"bilinear"` in each of the first two, or a rule.
   * By default it is the transpose of `vjp`.
   */
  readonly jvp?: "linear" | "bilinear" | Pushforward<P>;
}

/**
 * `"flat"`: the derivative is zero wherever it exists.
 * `"decompose"`: the derivative is that of the op's decomposition.
 */
export type Rule<P> = PartialsRule | PullbackRule<P> | "flat" | "decompose";

/** For a rule that differentiates a graph of its own. The sweeps look rules up, so rules are handed them. */
export interface Sweeps {
  pullBack(outputs: readonly Variable[], cotangents: Derivatives, wrt: readonly Variable[]): Derivatives;
  pushThroughTranspose<P>(node: NodeView<P>, rule: PullbackRule<P>, tangents: Derivatives): Derivatives;
}

export type RuleTable = { readonly [N in OpName]?: Rule<ParamsOf<N>> };

type SingleOutput<P> = (g: Variable, inputs: readonly Variable[], params: P, output: Variable) => Lazy[];

/**
 * The rule of an op with one output.
 * @__NO_SIDE_EFFECTS__
 */
export function pullback<P>(vjp: SingleOutput<P>, jvp?: PullbackRule<P>["jvp"]): PullbackRule<P> {
  return { vjp: ({ inputs, outputs, params }, [g]) => vjp(g as Variable, inputs, params, outputs[0]), jvp };
}

/**
 * The rule of a linear op, from its adjoint.
 * @__NO_SIDE_EFFECTS__
 */
export function linear<P>(adjoint: SingleOutput<P>): PullbackRule<P> {
  return pullback(adjoint, "linear");
}

/** The complex conjugate of anything; a real variable is its own. */
export function conjugate(x: Variable): Variable {
  return isComplex(x.type.dtype) ? prim.conj(x) : x;
}

/** The sum of the derivatives that are there. */
export function total(parts: Derivatives): Variable | undefined {
  return parts.reduce((sum, part) => (sum && part ? prim.add(sum, part) : (sum ?? part)), undefined);
}
