import {
  constantOf,
  isComplex,
  isOp,
  NDArray,
  NEW_AXIS,
  ownerIf,
  prim,
  size,
  type Variable,
} from "@tensorloom/ir/internal";
import { applyLike, isPureElementwise, isTensorConstant, uniformValue } from "../inspect.ts";
import { nodeRule, type Rule } from "../rule.ts";

/** The smaller value that `x` only repeats; else `x`. */
function unbroadcast(x: Variable): Variable {
  if (x.ndim === 0) return x;
  const node = x.owner;
  if (isOp(node, "broadcast")) return node.inputs[0];
  if (isOp(node, "dimshuffle")) {
    const lead = x.ndim - node.inputs[0].ndim;
    const onlyPads = lead > 0 && node.op.params.axes.every((axis, i) => axis === Math.max(i - lead, NEW_AXIS));
    return onlyPads ? node.inputs[0] : x;
  }
  if (!isTensorConstant(x) || uniformValue(x) === undefined) return x;
  const { dtype, data } = x.value;
  return constantOf(new NDArray(dtype, [], data.slice(0, isComplex(dtype) ? 2 : 1)));
}

/** Broadcasts move toward the outputs, so that work is done on the smaller value, and most of them vanish there. */
export const broadcastRules = (): Rule[] => [
  // f(broadcast(x), y) = broadcast(f(x, y))
  nodeRule("broadcastAfterElementwise", isPureElementwise, (node, context) => {
    if (node.inputs.every((input) => unbroadcast(input) === input)) return undefined;
    return applyLike(node, node.inputs.map(unbroadcast)).map((small, i) =>
      context.broadcastLike(small, node.outputs[i]),
    );
  }),

  nodeRule("broadcastOfBroadcast", ["broadcast"], (node) => {
    const source = unbroadcast(node.inputs[0]);
    return source !== node.inputs[0] && applyLike(node, node.inputs.with(0, source));
  }),

  // view(broadcast(x)) = broadcast(view(x))
  nodeRule("broadcastAfterView", ["dimshuffle", "reshape", "slice"], (node, context) => {
    const [wide] = node.inputs;
    const [result] = node.outputs;
    const x = ownerIf(wide, "broadcast")?.inputs[0];
    if (!x) return undefined;
    if (x.ndim === 0) return context.broadcastLike(x, result);
    const padded = prim.padRank(x, wide.ndim);
    if (isOp(node, "dimshuffle")) return context.broadcastLike(applyLike(node, [padded])[0], result);
    return isOp(node, "slice") && padded.type.shape[node.op.params.axis] === 1 && context.broadcastLike(x, result);
  }),

  // sum(broadcast(x)) = broadcast(sum(x) * copies)
  nodeRule("sumOfBroadcast", ["sum"], ({ op, inputs: [wide], outputs: [result] }, context) => {
    const x = ownerIf(wide, "broadcast")?.inputs[0];
    if (!x || isComplex(x.type.dtype)) return undefined;
    const padded = prim.padRank(x, wide.ndim);
    const from = context.shapeOf(padded);
    const to = context.shapeOf(wide);
    const stretched = op.params.axes.filter((axis) => from[axis] !== to[axis]);
    if (stretched.some((axis) => from[axis] !== 1)) return undefined;
    const copies = size.product(stretched.map((axis) => to[axis]));
    // No copies of infinity sum to 0, which no product gives.
    if (!(typeof copies === "number" && copies > 0) && !Number.isFinite(uniformValue(x))) return undefined;
    const factor = prim.cast(context.sizeVariable(copies), x.type.dtype);
    return context.broadcastLike(prim.mul(prim.sum(padded, op.params.axes), factor), result);
  }),
];
