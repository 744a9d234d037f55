export { RuleDatabase, type RuleQuery } from "./database.ts";
export { type Listener, MutableGraph, type Replacement } from "./mutable-graph.ts";
export { type Match, type PatternOptions, type PatternResult, patternRule } from "./pattern.ts";
export { type RewriteOptions, rewrite } from "./rewrite.ts";
export { rewriteFor } from "./rewrite-for.ts";
export {
  type Evaluator,
  type GraphPass,
  graphPass,
  type NodeRule,
  nodeRule,
  type Phase,
  type Rule,
  type RuleContext,
  type RuleOptions,
} from "./rule.ts";
export { standardRules } from "./rules/index.ts";
export { stabilize } from "./stabilize.ts";
