// A loop's body sees a captured matrix as a bare placeholder. Here its steps get the methods that suit that matrix.
import {
  type Apply,
  type Boundary,
  builtBefore,
  certainNodes,
  isConstant,
  isOp,
  leavesOf,
  literal,
  prim,
  rebuild,
  toposort,
  Variable,
} from "@tensorloom/ir/internal";
import { applyLike } from "../../inspect.ts";
import { outerValues } from "../loops/inputs.ts";
import { assemble, type Changes, type Loop, substitute, valuesOf } from "../loops/loop.ts";
import { byStructure } from "./methods.ts";
import { byFactors } from "./sharing.ts";
import { type Analysis, isCompact } from "./structure.ts";

const appliesMatrix = (node: Apply): boolean =>
  isOp(node, "matmul") || isOp(node, "solve") || isOp(node, "solveTriangular");

/** The loop with new values for its body. They may use outer variables, and new work on those alone stays outside. */
function withValues(loop: Loop, values: readonly Variable[], older: Boundary): Loop {
  const before = valuesOf(loop);
  const inner = new Set([...leavesOf(before), ...toposort(before).flatMap((node) => node.outputs)]);
  for (const variable of inner) if (isConstant(variable)) inner.delete(variable);
  for (const node of toposort(values, older)) {
    if (node.inputs.some((input) => inner.has(input))) for (const output of node.outputs) inner.add(output);
  }
  const added = leavesOf(values, { has: (variable) => !inner.has(variable) })
    .filter((leaf) => !inner.has(leaf) && !isConstant(leaf))
    .map((outer) => ({ outer, inner: new Variable(outer.type, outer.name) }));
  const closed = rebuild(
    values,
    added.map(({ outer, inner }) => [outer, inner]),
  );
  const pairs = before.map((value, i) => [value, closed[i]] as const);
  return { ...substitute(loop, pairs), captured: [...loop.captured, ...added] };
}

/** What a method does to the matrix alone, such as factoring it, is then done once, before the loop. */
export function useOuterStructure(loop: Loop, analysis: Analysis): Changes | undefined {
  const before = valuesOf(loop);
  const outer = outerValues(loop.captured);
  const candidates = new Set(certainNodes(before).filter(appliesMatrix));
  if (!candidates.size) return undefined;
  const older = builtBefore([literal(false, "bool")]);
  const values = rebuild(before, [], (old, inputs) => {
    if (!candidates.has(old) || !inputs.some((input) => outer.has(input))) return undefined;
    const operands = inputs.map((input) => outer.get(input) ?? input);
    const node = applyLike(old, operands)[0].owner as Apply;
    const isGeneral = outer.has(inputs[0]) && !isCompact(analysis.of(operands[0]));
    const mayFactor = isOp(node, "solve") && isGeneral && !analysis.isForDerivative;
    const results = byStructure(node, analysis) ?? (mayFactor ? byFactors(node, analysis) : undefined);
    return results?.map((result, i) => prim.narrow(result, old.outputs[i].type));
  });
  return values.every((value, i) => value === before[i]) ? undefined : assemble(withValues(loop, values, older));
}
