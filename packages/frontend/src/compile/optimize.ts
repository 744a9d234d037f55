import { type Backend, type Program, withOrigin } from "@tensorloom/ir/internal";
import { rewriteFor } from "@tensorloom/rewrites";
import { evaluate } from "../rewriting/evaluate.ts";
import { type RewriteSettings, rewriteAll, selectRules } from "../rewriting/rewrite.ts";

/** Settings, or the tag of a preset: "fast_run" or "fast_compile". */
type Rewrites = RewriteSettings | string;

const settingsOf = (rewrites: Rewrites): RewriteSettings =>
  typeof rewrites === "string" ? { including: [rewrites] } : rewrites;

/** The program after every phase but `fuse`. It suits any backend, and is what is saved. */
export function optimize(program: Program, rewrites: Rewrites): Program {
  return program.withResults(rewriteAll(program.results, settingsOf(rewrites)));
}

/** The program after the `fuse` phase, which depends on the backend. */
export function prepareFor(backend: Backend, program: Program, rewrites: Rewrites): Program {
  // `link` has the error for what is not a backend.
  if (!backend?.capabilities) return program;
  const settings = settingsOf(rewrites);
  const rules = selectRules(settings);
  const options = { evaluate, listener: settings.listener };
  return program.withResults(
    withOrigin(undefined, () => rewriteFor(backend.capabilities, program.results, rules, options)),
  );
}
