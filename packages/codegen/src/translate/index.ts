import {
  type Apply,
  isBuiltIn,
  type OpName,
  type Params,
  type PrimitiveName,
  type ScalarPrimitiveName,
} from "@tensorloom/ir/internal";
import { SCALAR_NAMES } from "../simd/scalar-ops.ts";
import { branchRules } from "./branches.ts";
import { checkRules } from "./checks.ts";
import { convolutionRules } from "./convolution.ts";
import { translateCustom } from "./custom.ts";
import { factorizationRules } from "./factorizations.ts";
import { layoutRules } from "./layout.ts";
import { loopRules } from "./loops.ts";
import { productRules } from "./products.ts";
import { reductionRules } from "./reductions.ts";
import type { Rule, Rules } from "./rule.ts";

export { Walk } from "./walk.ts";

const scalarRule: Rule<unknown> = ({ block, node, dtype, shape }, ...args) =>
  block.map(node.op.name as ScalarPrimitiveName, args, dtype, shape);

const scalarRules = Object.fromEntries(SCALAR_NAMES.map((name) => [name, scalarRule])) as Record<
  ScalarPrimitiveName,
  Rule<unknown>
>;

/** How each op becomes work. */
const RULES: Rules & Required<Pick<Rules, PrimitiveName>> = {
  ...scalarRules,
  ...layoutRules,
  ...checkRules,
  ...reductionRules,
  ...productRules,
  ...convolutionRules,
  ...factorizationRules,
  ...loopRules,
  ...branchRules,
};

/** The built-in ops that code can be generated for, on every real dtype. */
export const GENERATED_OPS = Object.keys(RULES) as readonly OpName[];

/** A custom op's code is the printer's to find. */
export function ruleFor({ op }: Apply): Rule<Params> {
  return (isBuiltIn(op.def) ? RULES[op.name as OpName] : translateCustom) as Rule<Params>;
}
