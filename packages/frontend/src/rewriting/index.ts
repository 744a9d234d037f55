export {
  graphPass,
  type Match,
  MutableGraph,
  nodeRule,
  type Phase,
  patternRule,
  type Replacement,
  type Rule,
  type RuleContext,
  RuleDatabase,
  type RuleQuery,
  standardRules,
} from "@tensorloom/rewrites";
export { type RewriteSettings, rewrite } from "./rewrite.ts";
