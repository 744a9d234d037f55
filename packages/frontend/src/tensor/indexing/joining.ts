// Several indices can pick from merged axes at once, so that a write or a gradient costs only the elements picked. But
// rewrites cannot see through the merge, to compute only those elements of `x`.
import { builtBefore, isConstant, isOp, leavesOf, prim, type Variable } from "@tensorloom/ir/internal";
import type { ParsedIndex } from "./indices.ts";

/** Whether rewrites may compute a slice of `x` without the rest. */
function isComputedInParts({ owner, index }: Variable): boolean {
  if (!owner) return false;
  if (isOp(owner, "scan")) return index >= owner.op.params.carries;
  return isOp(owner, "concat") || owner.op.def.elementwise === true;
}

function variablesOf(index: ParsedIndex): Variable[] {
  if (index.kind === "integer") return [prim.sizeVariable(index.index)];
  if (index.kind === "slice") return prim.sizeVariables([index.slice.start ?? 0, index.slice.stop ?? 0]);
  return "value" in index ? [index.value] : [];
}

/** Whether to merge axes for a subscript. It changes the cost, and never the result. */
export function isWorthJoining(x: Variable, subscript: readonly ParsedIndex[]): boolean {
  if (x.ndim < 2) return false;
  if (!isComputedInParts(x)) return true;
  // A placeholder that is newer than `x` is taken for that of a loop, which captures the whole of `x` anyway.
  const older = builtBefore([x]);
  const leaves = leavesOf(subscript.flatMap(variablesOf), older);
  return leaves.some((leaf) => !leaf.owner && !isConstant(leaf) && !older.has(leaf));
}
