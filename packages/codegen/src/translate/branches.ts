import { type Graph, isOp, type Variable } from "@tensorloom/ir/internal";
import type { BranchSizes } from "../shapes/index.ts";
import { type Buffer, reserveStep, sameSizes, type View } from "../steps/index.ts";
import type { Rules, Site } from "./rule.ts";

/** The variable that `result` is an updated copy of, or only another shape of. */
function predecessorOf({ owner, index }: Variable): Variable | undefined {
  if (isOp(owner, "scan")) return index < owner.op.params.carries ? owner.inputs[2 + index] : undefined;
  if (isOp(owner, "cond"))
    return owner.inputs[1 + updatedArgument([owner.op.params.whenTrue, owner.op.params.whenFalse], index)];
  const keepsElements = isOp(owner, "putWindow") || isOp(owner, "scatter") || owner?.op.def.view;
  return keepsElements ? owner?.inputs[0] : undefined;
}

/** The position of the argument that a result of a branch comes from by updates, or NaN. */
function updatedArgument(graphs: readonly Graph[], result: number): number {
  for (const { inputs, outputs } of graphs) {
    let variable: Variable | undefined = outputs[result];
    let isUpdated = false;
    for (; variable?.owner; variable = predecessorOf(variable)) isUpdated ||= !variable.owner.op.def.view;
    if (variable && isUpdated && inputs.includes(variable)) return inputs.indexOf(variable);
  }
  return Number.NaN;
}

/** Room for each result. One that updates an argument takes that argument's place, which is changed in `args`. */
function resultsOf({ walk, block, node }: Site<unknown>, { arms, escaping }: BranchSizes, args: View[]): View[] {
  const graphs = arms.map(({ graph }) => graph);
  const taken = new Set<number>();
  return node.outputs.map((output, i) => {
    const shape = walk.scope.shapeOf(output);
    const position = updatedArgument(graphs, i);
    if (args[position] && !taken.has(position) && sameSizes(args[position].shape, shape)) {
      taken.add(position);
      for (const [other, arg] of args.entries())
        if (!taken.has(other)) args[other] = walk.setAside(arg, [args[position]]);
      args[position] = walk.successorOf(args[position]);
      return args[position];
    }
    const result = block.allocate(output.type.dtype, shape);
    (result.buffer as Buffer).isSelfReserving = escaping[i].length > 0;
    return result;
  });
}

/** A branch runs inside the module, and reads outer buffers where those lie. */
export const branchRules = {
  cond(site, _, ...args) {
    const { walk, block, node } = site;
    const { resolve } = walk.scope.assumptions;
    const sizes = walk.scope.branches.get(node) as BranchSizes;
    if (sizes.arms.length === 1) {
      const [{ graph, scope }] = sizes.arms;
      return walk.enter(block, scope, graph, args).evaluate(graph.outputs);
    }
    const results = resultsOf(site, sizes, args);
    const arms = sizes.arms.map(({ graph, scope }, which) => (arm: typeof block) => {
      const values = walk.enter(arm, scope, graph, args).evaluate(graph.outputs);
      for (const [i, escaping] of sizes.escaping.entries()) {
        for (const { outer, inner } of escaping) arm.measure(outer, { value: resolve(inner[which]) });
        const buffer = results[i].buffer as Buffer;
        if (buffer.isSelfReserving) arm.push(reserveStep(buffer, buffer.bytes, false));
      }
      return arm.finish(values.map((value, i) => [results[i], value]));
    });
    block.branch(site.sizeAt(0), ...arms);
    return results;
  },
} satisfies Rules;
