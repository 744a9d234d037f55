import { type Apply, isOp, type NodeOf, Op, prim, sameShape, type Variable } from "@tensorloom/ir/internal";
import { applyLike, sizesOf, uniformValue } from "../inspect.ts";
import { nodeRule, type Rule, type RuleContext } from "../rule.ts";

type Write = NodeOf<"putWindow"> | NodeOf<"scatter">;

const SPECIALIZE = { phase: "specialize" } as const;
/** How many writes and factors deep the zeros may lie. */
const DEPTH = 8;

const valuesAt = (write: Write): number => (isOp(write, "scatter") ? 2 : 1);

/** Whether the node adds to its first input. A window's positions are distinct, so setting zeros adds too. */
function isAddition(node: Apply | undefined): node is Write {
  if (isOp(node, "scatter")) return node.op.params.mode === "add";
  return isOp(node, "putWindow") && (node.op.params.mode === "add" || uniformValue(node.inputs[0]) === 0);
}

function addAt(write: Write, target: Variable, values: Variable): Variable {
  const op = new Op(write.op.def, { ...write.op.params, mode: "add" }) as Op;
  return applyLike(write, write.inputs.with(0, target).with(valuesAt(write), values), op)[0];
}

/** The operand that the node negates, or multiplies or divides by a scalar. */
function scaledOperand(node: Apply | undefined): number | undefined {
  if (isOp(node, "neg")) return 0;
  if ((isOp(node, "mul") || isOp(node, "div")) && node.inputs[1].ndim === 0) return 0;
  return isOp(node, "mul") && node.inputs[0].ndim === 0 ? 1 : undefined;
}

/** Whether `term` is zeros with some values added, and perhaps scaled. */
function isSparse(term: Variable, depth = DEPTH): boolean {
  const node = term.owner;
  if (!node || depth === 0 || term.ndim === 0) return false;
  if (isAddition(node)) return uniformValue(node.inputs[0]) === 0 || isSparse(node.inputs[0], depth - 1);
  const side = scaledOperand(node);
  return side !== undefined && isSparse(node.inputs[side], depth - 1);
}

/** `x + scale(term)` as writes to `x`, for a sparse term. */
function addInPlace(x: Variable, term: Variable, scale: (values: Variable) => Variable): Variable {
  const node = term.owner as Apply;
  if (isAddition(node)) {
    const base = uniformValue(node.inputs[0]) === 0 ? x : addInPlace(x, node.inputs[0], scale);
    return addAt(node, base, scale(node.inputs[valuesAt(node)]));
  }
  const side = scaledOperand(node) as number;
  const scaling = node as Apply;
  return addInPlace(x, scaling.inputs[side], (values) =>
    scale(applyLike(scaling, scaling.inputs.with(side, values))[0]),
  );
}

function inPlace(
  x: Variable,
  term: Variable,
  scale: (values: Variable) => Variable,
  context: RuleContext,
): Variable | false {
  return isSparse(term) && sameShape(context.shapeOf(x), context.shapeOf(term)) && addInPlace(x, term, scale);
}

const unscaled = (values: Variable): Variable => values;

/** The gradient of indexing is zeros with a few values added. These make an update by it touch only those places. */
export const sparseUpdateRules = (): Rule[] => [
  nodeRule(
    "addInPlace",
    ["add"],
    ({ inputs: [a, b] }, context) => inPlace(a, b, unscaled, context) || inPlace(b, a, unscaled, context),
    SPECIALIZE,
  ),
  nodeRule("subtractInPlace", ["sub"], ({ inputs: [a, b] }, context) => inPlace(a, b, prim.neg, context), SPECIALIZE),

  // sumTo(add(zeros, values)) = add(zeros, sumTo(values)), when it leaves the indexed axis alone.
  nodeRule(
    "sumBeforeWrite",
    ["sumTo"],
    ({ inputs: [written], outputs: [result] }, context) => {
      const write = written.owner;
      if (!isAddition(write) || uniformValue(write.inputs[0]) !== 0 || written.ndim !== result.ndim) return undefined;
      const { axis } = write.op.params;
      const values = write.inputs[valuesAt(write)];
      const perLine =
        isOp(write, "scatter") && write.inputs[1].type.shape.some((n, other) => other !== axis && n !== 1);
      if (perLine || context.shapeOf(written)[axis] !== context.shapeOf(result)[axis]) return undefined;
      const sizes = sizesOf(result, context);
      const summed = prim.sumTo(values, sizes.with(axis, sizesOf(values, context)[axis]));
      return addAt(write, prim.full(sizes, 0, result.type.dtype), summed);
    },
    SPECIALIZE,
  ),
];
