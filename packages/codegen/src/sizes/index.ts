export * from "./arithmetic.ts";
export * from "./evaluation.ts";
export * from "./polynomial.ts";
export * from "./substitution.ts";
