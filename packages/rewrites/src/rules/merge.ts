import {
  constantOf,
  elementCount,
  graphsOf,
  isEffectful,
  type Shape,
  TensorType,
  type Variable,
} from "@tensorloom/ir/internal";
import { isTensorConstant } from "../inspect.ts";
import { nodeRule, type Rule } from "../rule.ts";

/** A folded constant may be this large, or as large as the largest input. Beyond, it is cheaper to compute than to keep. */
const SMALL = 256;
/** Larger inputs are left to the backend, which is faster than the evaluator. */
const LARGEST_INPUT = 2 ** 16;

const countOf = ({ type }: Variable): number =>
  type instanceof TensorType && type.isStatic ? elementCount(type.shape as Shape) : Infinity;

export const mergeRules = (): Rule[] => [
  nodeRule(
    "merge",
    () => true,
    (node, context) => {
      const twin = context.twinOf(node);
      return twin !== node && twin.outputs;
    },
    { phase: "merge", tags: ["fast_compile"] },
  ),

  nodeRule(
    "foldConstants",
    () => true,
    (node, { evaluate }) => {
      const { op, inputs, outputs } = node;
      if (!evaluate || !inputs.every(isTensorConstant) || isEffectful(op) || graphsOf(op).length) return undefined;
      const largest = inputs.reduce((most, input) => Math.max(most, countOf(input)), SMALL);
      if (largest > LARGEST_INPUT || outputs.some((output) => countOf(output) > largest)) return undefined;
      try {
        return evaluate(node).map((value, i) => constantOf(value, outputs[i].name));
      } catch {
        // The node may be in a branch that is never taken. If it does run, the call reports the error.
        return undefined;
      }
    },
  ),
];
