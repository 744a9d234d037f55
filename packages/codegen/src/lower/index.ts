import { type Loop, type Product, type Step, withSizes } from "../steps/index.ts";
import { loopSteps } from "./loop.ts";
import type { Lowering } from "./lowering.ts";
import { productSteps } from "./product.ts";
import { sortSteps } from "./sort.ts";

export { Interner } from "./interner.ts";
export { type Context, Lowering } from "./lowering.ts";

/** The steps that do one piece of fused work. */
export function lowered(lowering: Lowering, item: Loop | Product | Step): Step[] {
  if (!("kind" in item)) return "instructions" in item ? loopSteps(lowering, item) : productSteps(lowering, item);
  if (item.kind === "guard") return lowering.pin(item.condition) === 1 ? [] : [item];
  if (!("views" in item)) return [item];
  const step = { ...item, views: item.views.map((view) => withSizes(view, lowering.pin)) };
  return step.kind === "sort" ? sortSteps(lowering, step) : [step];
}
