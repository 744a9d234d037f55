import { Apply } from "./apply.ts";
import { blame } from "./errors.ts";
import { withOrigin } from "./origin.ts";
import type { Variable } from "./variable.ts";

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

/** Variables at which a walk stops. A `Set` or a `Map` will do. */
export interface Boundary {
  has(variable: Variable): boolean;
}

/** The nodes that `outputs` need, each after the nodes that it needs. */
export function toposort(outputs: readonly Variable[], boundary?: Boundary): Apply[] {
  const ownersOf = (variables: readonly Variable[]): Apply[] => {
    const owners: Apply[] = [];
    for (const variable of variables) if (variable.owner && !boundary?.has(variable)) owners.push(variable.owner);
    return owners;
  };
  return postorder(ownersOf(outputs), (node) => ownersOf(node.inputs));
}

/** Where the graph of `outputs` starts: inputs, constants, shared variables and the boundary, in order of use. */
export function leavesOf(outputs: readonly Variable[], boundary?: Boundary): Variable[] {
  const leaves = new Set<Variable>();
  const collect = (variables: readonly Variable[]): void => {
    for (const variable of variables) if (!variable.owner || boundary?.has(variable)) leaves.add(variable);
  };
  for (const node of toposort(outputs, boundary)) collect(node.inputs);
  collect(outputs);
  return [...leaves];
}

/** The outputs of `node` on other inputs, with its origin and names. The node itself serves if they are its own. */
export function reapply(node: Apply, inputs: readonly Variable[], op = node.op): readonly Variable[] {
  if (op === node.op && inputs.every((input, i) => input === node.inputs[i])) return node.outputs;
  const { outputs } = new Apply(op, inputs, node.origin);
  for (const [i, output] of outputs.entries()) output.name = node.outputs[i]?.name;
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
  const image = new Map(replacements);
  const imageOf = (variable: Variable): Variable => image.get(variable) ?? variable;
  for (const node of toposort(outputs, image)) {
    const inputs = node.inputs.map(imageOf);
    const results = (mapNode && onBehalfOf(node, () => mapNode(node, inputs))) ?? reapply(node, inputs);
    if (results === node.outputs) continue;
    for (const [i, output] of node.outputs.entries()) if (!image.has(output)) image.set(output, results[i]);
  }
  return outputs.map(imageOf);
}

/** The decomposition of a composite node, on its own inputs unless others are given. */
export function decompose(node: Apply, inputs = node.inputs): readonly Variable[] | undefined {
  const { def, params } = node.op;
  return onBehalfOf(node, () => def.decompose?.(inputs, params));
}
