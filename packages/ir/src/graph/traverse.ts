import { blame } from "../base/errors.ts";
import { withOrigin } from "../base/origin.ts";
import { Apply } from "./apply.ts";
import type { Variable } from "./variable.ts";
import { VariableMap } from "./variable-map.ts";

/** Everything reachable from `starts`, each item after its children. It does not recurse. */
export function postorder<T>(starts: Iterable<T>, childrenOf: (item: T) => readonly T[]): T[] {
  const order: T[] = [];
  const seen = new Set<T>();
  const stack = [{ item: undefined as T, children: [...starts] as readonly T[], next: 0 }];
  while (stack.length) {
    const top = stack[stack.length - 1];
    if (top.next === top.children.length) {
      stack.pop();
      if (stack.length) order.push(top.item);
      continue;
    }
    const item = top.children[top.next++];
    if (seen.has(item)) continue;
    seen.add(item);
    stack.push({ item, children: childrenOf(item), next: 0 });
  }
  return order;
}

/** Variables at which a walk stops. A `Set` or a `Map` will do; `has` must not itself walk the graph. */
export interface Boundary {
  has(variable: Variable): boolean;
}

let walksMade = 0;

/** The nodes that `outputs` need, each after the nodes that it needs. */
export function toposort(outputs: readonly Variable[], boundary?: Boundary): Apply[] {
  const walk = ++walksMade;
  const order: Apply[] = [];
  // The nodes that wait for their inputs, and where the walk of each level goes on.
  const path: Apply[] = [];
  const resumeAt: number[] = [];
  for (let variables = outputs, next = 0; ; ) {
    if (next < variables.length) {
      const variable = variables[next++];
      const node = variable.owner;
      if (!node || node.visit === walk || boundary?.has(variable)) continue;
      node.visit = walk;
      path.push(node);
      resumeAt.push(next);
      variables = node.inputs;
      next = 0;
    } else {
      if (!path.length) return order;
      order.push(path.pop() as Apply);
      variables = path.length ? path[path.length - 1].inputs : outputs;
      next = resumeAt.pop() as number;
    }
  }
}

/** Where the graph of `outputs` starts: inputs, constants, shared variables and the boundary, in order of use. */
export function leavesOf(outputs: readonly Variable[], boundary?: Boundary): Variable[] {
  const leaves = new Set<Variable>();
  const collect = (variables: readonly Variable[]): void => {
    for (const variable of variables) if (!variable.owner || boundary?.has(variable)) leaves.add(variable);
  };
  toposort(outputs, boundary).forEach((node) => void collect(node.inputs));
  collect(outputs);
  return [...leaves];
}

/** The outputs of `node` on other inputs, with its origin and names. The node itself serves if they are its own. */
export function reapply(node: Apply, inputs: readonly Variable[], op = node.op): readonly Variable[] {
  if (op === node.op && inputs.length === node.inputs.length && inputs.every((v, i) => v === node.inputs[i]))
    return node.outputs;
  const { outputs } = new Apply(op, inputs, node.origin);
  for (const output of outputs) output.name = node.outputs[output.index]?.name;
  return outputs;
}

/** Runs `build` so that its nodes and errors have the origin of `node`. */
export function onBehalfOf<T>(node: Apply, build: () => T): T {
  try {
    return withOrigin(node.origin, build);
  } catch (error) {
    throw blame(error, node.origin);
  }
}

/** Gives a node's new outputs from its new inputs, or `undefined` to keep its op. */
export type NodeMapper = (node: Apply, inputs: readonly Variable[]) => readonly Variable[] | undefined;

/** A copy of the graph of `outputs` with variables replaced and nodes mapped. Untouched parts are shared. */
export function rebuild(
  outputs: readonly Variable[],
  replacements: Iterable<readonly [Variable, Variable]> = [],
  mapNode?: NodeMapper,
): Variable[] {
  const image = new VariableMap<Variable>();
  for (const [variable, replacement] of replacements) {
    if (variable !== replacement || variable.owner || image.has(variable)) image.set(variable, replacement);
  }
  if (image.isEmpty && !mapNode) return [...outputs];
  const imageOf = (variable: Variable): Variable => image.get(variable) ?? variable;
  toposort(outputs, image.isEmpty ? undefined : image).forEach((node) => {
    const inputs = image.isEmpty ? node.inputs : node.inputs.map(imageOf);
    const results = (mapNode && onBehalfOf(node, () => mapNode(node, inputs))) ?? reapply(node, inputs);
    if (results === node.outputs) return;
    for (const output of node.outputs) if (!image.has(output)) image.set(output, results[output.index]);
  });
  return outputs.map(imageOf);
}

/** The decomposition of a composite node, on its own inputs unless others are given. */
export function decompose(node: Apply, inputs = node.inputs): readonly Variable[] | undefined {
  const { def, params } = node.op;
  return onBehalfOf(node, () => def.decompose?.(inputs, params));
}
