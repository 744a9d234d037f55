export * from "./assumptions.ts";
export type { BranchSizes, Escaping, LoopSizes } from "./control.ts";
export { type Check, NodeRequirements } from "./requirements.ts";
export * from "./scope.ts";
