import { type Apply, isFloat, isOp, OPS, Op, type OpDef, traitsOf } from "@tensorloom/ir/internal";
import { applyLike } from "../inspect.ts";
import { nodeRule, type Rule } from "../rule.ts";

const OPPOSITE = { max: "min", min: "max", argmax: "argmin", argmin: "argmax" } as const;
type Extreme = keyof typeof OPPOSITE;

/** Integers wrap, so even negation is not monotonic on all of them. */
const keepsExtremes = ({ op, inputs: [x] }: Apply): boolean => isFloat(x.type.dtype) && traitsOf(op.def).total === true;

/** Any other function rounds or overflows some different numbers to the same one, and the first of a tie wins. */
const keepsTies = (node: Apply): boolean => isFloat(node.inputs[0].type.dtype) && isOp(node, "neg");

function through(name: string, ops: readonly Extreme[], accepts: (f: Apply) => boolean, tags?: string[]): Rule {
  return nodeRule(
    name,
    ops,
    (node, context) => {
      const f = node.inputs[0].owner;
      if (!f?.op.def.monotonic || f.inputs.length !== 1 || f.op.def.effectful || !accepts(f)) return undefined;
      const isPosition = node.op.name.startsWith("arg");
      if (!isPosition && !context.isUsedOnce(node.inputs[0])) return undefined;
      const extreme =
        f.op.def.monotonic === "increasing" ? (node.op.name as Extreme) : OPPOSITE[node.op.name as Extreme];
      const found = applyLike(node, f.inputs, new Op(OPS[extreme] as OpDef, node.op.params));
      return isPosition ? found : applyLike(f, found);
    },
    { phase: "specialize", tags },
  );
}

/** max(f(x)) = f(max(x)) and argmax(f(x)) = argmax(x) for an increasing f, and the opposite for a decreasing one. */
export const monotonicRules = (): Rule[] => [
  through("extremeOfMonotonic", ["max", "min"], keepsExtremes),
  through("positionOfNegated", ["argmax", "argmin"], keepsTies),
  through("extremeOfAnyMonotonic", ["max", "min"], () => true, ["unsafe"]),
  through("positionOfMonotonic", ["argmax", "argmin"], () => true, ["unsafe"]),
];
