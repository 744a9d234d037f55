// The functions on tensors. `expr` calls them by these names.
export * from "./arithmetic.ts";
export * from "./comparisons.ts";
export * from "./convolution.ts";
export { type RavelOptions, ravelMultiIndex, toOneHot, unravelIndex } from "./coordinates.ts";
export * from "./counting.ts";
export * from "./creation.ts";
export * from "./diagonals.ts";
export * from "./divisors.ts";
export * from "./einsum.ts";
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
export * from "./padding.ts";
export * from "./polynomials.ts";
export * from "./pooling.ts";
export { cross, dot, inner, kron, matmul, outer, type TensordotOptions, tensordot, vdot, vecdot } from "./products.ts";
export * from "./quantiles.ts";
export * from "./ranges.ts";
export * from "./rearranging.ts";
export * from "./reductions.ts";
export * from "./reshaping.ts";
export * from "./rounding.ts";
export * from "./samples.ts";
export * from "./selection.ts";
export * from "./shapes.ts";
export * from "./signal.ts";
export * from "./softmax.ts";
export {
  argsort,
  digitize,
  isin,
  lexsort,
  type SearchOptions,
  type SortOptions,
  searchsorted,
  sort,
  topK,
} from "./sorting.ts";
export * from "./statistics.ts";
export * from "./transcendental.ts";
export * from "./unique.ts";
