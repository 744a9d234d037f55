export * from "./arithmetic.ts";
export * from "./products.ts";
export * from "./reductions.ts";
export * from "./transcendental.ts";
