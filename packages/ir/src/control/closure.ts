import { Graph, isEffectful } from "../graph/graph.ts";
import { type Boundary, leavesOf, rebuild, toposort } from "../graph/traverse.ts";
import { isConstant, Variable } from "../graph/variable.ts";
import { certainNodes } from "./laziness.ts";

/** Nested graphs, and the outer variables to pass after their own arguments. */
export interface Closure {
  readonly graphs: readonly Graph[];
  readonly captured: readonly Variable[];
}

/** The variables that are older than all of these, and so depend on none of them. */
export function builtBefore(variables: readonly Variable[]): Boundary {
  const firstId = variables.reduce((least, variable) => Math.min(least, variable.id), Infinity);
  return { has: (variable) => variable.id < firstId };
}

/** As `rebuild`, but what lies at `outer` and beyond is kept without being visited. */
export function rebuildWithin(
  outputs: readonly Variable[],
  replacements: Iterable<readonly [Variable, Variable]>,
  outer: Boundary,
): Variable[] {
  return rebuild(outputs, [...leavesOf(outputs, outer).map((leaf) => [leaf, leaf] as const), ...replacements]);
}

/** Cuts graphs out at `outer`. Each takes `parameters`, then all that any of them captures; constants stay inside. */
export function cutOut(
  parameters: readonly Variable[],
  outputLists: readonly (readonly Variable[])[],
  outer: Boundary,
): Closure {
  const own = new Set(parameters);
  const captured = leavesOf(outputLists.flat(), outer).filter((leaf) => !own.has(leaf) && !isConstant(leaf));
  const graphs = outputLists.map((outputs) => {
    const standIns = captured.map((variable) => [variable, new Variable(variable.type, variable.name)] as const);
    return new Graph([...parameters, ...standIns.map(([, standIn]) => standIn)], rebuild(outputs, standIns));
  });
  return { graphs, captured };
}

/**
 * The function from the placeholders `parameters` to `outputs`, as a graph. Work that does not depend on them stays
 * outside and is captured, unless it is not `older` and is effectful or only needed in a branch.
 */
export function closeOver(
  parameters: readonly Variable[],
  outputs: readonly Variable[],
  older: Boundary = builtBefore(parameters),
): { graph: Graph; captured: readonly Variable[] } {
  const certain = new Set(certainNodes(outputs, older));
  const inner = new Set(parameters);
  for (const node of toposort(outputs, older)) {
    if (!certain.has(node) || isEffectful(node.op) || node.inputs.some((input) => inner.has(input))) {
      for (const output of node.outputs) inner.add(output);
    }
  }
  const { graphs, captured } = cutOut(parameters, [outputs], { has: (variable) => !inner.has(variable) });
  return { graph: graphs[0], captured };
}
