import {
  type Apply,
  checkOptions,
  describeValue,
  type Extent,
  type NDArray,
  type NodeOf,
  OPS,
  type OpDef,
  type OpName,
  param,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import type { MutableGraph } from "./mutable-graph.ts";

/** In the order in which they run. */
export const PHASES = ["merge", "canonicalize", "stabilize", "specialize", "fuse"] as const;
export type Phase = (typeof PHASES)[number];

/** Computes a node whose inputs are all constants. */
export type Evaluator = (node: Apply) => readonly NDArray[];

/** What a rule may ask about the graph around its node. */
export interface RuleContext {
  /** Sizes that are `===` are equal in every call. */
  shapeOf(variable: Variable): readonly Extent[];
  /** The size that an int64 scalar holds. */
  sizeIn(variable: Variable): Extent;
  /** An int64 scalar that holds the size. */
  sizeVariable(size: Extent): Variable;
  /** `value`, broadcast to the shape of `model` unless it provably has that shape. */
  broadcastLike(value: Variable, model: Variable): Variable;
  /** Whether one node alone reads the value. It is an estimate: let it decide what pays, never what is right. */
  isUsedOnce(variable: Variable): boolean;
  /** The first node met that applies an equal op to equal inputs, which may be `node` itself. */
  twinOf(node: Apply): Apply;
  readonly evaluate: Evaluator | undefined;
}

export interface RuleOptions {
  /** "canonicalize" by default. */
  readonly phase?: Phase;
  /** Words by which a query can pick the rule. One tagged "unsafe" is picked only by that tag or by its name. */
  readonly tags?: readonly string[];
}

interface Named extends Required<RuleOptions> {
  readonly name: string;
}

/** What takes the place of a node's outputs. Anything falsy leaves the node alone. */
export type Rewritten = Variable | readonly Variable[] | undefined | false;

/** A rule that looks at one node and what lies above it. */
export interface NodeRule extends Named {
  /** Whether the rule is tried on nodes of this op. */
  tracks(def: OpDef): boolean;
  apply(node: Apply, context: RuleContext): Rewritten;
}

/** A rule that looks at a whole graph, and changes it with `graph.replace`. */
export interface GraphPass extends Named {
  run(graph: MutableGraph, context: RuleContext): void;
}

export type Rule = NodeRule | GraphPass;

export const RULE_SPECS = { phase: param.oneOf(...PHASES), tags: param.listOf(param.text) };

function named(name: string, body: unknown, options: RuleOptions): Named {
  if (typeof name !== "string" || !name) throw new ValueError(`a rule needs a name, got ${describeValue(name)}`);
  const owner = `rule "${name}"`;
  if (typeof body !== "function") throw new ValueError(`${owner}: expected a function, got ${describeValue(body)}`);
  checkOptions(options, RULE_SPECS, { owner });
  const { phase = "canonicalize", tags = [] } = options;
  return { name, phase, tags };
}

/** Whether `def` is the op of this name. The name of a built-in op never stands for a custom one. */
export function isNamed(def: OpDef, name: string): boolean {
  return def.name === name && (!Object.hasOwn(OPS, name) || (OPS[name as OpName] as unknown) === def);
}

/**
 * A rule written as a function of a node. `ops` are the names of the ops it is tried on, or a test of an op's record.
 * @__NO_SIDE_EFFECTS__
 */
export function nodeRule<const N extends string = string>(
  name: string,
  ops: readonly N[] | ((def: OpDef) => boolean),
  apply: (node: [N] extends [OpName] ? NodeOf<N> : Apply, context: RuleContext) => Rewritten,
  options: RuleOptions = {},
): NodeRule {
  if (typeof ops !== "function" && !Array.isArray(ops)) {
    throw new ValueError(`rule "${name}": expected a list of op names, got ${describeValue(ops)}`);
  }
  const tracks = typeof ops === "function" ? ops : (def: OpDef): boolean => ops.some((op) => isNamed(def, op));
  return { ...named(name, apply, options), tracks, apply: apply as NodeRule["apply"] };
}

/**
 * A rule written as a function of the whole graph. It is run on each nested graph too.
 * @__NO_SIDE_EFFECTS__
 */
export function graphPass(name: string, run: GraphPass["run"], options: RuleOptions = {}): GraphPass {
  return { ...named(name, run, options), run };
}
