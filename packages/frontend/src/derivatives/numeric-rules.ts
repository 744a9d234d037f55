import type { RuleTable } from "./rule.ts";

export const numericRules = {} satisfies RuleTable;
