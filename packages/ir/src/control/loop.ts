import { literal } from "../graph/type.ts";
import { Variable } from "../graph/variable.ts";
import { builtBefore, closeOver } from "./closure.ts";
import { type ScanResults, type ScanSpec, scan } from "./control.ts";

export interface LoopStep {
  readonly carries: readonly Variable[];
  readonly emitted?: readonly Variable[];
  /** A bool scalar that ends the loop after this step. */
  readonly done?: Variable;
}

/** A loop whose body `step` builds from placeholders. It may use outer variables freely. */
export function loop(
  spec: Omit<ScanSpec, "body" | "captured" | "until">,
  step: (carries: readonly Variable[], slices: readonly Variable[]) => LoopStep,
): ScanResults {
  // Marks where the step begins, also for a loop that has no placeholders.
  const older = builtBefore([literal(false, "bool")]);
  const carries = (spec.carries ?? []).map(({ type }) => new Variable(type));
  const slices = (spec.sequences ?? []).map(({ type }) => new Variable(type.clone({ shape: type.shape.slice(1) })));
  const { carries: next, emitted = [], done } = step(carries, slices);
  const { graph, captured } = closeOver([...carries, ...slices], [...next, ...emitted, ...(done ? [done] : [])], older);
  return scan({ ...spec, body: graph, captured, until: done !== undefined });
}
