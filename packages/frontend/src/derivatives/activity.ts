import {
  type Apply,
  type Boundary,
  branchesOf,
  builtBefore,
  type Graph,
  isInexact,
  isOp,
  type ScanParams,
  TensorType,
  toposort,
  type Variable,
} from "@tensorloom/ir/internal";
import { findRule } from "./find-rule.ts";

/** Whether a derivative can pass through the variable. For a custom type that is up to its ops. */
export const isContinuous = ({ type }: Variable): boolean => !(type instanceof TensorType) || isInexact(type.dtype);

/** The variables on the way to `outputs` that vary smoothly with `sources`, and the sources themselves. */
export function activeVariables(outputs: readonly Variable[], sources: readonly Variable[]): Set<Variable> {
  const active = new Set(sources);
  for (const node of toposort(outputs, builtBefore(sources))) {
    const inputs = node.inputs.map((input) => active.has(input));
    if (!inputs.includes(true)) continue;
    const reached = activeOutputs(node, inputs);
    for (const [i, output] of node.outputs.entries()) if (reached[i] && isContinuous(output)) active.add(output);
  }
  return active;
}

/** Stops a walk at the variables that are not among `active`. */
export const outside = (active: ReadonlySet<Variable>): Boundary => ({ has: (variable) => !active.has(variable) });

function activeOutputs(node: Apply, inputs: readonly boolean[]): readonly boolean[] {
  if (isOp(node, "ifelse")) {
    const [whenTrue, whenFalse] = branchesOf(inputs);
    return whenTrue.map((isActive, i) => isActive || whenFalse[i]);
  }
  if (isOp(node, "scan")) {
    const { params } = node.op;
    const settled = activeInLoop(params, inputs.slice(2));
    return [...settled.slice(0, params.carries), ...activeThrough(params.body, settled).slice(params.carries)];
  }
  const isFlat = findRule(node) === "flat";
  return node.outputs.map(() => !isFlat);
}

// Nested loops ask the same question once for each round of each loop around them.
const answers = new WeakMap<Graph, Map<string, readonly boolean[]>>();

function activeThrough(graph: Graph, inputs: readonly boolean[]): readonly boolean[] {
  const known = answers.get(graph) ?? new Map<string, readonly boolean[]>();
  const key = inputs.map(Number).join("");
  if (!known.has(key)) {
    const active = activeVariables(graph.outputs, selected(graph.inputs, inputs));
    const outputs = graph.outputs.map((output) => active.has(output));
    answers.set(graph, known.set(key, outputs));
  }
  return known.get(key) as readonly boolean[];
}

/** Which inputs of a loop's body are active at some step, given which are at the first. */
export function activeInLoop({ body, carries }: ScanParams, first: readonly boolean[]): readonly boolean[] {
  for (let inputs = first; ; ) {
    const outputs = activeThrough(body, inputs);
    const next = inputs.map((isActive, i) => isActive || (i < carries && outputs[i]));
    if (next.every((isActive, i) => isActive === inputs[i])) return inputs;
    inputs = next;
  }
}

/** The items whose flag is set. */
export function selected<T>(items: readonly T[], flags: readonly unknown[]): T[] {
  return items.filter((_, i) => flags[i]);
}

/** Undoes `selected`: the items in turn where a flag is set, and `undefined` elsewhere. */
export function spread<T>(items: readonly T[], flags: readonly unknown[]): (T | undefined)[] {
  let next = 0;
  return flags.map((flag) => (flag ? items[next++] : undefined));
}
