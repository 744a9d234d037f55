export * from "./factor.ts";
export * from "./solve.ts";
export * from "./compose.ts";
export * from "./norm.ts";
export * from "./spectral.ts";
