// Builders that apply ops as they are, with no promotion and no negative axes.
export * from "./axis-composites.ts";
export * from "./control.ts";
export * from "./factorizations.ts";
export * from "./fourier.ts";
export * from "./indexing.ts";
export * from "./layout.ts";
export * from "./linalg.ts";
export * from "./loop.ts";
export * from "./network.ts";
export * from "./reductions.ts";
export * from "./scalar.ts";
export * from "./scalar-composites.ts";
export * from "./sizes.ts";
export * from "./special.ts";
export * from "./svd.ts";
