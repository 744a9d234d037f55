import { applyAll } from "../apply.ts";
import { cutOut } from "../closure.ts";
import { GraphError } from "../errors.ts";
import { type Graph, mapGraphs, withOutputs } from "../graph.ts";
import { BranchBudget, certainSteps } from "../laziness.ts";
import { LIMITS } from "../limits.ts";
import { isOp } from "../ops/catalog.ts";
import { branchesOf, controlOps } from "../ops/control.ts";
import { onBehalfOf, reapply, toposort } from "../traverse.ts";
import type { Variable } from "../variable.ts";

/** Turns each `ifelse` into a `cond` whose graphs hold the work that only a branch needs. */
export function nestBranches(outputs: readonly Variable[], depth = 0, outer?: BranchBudget): Variable[] {
  if (depth > LIMITS.nesting) throw new GraphError(`loops and branches nest at most ${LIMITS.nesting} deep`);
  const nested = (graph: Graph): Graph => withOutputs(graph, nestBranches(graph.outputs, depth + 1));
  const steps = certainSteps(outputs);
  let budget = outer;
  budget?.spend(steps.length);
  const branch = (graph: Graph): Graph => {
    budget ??= new BranchBudget(toposort(outputs).length);
    return withOutputs(graph, nestBranches(graph.outputs, depth + 1, budget));
  };
  const image = new Map<Variable, Variable>();
  const imageOf = (variable: Variable): Variable => image.get(variable) ?? variable;
  for (const step of steps) {
    const [node] = step;
    const results = onBehalfOf(node, () => {
      if (!isOp(node, "ifelse")) return reapply(node, node.inputs.map(imageOf), mapGraphs(node.op, nested));
      const branches = [0, 1].map((side) => step.flatMap((choice) => branchesOf(choice.inputs)[side]));
      const { graphs, captured } = cutOut([], branches, image);
      const [whenTrue, whenFalse] = graphs.map(branch);
      return applyAll(controlOps.cond, [node.inputs[0], ...captured].map(imageOf), { whenTrue, whenFalse });
    });
    for (const [i, output] of step.flatMap((each) => each.outputs).entries()) image.set(output, results[i]);
  }
  return outputs.map(imageOf);
}
