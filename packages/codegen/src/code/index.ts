export * from "./amounts.ts";
export * from "./function.ts";
export * from "./instructions.ts";
export * from "./printer.ts";
export type * from "./syntax.ts";
export type * from "./target.ts";
export * from "./unit.ts";
