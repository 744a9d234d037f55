import { isOp } from "../catalog/ops.ts";
import type { Apply } from "../graph/apply.ts";
import { type Graph, graphsOf, mapGraphs, withOutputs } from "../graph/graph.ts";
import { decompose, postorder, reapply, rebuild } from "../graph/traverse.ts";
import { Variable } from "../graph/variable.ts";
import { eq, le } from "../prim/scalar.ts";
import { check, narrow, sizeVariables } from "../prim/sizes.ts";
import { SymbolicShapes } from "./symbolic-shapes.ts";

/** The operands, checked for what the op's shape rule requires of them, since its parts may require less. */
function guarded(node: Apply, operands: readonly Variable[]): readonly Variable[] {
  if (node.op.def.elementwise || graphsOf(node.op).length > 0) return operands;
  const conditions = new SymbolicShapes().conditionsOf(reapply(node, operands)[0].owner as Apply);
  return conditions.reduce((current, { relation, a, b, why }) => {
    if (relation !== "equal" && relation !== "atMost") return current;
    const [left, right] = sizeVariables([a, b]);
    const [holds, message] = relation === "equal" ? [eq(left, right), `${why} ({0} and {1})`] : [le(left, right), why];
    return current.map((x) => (x.ndim > 0 ? check(x, holds, { error: "shape", message }, left, right) : x));
  }, operands);
}

/** Replaces each composite node for which `keep` is false by its decomposition, again and again, in nested graphs too. */
export function expand(outputs: readonly Variable[], keep: (node: Apply) => boolean): Variable[] {
  const expandGraph = (graph: Graph): Graph => withOutputs(graph, expand(graph.outputs, keep));
  return rebuild(outputs, [], (old, inputs) => {
    if (!old.op.def.decompose) return reapply(old, inputs, mapGraphs(old.op, expandGraph));
    const node = reapply(old, inputs)[0].owner as Apply;
    if (keep(node)) return isOp(node, "fused") ? node.outputs : reapply(node, inputs, mapGraphs(node.op, expandGraph));
    // On stand-ins, so that the walks of the inner expansion end at the node's inputs.
    const standIns = inputs.map((input) => (input.owner ? new Variable(input.type, input.name) : input));
    const parts = expand(decompose(node, guarded(node, standIns)) as readonly Variable[], keep);
    const results = rebuild(
      parts,
      standIns.map((standIn, i) => [standIn, inputs[i]]),
    );
    return results.map((result, i) => narrow(result, node.outputs[i].type));
  });
}

/** The nodes, and those of the loops, branches and subgraphs among them. */
export function allNodes(nodes: readonly Apply[]): Apply[] {
  const within = (node: Apply): Apply[] =>
    isOp(node, "fused") ? [] : graphsOf(node.op).flatMap((graph) => graph.nodes);
  return nodes.some((node) => within(node).length > 0) ? postorder(nodes, within) : [...nodes];
}
