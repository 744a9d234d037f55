import { type Extent, NEW_AXIS, Op, ownerIf, prim, range, sameShape, type Variable } from "@tensorloom/ir/internal";
import { applyLike } from "../inspect.ts";
import { nodeRule, type Rule } from "../rule.ts";

const REDUCTIONS = ["sum", "prod", "max", "min", "all", "any"] as const;

/** A softmax is recognized by the one dimshuffle that puts the summed axes back. */
const FOR_SOFTMAX = { tags: ["fast_compile"] };

const longAxes = (shape: readonly Extent[]): number[] => range(shape.length).filter((axis) => shape[axis] !== 1);

/** Whether a dimshuffle leaves the elements in their order. */
function keepsOrder(axes: readonly number[], { type }: Variable): boolean {
  const moved = axes.filter((axis) => axis !== NEW_AXIS && type.shape[axis] !== 1);
  return moved.every((axis, i) => i === 0 || moved[i - 1] < axis);
}

export const layoutRules = (): Rule[] => [
  nodeRule(
    "dimshuffleOfDimshuffle",
    ["dimshuffle"],
    ({ op, inputs: [middle] }) => {
      const inner = ownerIf(middle, "dimshuffle");
      return (
        inner &&
        prim.dimshuffle(
          inner.inputs[0],
          op.params.axes.map((axis) => inner.op.params.axes[axis] ?? NEW_AXIS),
        )
      );
    },
    FOR_SOFTMAX,
  ),

  nodeRule(
    "uselessDimshuffle",
    ["dimshuffle"],
    ({ op, inputs: [x], outputs: [result] }, context) =>
      x.ndim === result.ndim &&
      keepsOrder(op.params.axes, x) &&
      sameShape(context.shapeOf(x), context.shapeOf(result)) &&
      x,
  ),

  nodeRule("reshapeOfReshape", ["reshape"], (node) => {
    const shuffle = ownerIf(node.inputs[0], "dimshuffle");
    const inOrder = shuffle && keepsOrder(shuffle.op.params.axes, shuffle.inputs[0]);
    const inner = inOrder ? shuffle : ownerIf(node.inputs[0], "reshape");
    return inner && applyLike(node, node.inputs.with(0, inner.inputs[0]));
  }),

  // A reshape that only adds and drops axes of size 1 needs no sizes.
  nodeRule(
    "reshapeAsDimshuffle",
    ["reshape"],
    ({ inputs: [x], outputs: [result] }, context) => {
      const from = context.shapeOf(x);
      const to = context.shapeOf(result);
      const sources = longAxes(from);
      const places = longAxes(to);
      if (sources.length !== places.length || sources.some((axis, i) => from[axis] !== to[places[i]])) return undefined;
      return prim.dimshuffle(
        x,
        range(result.ndim).map((axis) => sources[places.indexOf(axis)] ?? NEW_AXIS),
      );
    },
    FOR_SOFTMAX,
  ),

  nodeRule(
    "reductionOfOne",
    REDUCTIONS,
    ({ op, inputs: [x] }) =>
      op.params.axes.every((axis) => x.type.shape[axis] === 1) && prim.squeeze(x, op.params.axes),
  ),

  // sum(sum(x)) = sum(x), over both sets of axes. A product could overflow where its parts do not.
  nodeRule("reductionOfReduction", ["sum", "max", "min", "all", "any"], (node, context) => {
    const { op } = node;
    const [partial] = node.inputs;
    const inner = ownerIf(partial, op.name as "sum");
    if (!inner || !context.isUsedOnce(partial)) return undefined;
    const all = range(inner.inputs[0].ndim);
    const kept = all
      .filter((axis) => !inner.op.params.axes.includes(axis))
      .filter((_, i) => !op.params.axes.includes(i));
    return applyLike(node, inner.inputs, new Op(op.def, { axes: all.filter((axis) => !kept.includes(axis)) }) as Op);
  }),
];
