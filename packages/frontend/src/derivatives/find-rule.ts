import {
  type Apply,
  GradientError,
  isBuiltIn,
  isComplex,
  type OpName,
  type ParamsOf,
  type PrimitiveName,
} from "@tensorloom/ir/internal";
import { customRule } from "./custom-rules.ts";
import { pushThroughTranspose } from "./forward.ts";
import { pushThroughLoop } from "./loop-forward.ts";
import { pullThroughLoop } from "./loop-reverse.ts";
import { pullBack } from "./reverse.ts";
import { complexRules } from "./rules/complex-rules.ts";
import { linalgRules } from "./rules/linalg-rules.ts";
import { productRules } from "./rules/product-rules.ts";
import type { Rule, RuleTable, Sweeps } from "./rules/rule.ts";
import { scalarRules } from "./rules/scalar-rules.ts";
import { incompleteRules, specialRules } from "./rules/special-rules.ts";
import { spectralRules } from "./rules/spectral-rules.ts";
import { tensorRules } from "./rules/tensor-rules.ts";

/** Primitives that give only integers or booleans, which no derivative ever reaches. */
type Discrete =
  | ("eq" | "ne" | "lt" | "le" | "and" | "or" | "xor" | "not" | "shiftLeft" | "shiftRight")
  | ("dim" | "iota" | "all" | "any" | "argmax" | "argmin" | "argsort");

/** A composite with no entry goes through its decomposition. The two sweeps handle `ifelse` themselves. */
type Complete = RuleTable & {
  readonly [N in Exclude<PrimitiveName, Discrete> | "scan" | "identity"]: Rule<ParamsOf<N>>;
};

function allRules(sweeps: Sweeps): Complete {
  return {
    ...scalarRules,
    ...tensorRules,
    ...productRules,
    ...complexRules,
    ...specialRules,
    ...incompleteRules(sweeps),
    ...linalgRules,
    ...spectralRules(sweeps),
    scan: { vjp: pullThroughLoop, jvp: pushThroughLoop },
  };
}

// Made on first use, because the rules and the sweeps refer to each other.
let table: Complete | undefined;

function builtInRule(name: OpName): Rule<unknown> | undefined {
  table ??= allRules({ pullBack, pushThroughTranspose });
  return table[name] as Rule<unknown> | undefined;
}

/** How to differentiate a node, if that is known. */
export function findRule({ op: { def }, inputs }: Apply): Rule<unknown> | undefined {
  const rule = isBuiltIn(def) ? builtInRule(def.name as OpName) : customRule(def);
  if (typeof rule === "object" && "complex" in rule && isComplex(inputs[0].type.dtype)) return rule.complex;
  return rule ?? (def.decompose && "decompose");
}

/** How to differentiate a node. */
export function ruleOf(node: Apply): Rule<unknown> {
  const rule = findRule(node);
  if (rule) return rule;
  throw new GradientError(`the derivative of ${node.op.name} is not implemented`);
}
