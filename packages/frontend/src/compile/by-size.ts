import { js } from "@tensorloom/backend-js";
import type { Backend, NDArray, Runner, Variable } from "@tensorloom/ir/internal";
import type { Composite } from "../core/composite.ts";
import { type Call, whenStateIsHere } from "./callable.ts";
import type { Defaults } from "./choice.ts";
import { defineFunction } from "./compile.ts";
import { argumentReader, resultBuilder } from "./convention.ts";
import { Pipeline } from "./pipeline.ts";

/** How many sets of shapes keep their verdict, which is only quicker than reaching it again. */
const VERDICTS_KEPT = 64;

/**
 * The function behind an `eval`: tiny calls run on js, and others on the fastest backend. Only a call's own shapes
 * decide, so the same arguments give the same bits whatever came before.
 */
export function compileBySize(
  inputs: readonly (Variable | Composite)[],
  x: Variable | Composite,
  defaults: Defaults,
): Call {
  const { original, signature } = defineFunction(inputs, x, { name: "eval" });
  const pipeline = new Pipeline("eval", {});
  const program = pipeline.optimize(original);
  const linkOn = (backend: Backend): Runner["run"] =>
    pipeline.link(pipeline.prepare(program, backend), backend, []).run;
  const verdicts = new Map<string, boolean>();
  let runTiny: Runner["run"] | undefined;
  let runLarge: Runner["run"] | undefined;

  function runFor(args: readonly NDArray[]): Runner["run"] {
    let key = "";
    for (const arg of args) key += `${arg?.shape}|`;
    for (const { cell } of program.shared) key += `${cell.shape}|`;
    if (!verdicts.has(key)) {
      if (verdicts.size === VERDICTS_KEPT) verdicts.clear();
      verdicts.set(key, pipeline.isWatched || defaults.isTiny(program, args));
    }
    if (verdicts.get(key)) {
      runTiny ??= linkOn(js());
      return runTiny;
    }
    runLarge ??= linkOn(defaults.fastest().backend);
    return runLarge;
  }

  const read = whenStateIsHere(program, argumentReader(program, signature));
  const build = resultBuilder(signature);
  const call: Call = (...given) => {
    const args = read(given);
    return build(runFor(args)(args) as NDArray[]);
  };
  return pipeline.profiler.profile.enabled ? pipeline.profiler.timeCalls(call) : call;
}
