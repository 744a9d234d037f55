import { type Capabilities, claims } from "../backend/contract.ts";
import { isBuiltIn, isOp } from "../catalog/ops.ts";
import type { Apply } from "../graph/apply.ts";
import { graphsOf } from "../graph/graph.ts";
import type { Variable } from "../graph/variable.ts";
import { expand } from "../passes/expand.ts";
import { nestBranches } from "./branches.ts";

const STRUCTURAL = new Set(["dim", "assertShape", "scan", "cond", "ifelse"]);

/** Whether the runtime itself can run the node, whatever the backend. */
export function isStructural(node: Apply): boolean {
  return STRUCTURAL.has(node.op.name) && isBuiltIn(node.op.def);
}

/** Whether `lower` has nothing to do on these nodes. Asking costs far less than its walks. */
export function areLowered(nodes: readonly Apply[], backend: Capabilities): boolean {
  const stays = (node: Apply): boolean => !node.op.def.decompose || claims(backend, node);
  return nodes.every((node) => stays(node) && !isOp(node, "ifelse") && graphsOf(node.op).length === 0);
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
