import type { Boundary, Variable } from "@tensorloom/ir/internal";
import type { Replacement } from "@tensorloom/rewrites";
import { optimize, prepareFor } from "../compile/optimize.ts";
import { rewriteAll } from "../rewriting/rewrite.ts";
import type { Describer } from "./describer.ts";
import type { RewriteModel, TraceModel } from "./model.ts";
import { type Outline, outlineOf, type Subject } from "./subject.ts";

const STEPS_KEPT = 2000;
/** How much of each side of a replacement is shown. */
const NEIGHBOURHOOD = { levels: 4, variables: 24 };
/** These leave a graph looking as it did. */
const BOOKKEEPING = ["merge", "nestedGraphs"];

/** The variables nearest to `starts`, not going past those in `stop`. */
function near(starts: readonly Variable[], stop?: ReadonlySet<Variable>): Set<Variable> {
  const found = new Set<Variable>();
  let level = starts;
  for (let depth = 0; depth < NEIGHBOURHOOD.levels && found.size < NEIGHBOURHOOD.variables; depth++) {
    level = level.filter((variable) => !stop?.has(variable) && !found.has(variable) && found.add(variable));
    level = level.flatMap((variable) => variable.owner?.inputs ?? []);
  }
  return found;
}

function stepOf({ rule, depth, before, after }: Replacement, describer: Describer): RewriteModel {
  const side = (own: readonly Variable[], other: readonly Variable[]): RewriteModel["before"] => {
    const shown = near(own, near(other, own === before ? new Set(before) : undefined));
    const boundary: Boundary = { has: (variable) => !shown.has(variable) };
    return describer.list({ results: own }, boundary);
  };
  return { rule, depth, before: side(before, after), after: side(after, before) };
}

/** Rewrites the subject again, with the settings that it was compiled with, and notes what fires. */
export function traceOf(subject: Subject, describer: Describer): TraceModel {
  let count = 0;
  const fired: Replacement[] = [];
  const listener = (replacement: Replacement): void => {
    if (!BOOKKEEPING.includes(replacement.rule) && count++ < STEPS_KEPT) fired.push(replacement);
  };
  const { compiled, compilation } = subject;
  let original: Outline = subject;
  let rewritten: Outline;
  if (compiled && compilation) {
    const settings = { ...compilation.rewrites, listener };
    original = outlineOf(compiled.original);
    rewritten = outlineOf(prepareFor(compilation.backend, optimize(compiled.original, settings), settings));
  } else {
    rewritten = { ...subject, results: rewriteAll(subject.results, { listener }) };
  }
  const steps = fired.map((replacement) => stepOf(replacement, describer));
  return { original: compiled ? describer.add(original) : 0, rewritten: describer.add(rewritten), steps, count };
}
