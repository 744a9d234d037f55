import { GraphError } from "../base/errors.ts";
import { LIMITS } from "../base/limits.ts";
import { isOp } from "../catalog/ops.ts";
import { cutOut } from "../control/closure.ts";
import { controlOps } from "../control/control-ops.ts";
import { branchWorkLimit, certainSteps, valuesByBranch } from "../control/laziness.ts";
import type { Apply } from "../graph/apply.ts";
import { applyAll } from "../graph/apply.ts";
import { type Graph, graphsOf, isEffectful, mapGraphs, withOutputs } from "../graph/graph.ts";
import { onBehalfOf, reapply, toposort } from "../graph/traverse.ts";
import type { Variable } from "../graph/variable.ts";

/** Whether the branches can be nested within `levels`, without copying more than `work` nodes. */
function canNest(outputs: readonly Variable[], levels: number, work: number): boolean {
  const enclosing = new Set<Variable>();
  let left = work;
  const fits = (values: readonly Variable[], depth: number): boolean => {
    const steps = certainSteps(values, enclosing);
    left -= steps.length + 1;
    if (left < 0 || depth > levels) return false;
    const own = steps.flat().flatMap((node) => node.outputs);
    for (const variable of own) enclosing.add(variable);
    const choices = steps.filter(([node]) => isOp(node, "ifelse"));
    const allFit = choices.every((step) => valuesByBranch(step).every((branch) => fits(branch, depth + 1)));
    for (const variable of own) enclosing.delete(variable);
    return allFit;
  };
  return fits(outputs, 0);
}

function nest(outputs: readonly Variable[], steps: readonly (readonly Apply[])[], depth: number): Variable[] {
  const inner = (graph: Graph): Graph => withOutputs(graph, nestBranches(graph.outputs, depth + 1));
  const branch = (graph: Graph): Graph =>
    withOutputs(graph, nest(graph.outputs, certainSteps(graph.outputs), depth + 1));
  const image = new Map<Variable, Variable>();
  const imageOf = (variable: Variable): Variable => image.get(variable) ?? variable;
  for (const step of steps) {
    const [node] = step;
    const results = onBehalfOf(node, () => {
      if (!isOp(node, "ifelse")) return reapply(node, node.inputs.map(imageOf), mapGraphs(node.op, inner));
      const { graphs, captured } = cutOut([], valuesByBranch(step), image);
      const [whenTrue, whenFalse] = graphs.map(branch);
      return applyAll(controlOps.cond, [node.inputs[0], ...captured].map(imageOf), { whenTrue, whenFalse });
    });
    for (const [i, output] of step.flatMap((each) => each.outputs).entries()) image.set(output, results[i]);
  }
  return outputs.map(imageOf);
}

/**
 * Turns each `ifelse` into a `cond` whose graphs hold the work that only a branch needs. Where that would nest too deep
 * or copy too much, both sides of every branch are computed, which gives the same values.
 */
export function nestBranches(outputs: readonly Variable[], depth = 0): Variable[] {
  const nodes = toposort(outputs);
  if (!nodes.some((node) => isOp(node, "ifelse") || (!isOp(node, "fused") && graphsOf(node.op).length)))
    return [...outputs];
  const isLazy = nodes.some((node) => isOp(node, "ifelse"));
  if (isLazy && canNest(outputs, LIMITS.nesting - depth - 1, branchWorkLimit(nodes.length))) {
    return nest(outputs, certainSteps(outputs), depth);
  }
  const certain = new Set(isLazy ? certainSteps(outputs).flat() : nodes);
  const effect = nodes.find((node) => isEffectful(node.op) && !certain.has(node));
  if (effect) {
    const why = `branches nest too deep, or share too much, for ${effect.op.name} to run only when it is needed`;
    throw new GraphError(why).at(effect.origin);
  }
  return nest(
    outputs,
    nodes.map((node) => [node]),
    depth,
  );
}
