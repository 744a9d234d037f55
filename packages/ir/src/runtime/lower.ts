import type { Apply } from "../apply.ts";
import { type Capabilities, claims } from "../backend.ts";
import { type Graph, graphsOf, mapGraphs, withOutputs } from "../graph.ts";
import { isBuiltIn, isOp } from "../ops/catalog.ts";
import { narrow } from "../prim/sizes.ts";
import { decompose, postorder, reapply, rebuild } from "../traverse.ts";
import { Variable } from "../variable.ts";
import { nestBranches } from "./branches.ts";

/** Whether the runtime itself can run the node, whatever the backend. */
export function isStructural(node: Apply): boolean {
  return isBuiltIn(node.op.def) && ["dim", "assertShape", "scan", "cond", "ifelse"].includes(node.op.name);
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
    const parts = expand(decompose(node, standIns) as readonly Variable[], keep);
    const results = rebuild(
      parts,
      standIns.map((standIn, i) => [standIn, inputs[i]]),
    );
    return results.map((result, i) => narrow(result, node.outputs[i].type));
  });
}

/** The nodes, and those of the loops, branches and subgraphs among them. */
export function allNodes(nodes: readonly Apply[]): Apply[] {
  return postorder(nodes, (node) => (isOp(node, "fused") ? [] : graphsOf(node.op).flatMap((graph) => graph.nodes)));
}

/**
 * The graph in the ops that a backend claims, as far as decompositions reach. A composite in a dtype that the
 * backend lacks stays whole if `reference` has a kernel for it.
 */
export function lower(outputs: readonly Variable[], backend: Capabilities, reference?: Capabilities): Variable[] {
  const hopeless = (node: Apply): boolean => node.inputs.some((input) => !backend.dtypes.includes(input.type.dtype));
  const keep = (node: Apply): boolean =>
    claims(backend, node) || (reference !== undefined && hopeless(node) && claims(reference, node));
  return nestBranches(expand(outputs, keep));
}
