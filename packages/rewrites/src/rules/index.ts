import { RuleDatabase } from "../database.ts";
import type { Rule } from "../rule.ts";
import { algebraRules } from "./algebra.ts";
import { branchRules } from "./branches.ts";
import { broadcastRules } from "./broadcasts.ts";
import { cancellationRules } from "./cancellation.ts";
import { fusionRules } from "./fusion.ts";
import { layoutRules } from "./layout.ts";
import { linalgRules } from "./linalg.ts";
import { loopInputRules } from "./loops/inputs.ts";
import { loopMotionRules } from "./loops/motion.ts";
import { loopOutputRules } from "./loops/outputs.ts";
import { mergeRules } from "./merge.ts";
import { monotonicRules } from "./monotonic.ts";
import { powerRules } from "./powers.ts";
import { productRules } from "./products.ts";
import { shapeRules } from "./shapes.ts";
import { sliceRules } from "./slices.ts";
import { sparseUpdateRules } from "./sparse-updates.ts";
import { stabilizingRules } from "./stabilize.ts";

const FAMILIES = [
  mergeRules,
  shapeRules,
  algebraRules,
  cancellationRules,
  broadcastRules,
  layoutRules,
  sliceRules,
  branchRules,
  loopInputRules,
  loopOutputRules,
  stabilizingRules,
  powerRules,
  linalgRules,
  productRules,
  sparseUpdateRules,
  monotonicRules,
  loopMotionRules,
  fusionRules,
];

let standard: RuleDatabase | undefined;

const inFastRun = (rule: Rule): Rule =>
  rule.tags.includes("unsafe") ? rule : { ...rule, tags: ["fast_run", ...rule.tags] };

/** The built-in rules. All but the unsafe ones are tagged "fast_run". */
export function standardRules(): RuleDatabase {
  standard ??= new RuleDatabase(FAMILIES.flatMap((make) => make()).map(inFastRun));
  return standard;
}
