import { param, traced, type Variable, withOrigin } from "@tensorloom/ir/internal";
import { type Listener, type Rule, type RuleQuery, rewrite as run, standardRules } from "@tensorloom/rewrites";
import { callback, readOptions } from "../core/options.ts";
import { evaluate } from "./evaluate.ts";

/** Which rules run. `including` is `["fast_run"]` by default; with `[]` and no `rules`, nothing is rewritten. */
export interface RewriteSettings extends Partial<RuleQuery> {
  /** Further rules. They need not be included by name, unless they are tagged "unsafe". */
  readonly rules?: readonly Rule[];
  /** Sees each replacement as it is made. */
  readonly listener?: Listener;
}

/** The rules that the settings pick. */
export function selectRules({
  including = ["fast_run"],
  excluding,
  requiring,
  rules = [],
}: RewriteSettings): readonly Rule[] {
  const database = standardRules().with(...rules);
  const own = rules.filter(({ tags }) => !tags.includes("unsafe")).map(({ name }) => name);
  return database.query({ including: [...including, ...own], excluding, requiring });
}

/** The outputs after every phase but `fuse`. */
export function rewriteAll(outputs: readonly Variable[], settings: RewriteSettings): readonly Variable[] {
  const rules = selectRules({ ...settings, excluding: [...(settings.excluding ?? []), "fuse"] });
  return withOrigin(undefined, () => run(outputs, rules, { evaluate, listener: settings.listener }));
}

const words = param.listOf(param.text);

/** The graph as `compile` would rewrite it, before anything that depends on a backend. The original is not touched. */
export const rewrite = traced(
  "rewrite",
  <const O extends Variable | readonly Variable[]>(
    outputs: O,
    options?: RewriteSettings,
  ): O extends Variable ? Variable : Variable[] => {
    const settings = readOptions(options, {
      including: words,
      excluding: words,
      requiring: words,
      rules: param.spec<readonly Rule[]>("a list of rules", Array.isArray),
      listener: callback,
    });
    const results = rewriteAll([outputs].flat() as Variable[], settings);
    return (Array.isArray(outputs) ? [...results] : results[0]) as never;
  },
);
