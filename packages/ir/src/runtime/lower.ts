import { type Capabilities, claims } from "../backend/contract.ts";
import { isBuiltIn } from "../catalog/ops.ts";
import type { Apply } from "../graph/apply.ts";
import type { Variable } from "../graph/variable.ts";
import { expand } from "../passes/expand.ts";
import { nestBranches } from "./branches.ts";

/** Whether the runtime itself can run the node, whatever the backend. */
export function isStructural(node: Apply): boolean {
  return isBuiltIn(node.op.def) && ["dim", "assertShape", "scan", "cond", "ifelse"].includes(node.op.name);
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
