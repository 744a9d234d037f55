import {
  describeValue,
  expand,
  GraphError,
  isConstant,
  isShared,
  isVariable,
  leavesOf,
  Program,
  param,
  prim,
  rebuild,
  type SharedVariable,
  TensorType,
  type Type,
  type Update,
  Variable,
} from "@tensorloom/ir/internal";
import { Composite, partsOf } from "../core/composite.ts";
import { asVariable, type TensorLike } from "../core/operands.ts";
import type { LabeledArray } from "../values/labeled-array.ts";
import type { SparseArray } from "../values/sparse-array.ts";
import type { Input } from "./input.ts";
import { leafPaths, type Signature, signatureMetadata } from "./signature.ts";

type CompositeValue = SparseArray | LabeledArray;

/** Pairs of a variable and what takes its place, as an array or a `Map`. */
export type Pairs<K> = Iterable<readonly [K | Composite, TensorLike | Variable<Type> | Composite | CompositeValue]>;

export interface GraphOptions {
  /** The new value of each shared variable. All take effect together, when a call succeeds. */
  readonly updates?: Pairs<SharedVariable>;
  /** Substitutions, made everywhere in the outputs and the updates. */
  readonly givens?: Pairs<Variable<Type>>;
  /** Leaves out the default updates of all shared variables, or of those listed. This freezes random draws. */
  readonly noDefaultUpdates?: boolean | readonly SharedVariable[];
  /** For errors, profiles and saved files. */
  readonly name?: string;
}

export const pairsSpec = param.spec(
  "an array or a Map of [variable, value] pairs",
  (value) => typeof value === "object" && value !== null && Symbol.iterator in value,
);

export const GRAPH_OPTIONS = {
  updates: pairsSpec,
  givens: pairsSpec,
  noDefaultUpdates: param.spec(
    "true, false or a list of shared variables",
    (value) => typeof value === "boolean" || (Array.isArray(value) && value.every(isShared)),
  ),
  name: param.text,
};

type Pair = readonly [Variable, Variable];

/** `given` as a variable that can stand for `target`. */
function standIn(target: Variable, given: unknown, what: string): Variable {
  const type: Type = target.type;
  if (given instanceof Composite || given === undefined)
    throw new GraphError(`${what}: ${target} cannot be given ${given}`);
  if (!isVariable(given) && !(type instanceof TensorType)) return type.makeConstant(given) as unknown as Variable;
  const value = isVariable(given) ? given : asVariable(given as TensorLike, target.type.dtype);
  if (type instanceof TensorType ? type.intersect(value.type) : type.isSuper(value.type))
    return prim.narrow(value, type);
  const hint = value.type.dtype !== target.type.dtype && value.ndim === target.ndim ? "; cast it first" : "";
  throw new GraphError(`${what}: ${target} cannot be given ${value.type}${hint}`);
}

function densePairs(pairs: Iterable<unknown> = [], what: string): Pair[] {
  return [...pairs].flatMap((pair) => {
    if (!Array.isArray(pair) || pair.length !== 2 || !(isVariable(pair[0]) || pair[0] instanceof Composite)) {
      throw new GraphError(`${what} are [variable, value] pairs, got ${describeValue(pair)}`);
    }
    const values = pair[0] instanceof Composite ? pair[0].partsFor(pair[1]) : [pair[1]];
    return partsOf(pair[0]).map((target, i): Pair => [target, standIn(target, values[i], what)]);
  });
}

/** Each dense input with its placeholder. A computed variable can be an input too: the graph is cut there. */
function placeholders(inputs: readonly Input[]): Pair[] {
  return inputs.flatMap(({ variable, options }) =>
    partsOf(variable).map((part, i): Pair => {
      if (isShared(part)) throw new GraphError(`${part} is shared, so it cannot be an input; replace it with givens`);
      if (isConstant(part)) throw new GraphError(`${part} is a constant, so it cannot be an input`);
      const name = partName(variable, options.name ?? variable.name, i);
      return [part, part.owner || name !== part.name ? new Variable(part.type, name) : part];
    }),
  );
}

function partName(whole: Variable | Composite, name: string | undefined, part: number): string | undefined {
  return whole instanceof Composite && name !== undefined ? name + whole.kind.suffixes[part] : name;
}

function substitutionsFor(cuts: readonly Pair[], givens: readonly Pair[]): Pair[] {
  const roles = new Map<Variable, string>();
  for (const [i, [variable]] of [...cuts, ...givens].entries()) {
    const role = i < cuts.length ? "inputs" : "givens";
    const earlier = roles.get(variable);
    if (earlier === role) throw new GraphError(`${variable} is listed twice in the ${role}`);
    if (earlier) throw new GraphError(`${variable} is both an input and replaced by givens`);
    roles.set(variable, role);
  }
  const values = rebuild(
    givens.map(([, value]) => value),
    cuts,
  );
  return [...cuts, ...givens.map(([target], i): Pair => [target, values[i]])];
}

/** The program that the user described, before any rewriting. */
export function assemble(
  inputs: readonly Input[],
  outputs: readonly (Variable | Composite)[],
  signature: Signature,
  { updates, givens, noDefaultUpdates = false, name }: GraphOptions,
): Program {
  const cuts = placeholders(inputs);
  const substitutions = substitutionsFor(cuts, densePairs(givens, "givens"));
  const explicit = densePairs(updates, "updates");
  const targets = explicit.map(([target]) => target);
  const settled = new Set<Variable>([...targets, ...(Array.isArray(noDefaultUpdates) ? noDefaultUpdates : [])]);
  let wanted = rebuild([...outputs.flatMap(partsOf), ...explicit.map(([, value]) => value)], substitutions);
  const count = wanted.length - targets.length;
  // A default update may bring in further shared variables that have their own.
  for (let fresh = wanted; noDefaultUpdates !== true && fresh.length; wanted = wanted.concat(fresh)) {
    const found = leavesOf(fresh)
      .filter(isShared)
      .filter((variable) => variable.defaultUpdate && !settled.has(variable));
    for (const variable of found) {
      settled.add(variable);
      targets.push(variable);
    }
    const defaults = found.map((variable) => standIn(variable, variable.defaultUpdate, "the default update"));
    fresh = rebuild(defaults, substitutions);
  }

  const results = expand(wanted, (node) => !node.op.def.transient);
  const paths = leafPaths(signature.layout);
  return new Program({
    name,
    inputs: cuts.map(([, placeholder]) => placeholder),
    outputs: results.slice(0, count),
    updates: targets.map((target, i): Update => [target as SharedVariable, results[count + i]]),
    defaults: inputs.flatMap(({ defaults }) => defaults),
    outputNames: outputs.flatMap((output, i) =>
      partsOf(output).map((_, part) => partName(output, paths[i] ?? ownName(output), part)),
    ),
    metadata: signatureMetadata(signature),
  });
}

/** An input or shared variable that is passed through keeps its name for itself. */
function ownName(output: Variable | Composite): string | undefined {
  return partsOf(output).some((part) => part.owner) ? output.name : undefined;
}
