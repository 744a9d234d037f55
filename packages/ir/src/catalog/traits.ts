import { graphsOf } from "../graph/graph.ts";
import type { Op, OpDef, OpTraits } from "../graph/op.ts";
import { isBuiltIn } from "./ops.ts";

const UNKNOWN: OpTraits = { fallible: true };

/** The op's traits. The worst is assumed of a custom op, whose record may be a copy of ours with another meaning. */
export function traitsOf(def: OpDef): OpTraits {
  return isBuiltIn(def) ? def : UNKNOWN;
}

/** Whether running the op may throw for a value, itself or through a graph within. */
export function canFail(op: Op): boolean {
  if (traitsOf(op.def).fallible) return true;
  return graphsOf(op).some((graph) => graph.nodes.some((node) => canFail(node.op)));
}
