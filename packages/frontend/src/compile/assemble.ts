import {
  describeValue,
  expand,
  GraphError,
  isShared,
  isVariable,
  leavesOf,
  Program,
  prim,
  rebuild,
  type SharedVariable,
  type Update,
  Variable,
} from "@tensorloom/ir";
import { asVariable, type TensorLike } from "../core/operands.ts";

/** Pairs of a variable and what takes its place, as an array or a `Map`. */
export type Pairs<K> = Iterable<readonly [K, TensorLike]>;

export interface GraphOptions {
  /** The new value of each shared variable. All take effect together, when a call succeeds. */
  readonly updates?: Pairs<SharedVariable>;
  /** Substitutions, made everywhere in the outputs and the updates. */
  readonly givens?: Pairs<Variable>;
  /** Leaves out the default updates of all shared variables, or of those listed. This freezes random draws. */
  readonly noDefaultUpdates?: boolean | readonly SharedVariable[];
  readonly name?: string;
}

/** Checks that each value can stand for its variable. */
function typedPairs<K extends Variable>(pairs: Pairs<K>, what: string): [K, Variable][] {
  return [...pairs].map((pair) => {
    if (!Array.isArray(pair) || pair.length !== 2 || !isVariable(pair[0])) {
      throw new GraphError(`${what} are [variable, value] pairs, got ${describeValue(pair)}`);
    }
    const [target, given] = pair as [K, TensorLike];
    const value = isVariable(given) ? given : asVariable(given, target.type.dtype);
    if (!target.type.inSameClass(value.type)) throw new GraphError(`${what}: ${target} cannot be given ${value.type}`);
    return [target, prim.narrow(value, target.type)];
  });
}

/** The program that the user described, before any rewriting. */
export function assemble(inputs: readonly Variable[], outputs: readonly Variable[], options: GraphOptions): Program {
  const { noDefaultUpdates = false, name } = options;
  // A computed variable can be an input too: the graph is cut there.
  const placeholders = inputs.map((input) => (input.owner ? new Variable(input.type, input.name) : input));
  const cuts = inputs.map((input, i) => [input, placeholders[i]] as const);
  const givens = typedPairs(options.givens ?? [], "givens");
  const clash = givens.find(([target]) => inputs.includes(target));
  if (clash) throw new GraphError(`${clash[0]} is both an input and replaced by givens`);
  const values = rebuild(
    givens.map(([, value]) => value),
    cuts,
  );
  const substitutions = [...cuts, ...givens.map(([target], i) => [target, values[i]] as const)];

  const updates = typedPairs(options.updates ?? [], "updates");
  const targets = updates.map(([target]) => target);
  const settled = new Set<Variable>([...targets, ...(Array.isArray(noDefaultUpdates) ? noDefaultUpdates : [])]);
  const wanted = [...outputs, ...updates.map(([, value]) => value)];
  // A default update may bring in further shared variables that have their own.
  for (let fresh = rebuild(wanted, substitutions); noDefaultUpdates !== true && fresh.length; ) {
    const found = leavesOf(fresh)
      .filter(isShared)
      .filter((variable) => variable.defaultUpdate && !settled.has(variable));
    const defaults = found.map((variable) => prim.narrow(variable.defaultUpdate as Variable, variable.type));
    for (const variable of found) settled.add(variable);
    targets.push(...found);
    wanted.push(...defaults);
    fresh = rebuild(defaults, substitutions);
  }

  const results = expand(rebuild(wanted, substitutions), (node) => !node.op.def.transient);
  return new Program({
    name,
    inputs: placeholders,
    outputs: results.slice(0, outputs.length),
    updates: targets.map((target, i): Update => [target, results[outputs.length + i]]),
  });
}
