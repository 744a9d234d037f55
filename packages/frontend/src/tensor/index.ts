export type { ShapeArgument } from "../core/shapes.ts";
export * from "./creation/constructors.ts";
export type { Index, Slice } from "./indexing/indices.ts";
export * from "./library.ts";
export type { Padding, PerAxis, SlidingOptions } from "./network/sliding.ts";
export type { MaskOptions, ReduceOptions } from "./reductions/reducing.ts";
