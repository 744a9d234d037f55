export * from "./compose.ts";
export * from "./factor.ts";
export * from "./norm.ts";
export * from "./solve.ts";
export * from "./spectral.ts";
