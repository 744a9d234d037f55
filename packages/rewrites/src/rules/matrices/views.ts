// How matrices are seen through transposes and added axes, and what is known of their sizes.
import { type Apply, type Extent, isOp, prim, range, sameShape, size, type Variable } from "@tensorloom/ir/internal";
import type { RuleContext } from "../../rule.ts";

/** The numbers of rows and of columns. Sizes that are `===` are equal in every call. */
export function sidesOf(a: Variable, context: RuleContext): readonly Extent[] {
  return context.shapeOf(a).slice(-2);
}

export function isSquare(a: Variable, context: RuleContext): boolean {
  const [rows, columns] = sidesOf(a, context);
  return rows === columns;
}

/** Whether the operand of an elementwise op has one value for each matrix. */
export const isPerMatrix = ({ type }: Variable): boolean => type.shape.slice(-2).every((length) => length === 1);

/** What a dimshuffle does to the matrices of a stack, if they stay matrices. */
export function orientationOf(node: Apply | undefined): "same" | "transposed" | undefined {
  if (!isOp(node, "dimshuffle") || node.inputs[0].ndim < 2) return undefined;
  const { ndim } = node.inputs[0];
  const last = node.op.params.axes.slice(-2);
  if (sameShape(last, [ndim - 2, ndim - 1])) return "same";
  return sameShape(last, [ndim - 1, ndim - 2]) ? "transposed" : undefined;
}

/** A stack as another, with leading axes of size 1 added and perhaps transposed. */
export interface Oriented {
  readonly base: Variable;
  readonly isTransposed: boolean;
}

/** Whether a dimshuffle keeps the leading axes in order, and adds any new ones in front. */
function keepsBatch(axes: readonly number[], { ndim }: Variable): boolean {
  return axes.length >= ndim && sameShape(axes.slice(axes.length - ndim, -2), range(ndim - 2));
}

/** Also looks through checks of sizes, which are never lost with their nodes. */
export function baseOf(a: Variable): Oriented {
  let base = a;
  let isTransposed = false;
  for (let node = base.owner; node; node = base.owner) {
    const orientation =
      isOp(node, "dimshuffle") && keepsBatch(node.op.params.axes, node.inputs[0]) && orientationOf(node);
    if (!orientation && !(isOp(node, "check") && node.op.params.error === "shape")) break;
    if (orientation === "transposed") isTransposed = !isTransposed;
    base = node.inputs[0];
  }
  return { base, isTransposed };
}

/** `x` cut or filled with zeros to `length` along an axis, which is counted from the end. */
export function resized(x: Variable, axis: -1 | -2, length: Extent, context: RuleContext): Variable {
  const own = context.shapeOf(x).at(axis) as Extent;
  if (own === length) return x;
  const padded = prim.pad(x, x.ndim + axis, 0, size.maximum(size.sub(length, own), 0));
  return prim.window(padded, x.ndim + axis, 0, length);
}
