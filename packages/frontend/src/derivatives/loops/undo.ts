// A gradient that needs much of a carry at every step, such as `s[:t]`, does not store it. The backward loop starts
// from the last value, and at each step puts back the elements that the forward step overwrote.
import { type Apply, isOp, prim, type ScanParams, size, Variable } from "@tensorloom/ir/internal";
import type { StepAnalysis } from "./history.ts";
import { isWrite, rearranges } from "./updated-carries.ts";

/** How the backward step gets back the earlier versions of one carry. */
export interface Undo {
  readonly position: number;
  /** A placeholder for the carry after the step. */
  readonly after: Variable;
  /** The carry before the step. */
  readonly before: Variable;
  /** From each version in the body to the same value, computed from `after`. */
  readonly restored: ReadonlyMap<Variable, Variable>;
  readonly saved: readonly Saved[];
}

/** A value of the forward step to store, and its placeholder in the backward step. */
interface Saved {
  readonly slot: Variable;
  readonly value: Variable;
  /** A variable of the body that has its shape. */
  readonly like: Variable;
}

type Save = (value: Variable, like?: Variable) => Variable;

/** The nodes that lead from a carry to its next value, last first, unless a branch or a loop is among them. */
export function chainOfWrites({ body }: ScanParams, position: number): Apply[] | undefined {
  const chain: Apply[] = [];
  for (let version = body.outputs[position]; version !== body.inputs[position]; ) {
    const node = version.owner;
    if (!node || !(isWrite(node) || rearranges(node))) return undefined;
    chain.push(node);
    version = node.inputs[0];
  }
  return chain;
}

/** Whether the writes are of one size at every step, so that what they overwrite can be stacked. */
export function isUndoable(chain: readonly Apply[], step: StepAnalysis): boolean {
  const operands = chain.filter(isWrite).flatMap((write) => write.inputs.slice(1));
  return operands.every((operand) => step.isStackable(step.imageOf(operand)));
}

/** The node's first input, from its result. `save` gives the placeholder for a value that must be stored. */
function undoNode(node: Apply, later: Variable, save: Save): Variable {
  const [earlier] = node.inputs;
  if (isOp(node, "putWindow")) {
    const { axis, step } = node.op.params;
    const [, values, start] = node.inputs;
    const overwritten = prim.window(earlier, axis, start, size.of(values, axis), step);
    return prim.putWindow(later, save(overwritten, values), axis, save(start), step);
  }
  if (isOp(node, "scatter")) {
    const { axis } = node.op.params;
    const [, indices, values] = node.inputs;
    return prim.scatter(later, save(indices), save(prim.gather(earlier, indices, axis), values), axis, "set");
  }
  if (isOp(node, "dimshuffle")) {
    const inverse = earlier.type.shape.map((_, axis) => node.op.params.axes.indexOf(axis));
    return prim.dimshuffle(later, inverse);
  }
  return isOp(node, "reshape") ? prim.reshape(later, size.shapeOf(earlier)) : later;
}

/** Undoes the `chainOfWrites` of a carry. */
export function undo({ body }: ScanParams, position: number, chain: readonly Apply[]): Undo {
  const saved: Saved[] = [];
  const save: Save = (value, like = value) => {
    const slot = new Variable(value.type);
    saved.push({ slot, value, like });
    return slot;
  };
  const after = new Variable(body.outputs[position].type);
  const restored = new Map([[body.outputs[position], after]]);
  let before = after;
  for (const node of chain) {
    before = undoNode(node, before, save);
    restored.set(node.inputs[0], before);
  }
  return { position, after, before, restored, saved };
}
