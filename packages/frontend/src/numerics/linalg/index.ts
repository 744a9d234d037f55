export * from "./factor.ts";
export * from "./solve.ts";
