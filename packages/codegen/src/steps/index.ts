export * from "./failure.ts";
export * from "./nest.ts";
export * from "./step.ts";
export * from "./view.ts";
export * from "./work.ts";
