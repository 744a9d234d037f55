import { Graph, isEffectful } from "./graph.ts";
import { certainNodes } from "./laziness.ts";
import { type Boundary, leavesOf, rebuild, toposort } from "./traverse.ts";
import { isConstant, Variable } from "./variable.ts";

/** Nested graphs, and the outer variables to pass after their own arguments. */
export interface Closure {
  readonly graphs: readonly Graph[];
  readonly captured: readonly Variable[];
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
 * outside and is captured, unless it was built after them and is effectful or only needed in a branch.
 */
export function closeOver(
  parameters: readonly Variable[],
  outputs: readonly Variable[],
): { graph: Graph; captured: readonly Variable[] } {
  const firstId = parameters.reduce((least, parameter) => Math.min(least, parameter.id), Infinity);
  const older: Boundary = { has: (variable) => variable.id < firstId };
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
