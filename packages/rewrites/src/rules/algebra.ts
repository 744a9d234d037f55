import { type PatternOptions, type PatternResult, patternRule } from "../pattern.ts";
import type { Rule } from "../rule.ts";

/** The stabilizing rules count on these, so they run wherever those do. */
const normalizing = (name: string, pattern: string, result: PatternResult, options?: PatternOptions): Rule =>
  patternRule(name, pattern, result, { tags: ["fast_compile"], ...options });

export const algebraRules = (): Rule[] => [
  normalizing("addZero", "x + 0", "x"),
  normalizing("subZero", "x - 0", "x"),
  normalizing("subFromZero", "0 - x", "-x"),
  normalizing("mulOne", "x * 1", "x"),
  normalizing("mulMinusOne", "x * -1", "-x"),
  normalizing("divOne", "x / 1", "x"),
  normalizing("negNeg", "--x", "x"),
  normalizing("addNeg", "x + -y", "x - y"),
  normalizing("subNeg", "x - -y", "x + y"),
  normalizing("negSub", "-(x - y)", "y - x"),
];
