import {
  Apply,
  describeValue,
  GraphError,
  isConstant,
  isShared,
  isVariable,
  leavesOf,
  param,
  postorder,
  prim,
  rebuild,
  TensorType,
  type Type,
  traced,
  Variable,
} from "@tensorloom/ir/internal";
import { anyVariable, asVariable, type TensorLike } from "../core/operands.ts";
import { readOptions } from "../core/options.ts";
import { flatten, type Tree, unflatten } from "../core/tree.ts";
import type { Structure, Variables } from "./structure.ts";

/** Pairs of a variable and what takes its place, as an array or a `Map`. */
export type Replacements = Iterable<readonly [Variable, TensorLike]>;
type Pair = readonly [Variable, Variable];

/** The pairs, checked, with plain numbers in the dtype of the variable that they replace. */
export function replacementList(replacements: Replacements | undefined): Pair[] {
  const refuse = (got: unknown): never => {
    throw new GraphError(`replacements are [variable, value] pairs in an array or a Map, got ${describeValue(got)}`);
  };
  if (typeof replacements?.[Symbol.iterator] !== "function") return refuse(replacements);
  const seen = new Set<Variable>();
  return [...replacements].map((pair) => {
    if (!Array.isArray(pair) || pair.length !== 2 || !isVariable(pair[0])) return refuse(pair);
    const [target, value] = pair as [Variable, TensorLike];
    if (seen.has(target)) throw new GraphError(`${target} is replaced twice`);
    seen.add(target);
    return [target, isVariable(value) ? value : asVariable(value, target.type.dtype)];
  });
}

/** Throws if a replacement would have no effect. */
export function checkReached(outputs: readonly Variable[], pairs: readonly Pair[]): void {
  const ancestors = new Set(postorder(outputs, (variable) => variable.owner?.inputs ?? []));
  const stray = pairs.find(([target]) => !ancestors.has(target));
  if (stray) throw new GraphError(`${stray[0]} is not part of the graph, so it cannot be replaced`);
}

/** `value` with the type of `target`, checked at the call where only that can tell. */
export function standingFor(target: Variable, value: Variable): Variable {
  const type: Type = target.type;
  const fits = type instanceof TensorType ? type.intersect(value.type) : type.isSuper(value.type);
  if (!fits) throw new GraphError(`${target} cannot be given ${value.type}`);
  return prim.narrow(value, target.type);
}

export interface ReplaceOptions {
  /** Whether a variable that is not part of the graph is an error. It is by default. */
  readonly strict?: boolean;
}

/** The outputs with variables replaced, all at once. The given graph does not change. */
export const graphReplace = traced(
  "graphReplace",
  <const O extends Structure>(outputs: O, replacements: Replacements, options?: ReplaceOptions): Variables<O> => {
    const { strict = true } = readOptions(options, { strict: param.boolean });
    const { leaves, layout } = flatten(outputs as Tree<TensorLike>);
    const variables = leaves.map(anyVariable);
    const pairs = replacementList(replacements);
    if (strict) checkReached(variables, pairs);
    const typed = pairs.map(([target, value]): Pair => [target, standingFor(target, value)]);
    return unflatten(layout, rebuild(variables, typed)) as never;
  },
);

export interface CloneOptions {
  /** Makes new inputs too. Constants and shared variables are never copied. */
  readonly copyInputs?: boolean;
}

/** A copy of the outputs made of new nodes, and a map from each variable that was copied to its copy. */
export const cloneGraph = traced(
  "cloneGraph",
  <const O extends Structure>(outputs: O, options?: CloneOptions): [Variables<O>, Map<Variable, Variable>] => {
    const { copyInputs } = readOptions(options, { copyInputs: param.boolean });
    const { leaves, layout } = flatten(outputs as Tree<TensorLike>);
    const variables = leaves.map(anyVariable);
    const inputs = copyInputs ? leavesOf(variables).filter((leaf) => !isConstant(leaf) && !isShared(leaf)) : [];
    const copies = new Map(inputs.map((input) => [input, new Variable(input.type, input.name)]));
    const results = rebuild(variables, copies, (node, operands) => {
      const copy = new Apply(node.op, operands);
      for (const [i, output] of node.outputs.entries()) {
        copy.outputs[i].name = output.name;
        copies.set(output, copy.outputs[i]);
      }
      return copy.outputs;
    });
    return [unflatten(layout, results) as never, copies];
  },
);
