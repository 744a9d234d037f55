import { RuleDatabase } from "../database.ts";
import type { Rule } from "../rule.ts";
import { algebraRules } from "./algebra.ts";
import { mergeRules } from "./merge.ts";
import { stabilizingRules } from "./stabilize.ts";

let standard: RuleDatabase | undefined;

const inFastRun = (rule: Rule): Rule =>
  rule.tags.includes("unsafe") ? rule : { ...rule, tags: ["fast_run", ...rule.tags] };

/** The built-in rules. All but the unsafe ones are tagged "fast_run". */
export function standardRules(): RuleDatabase {
  standard ??= new RuleDatabase([mergeRules, algebraRules, stabilizingRules].flatMap((make) => make()).map(inFastRun));
  return standard;
}
