import {
  type Apply,
  type Capabilities,
  DTYPE_GROUPS,
  isBuiltIn,
  type OpName,
  type PrimitiveName,
  TensorType,
  type Variable,
  workingDType,
} from "@tensorloom/ir/internal";
import { controlRules } from "./control.ts";
import { indexingRules } from "./indexing.ts";
import { layoutRules } from "./layout.ts";
import { networkRules } from "./network.ts";
import { reductionRules } from "./reductions.ts";
import type { Emit, Rule, Rules } from "./rule.ts";
import { scalarRules } from "./scalars.ts";

/** A new primitive fails to compile here until it has a rule. */
const RULES: Rules & Required<Pick<Rules, PrimitiveName>> = {
  ...scalarRules,
  ...layoutRules,
  ...reductionRules,
  ...indexingRules,
  ...networkRules,
  ...controlRules,
};

function ruleNamed(name: string): Rule<unknown> | undefined {
  const entry = RULES[name as OpName] as Rule<unknown> | Emit<unknown> | undefined;
  return typeof entry === "function" ? { emit: entry } : entry;
}

export const isRealTensor = ({ type }: Variable): boolean =>
  type instanceof TensorType && DTYPE_GROUPS.real.includes(type.dtype);

function ruleForTypes(node: Apply): Rule<unknown> | undefined {
  const rule = isBuiltIn(node.op.def) ? ruleNamed(node.op.name) : undefined;
  if (!rule || !node.inputs.every(isRealTensor) || !node.outputs.every(isRealTensor)) return undefined;
  return rule.dtypes?.includes(workingDType(node)) === false ? undefined : rule;
}

/** The rule that writes this node, if one covers it. */
export function ruleFor(node: Apply): Rule<unknown> | undefined {
  const rule = ruleForTypes(node);
  return rule?.when?.(node, node.op.params) === false ? undefined : rule;
}

/**
 * What can be written as ONNX, which is also what the backend runs. With `sizesComeLater`, a composite op stays whole
 * until they do: only then can its rule tell whether it applies, and the op is decomposed as it is written if not.
 */
export function capabilities({ sizesComeLater }: { sizesComeLater: boolean }): Capabilities<true> {
  const dtypes = DTYPE_GROUPS.real;
  const ops = Object.fromEntries(Object.keys(RULES).map((name) => [name, ruleNamed(name)?.dtypes ?? dtypes]));
  const supports = (node: Apply): boolean =>
    (sizesComeLater && node.op.def.decompose ? ruleForTypes : ruleFor)(node) !== undefined;
  return { async: true, dtypes, ops, keepsNonFinite: true, supports };
}
