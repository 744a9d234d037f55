// Builders that apply ops as they are, with no promotion and no negative axes.
export * from "../composites/axis.ts";
export * from "../composites/fourier.ts";
export * from "../composites/network.ts";
export * from "../composites/scalar.ts";
export * from "../composites/special.ts";
export * from "../control/control.ts";
export * from "../control/loop.ts";
export * from "../linalg/factorizations.ts";
export * from "../linalg/functions.ts";
export * from "../linalg/svd.ts";
export * from "../prim/indexing.ts";
export * from "../prim/layout.ts";
export * from "../prim/reductions.ts";
export * from "../prim/scalar.ts";
export * from "../prim/sizes.ts";
