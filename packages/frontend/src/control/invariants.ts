import {
  type Apply,
  type Boundary,
  canFail,
  type Extent,
  leavesOf,
  prim,
  SymbolicShapes,
  TensorType,
  toposort,
  type Variable,
} from "@tensorloom/ir/internal";

/** Whether the node refuses some values, or some sizes for being too small. */
function mayFail(node: Apply, shapes: SymbolicShapes): boolean {
  return canFail(node.op) || shapes.conditionsOf(node).some(({ relation }) => relation === "atMost");
}

/** The shapes of a loop's outputs may be read from such a value, and they hold at zero steps too. */
const mayBeSize = ({ type }: Variable): boolean => type.dtype === "int64" && type.ndim === 0;

/**
 * What a loop captures, where the work that was taken out of its step and may fail, such as `xs.at(0)`, is done only
 * if there is a step. Zeros stand in for it otherwise.
 */
export function idleWithoutSteps(captured: readonly Variable[], steps: Extent, older: Boundary): readonly Variable[] {
  if (typeof steps === "number" && steps > 0) return captured;
  const shapes = new SymbolicShapes(older);
  const fallible = new Set<Variable>();
  for (const node of toposort(captured, older)) {
    if (!mayFail(node, shapes) && !node.inputs.some((input) => fallible.has(input))) continue;
    for (const output of node.outputs) fallible.add(output);
  }
  const hasSafeShape = (value: Variable): boolean =>
    !leavesOf(prim.sizeVariables(shapes.of(value)), { has: (v) => older.has(v) || fallible.has(v) }).some((source) =>
      fallible.has(source),
    );
  const guarded = captured.filter(
    (value) => fallible.has(value) && value.type instanceof TensorType && !mayBeSize(value) && hasSafeShape(value),
  );
  if (guarded.length === 0) return captured;
  const zeros = guarded.map((value) => prim.full(shapes.of(value), 0, value.type.dtype));
  const chosen = prim.ifelse(prim.gt(prim.sizeVariables([steps])[0], 0), guarded, zeros);
  const standIns = new Map(guarded.map((value, i) => [value, chosen[i]]));
  return captured.map((value) => standIns.get(value) ?? value);
}
