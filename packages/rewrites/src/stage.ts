import type { OpDef } from "@tensorloom/ir/internal";
import { type GraphPass, type NodeRule, PHASES, type Rule } from "./rule.ts";

/** The rules of a phase, after those of the phases before it. Node rules are indexed by the op at their root. */
export class Stage {
  readonly passes: readonly GraphPass[];
  readonly #nodeRules: readonly NodeRule[];
  readonly #byOp = new Map<OpDef, NodeRule[]>();

  constructor(rules: readonly Rule[]) {
    this.passes = rules.filter((rule) => "run" in rule);
    this.#nodeRules = rules.filter((rule) => "apply" in rule);
  }

  /** The list of an earlier stage is the start of this one's. */
  rulesFor(def: OpDef): readonly NodeRule[] {
    let rules = this.#byOp.get(def);
    if (!rules) {
      rules = this.#nodeRules.filter((rule) => rule.tracks(def));
      this.#byOp.set(def, rules);
    }
    return rules;
  }
}

const staged = new WeakMap<readonly Rule[], readonly Stage[]>();

/** A frozen list, such as a query gives, keeps its stages and their indexes from one graph to the next. */
export function stagesOf(rules: readonly Rule[]): readonly Stage[] {
  const stages = staged.get(rules) ?? makeStages(rules);
  if (Object.isFrozen(rules)) staged.set(rules, stages);
  return stages;
}

function makeStages(rules: readonly Rule[]): Stage[] {
  const groups = PHASES.map((phase) => rules.filter((rule) => rule.phase === phase)).filter((own) => own.length);
  const stages = groups.map((_, i) => new Stage(groups.slice(0, i + 1).flat()));
  // Every later stage merges too, so merging needs no sweep of its own.
  return stages.length > 1 && groups[0].every(({ name }) => name === "merge") ? stages.slice(1) : stages;
}
