import {
  type Apply,
  type DType,
  isComplex,
  isConstant,
  isFloat,
  isOp,
  literal,
  prim,
  type Variable,
} from "@tensorloom/ir/internal";
import { applyLike, uniformValue } from "../inspect.ts";
import { patternRule } from "../pattern.ts";
import { nodeRule, type Rule } from "../rule.ts";

/** An operation with its inverse and its neutral element. */
interface Group {
  readonly ops: readonly ["add", "sub"] | readonly ["mul", "div"];
  readonly neutral: number;
}

/** How many operations deep a term is looked for. It keeps the cost of a node bounded. */
const DEPTH = 3;

const isIn = ({ ops }: Group, node: Apply | undefined): node is Apply => isOp(node, ops[0]) || isOp(node, ops[1]);
/** Whether the operand at `side` is subtracted, or divided by. */
const inverts = ({ ops }: Group, node: Apply, side: number): boolean => side === 1 && node.op.name === ops[1];

/** `whole` with the neutral element in the place of one `term` that enters it inverted, or not. */
function without(
  group: Group,
  whole: Variable,
  term: Variable,
  inverted: boolean,
  depth = DEPTH,
): Variable | undefined {
  if (whole === term) return inverted ? undefined : literal(group.neutral, term.type.dtype);
  const node = whole.owner;
  if (depth === 0 || whole.id < term.id || !isIn(group, node)) return undefined;
  for (let side = 0; side < 2; side++) {
    const rest = without(group, node.inputs[side], term, inverted !== inverts(group, node, side), depth - 1);
    if (rest) return applyLike(node, node.inputs.with(side, rest))[0];
  }
  return undefined;
}

/** Cancels `term`, which lies in the right operand of `node`, or a term within it, against the left operand. */
function cancel(group: Group, node: Apply, term: Variable, inverted: boolean, depth = DEPTH): Variable | undefined {
  if (isConstant(term)) return undefined;
  const left = without(group, node.inputs[0], term, inverted === inverts(group, node, 1));
  if (left) return applyLike(node, [left, without(group, node.inputs[1], term, inverted) as Variable])[0];
  const inner = term.owner;
  if (depth === 0 || !isIn(group, inner)) return undefined;
  return (
    cancel(group, node, inner.inputs[0], inverted, depth - 1) ??
    cancel(group, node, inner.inputs[1], inverted !== inverts(group, inner, 1), depth - 1)
  );
}

function cancellation(name: string, group: Group): Rule {
  return nodeRule(
    name,
    group.ops,
    (node, context) => {
      // `x - x` and `x / x` are how people test for NaN and infinity.
      const result = node.inputs[0] !== node.inputs[1] && cancel(group, node, node.inputs[1], false);
      return result && context.broadcastLike(result, node.outputs[0]);
    },
    { tags: ["cancels"] },
  );
}

const rounded = (value: number, dtype: DType): number => (dtype === "float32" ? Math.fround(value) : value);

/** Combines two constants, if `combine` finds that this loses nothing. */
function gathering(
  name: string,
  op: "add" | "mul",
  combine: (a: number, b: number, dtype: DType) => number | false,
): Rule {
  return patternRule(name, `${op}(${op}(x, a), b)`, ({ x, a, b }) => {
    const { dtype } = x.type;
    if (!isConstant(a) || !isConstant(b) || a.ndim > 0 || b.ndim > 0 || isComplex(dtype) || isConstant(x)) return false;
    const build = op === "add" ? prim.add : prim.mul;
    if (!isFloat(dtype)) return build(x, build(a, b));
    const both = combine(uniformValue(a) as number, uniformValue(b) as number, dtype);
    return both !== false && build(x, both);
  });
}

export const cancellationRules = (): Rule[] => [
  // (x + y) - x = y
  cancellation("cancelTerms", { ops: ["add", "sub"], neutral: 0 }),
  // x * y / x = y
  cancellation("cancelFactors", { ops: ["mul", "div"], neutral: 1 }),
  patternRule("reciprocalOfQuotient", "1 / (x / y)", "y / x", { when: ({ x }) => isFloat(x.type.dtype) }),

  // (x + a) + b = x + (a + b), if the sum is exact: x may cancel most of it.
  gathering("gatherTerms", "add", (a, b, dtype) => {
    const sum = rounded(a + b, dtype);
    return sum - a === b && sum - b === a && sum;
  }),
  // (x * a) * b = x * (a * b), if the product is far from overflow and underflow.
  gathering("gatherFactors", "mul", (a, b) => Math.abs(Math.log2(Math.abs(a * b))) < 100 && a * b),
];
