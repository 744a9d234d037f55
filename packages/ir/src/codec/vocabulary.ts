import { OPS, type OpName } from "../catalog/ops.ts";
import type { OpDef } from "../graph/op.ts";
import { printOp } from "../ops/print.ts";

/** The op that every reader knows by this name, if any. */
export function standardOp(name: string): OpDef | undefined {
  if (name === printOp.name) return printOp as OpDef;
  return Object.hasOwn(OPS, name) ? (OPS[name as OpName] as OpDef) : undefined;
}

/** The others exist only while a program is differentiated or tuned for one backend. */
export function isSavable(def: OpDef): boolean {
  return !def.transient && def !== (OPS.fused as OpDef);
}
