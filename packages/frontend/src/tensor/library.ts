// The functions on tensors. `expr` calls them by these names.
export * from "./arithmetic.ts";
export * from "./comparisons.ts";
export * from "./convolution.ts";
export * from "./creation.ts";
export {
  at,
  type IndexMode,
  incSubtensor,
  putAlongAxis,
  setSubtensor,
  slice,
  take,
  takeAlongAxis,
} from "./indexing.ts";
export * from "./joining.ts";
export * from "./logic.ts";
export * from "./network.ts";
export * from "./pooling.ts";
export { cross, dot, inner, kron, matmul, outer, type TensordotOptions, tensordot, vdot, vecdot } from "./products.ts";
export * from "./ranges.ts";
export * from "./reductions.ts";
export * from "./reshaping.ts";
export * from "./rounding.ts";
export * from "./selection.ts";
export * from "./shapes.ts";
export * from "./softmax.ts";
export * from "./transcendental.ts";
