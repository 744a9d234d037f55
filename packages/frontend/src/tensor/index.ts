export type { ShapeArgument } from "../core/shapes.ts";
export { expr } from "../expr/expr.ts";
export * from "./constructors.ts";
export type { Index, Slice } from "./indices.ts";
export * from "./library.ts";
export type { MaskOptions, ReduceOptions } from "./reducing.ts";
export type { Padding, PerAxis, SlidingOptions } from "./sliding.ts";
