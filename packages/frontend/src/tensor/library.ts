// The functions on tensors. `expr` calls them by these names.

export * from "./algebra/diagonals.ts";
export * from "./algebra/einsum.ts";
export * from "./algebra/polynomials.ts";
export {
  cross,
  dot,
  inner,
  kron,
  matmul,
  outer,
  type TensordotOptions,
  tensordot,
  vdot,
  vecdot,
} from "./algebra/products.ts";
export * from "./creation/creation.ts";
export * from "./creation/ranges.ts";
export * from "./elementwise/arithmetic.ts";
export * from "./elementwise/comparisons.ts";
export * from "./elementwise/divisors.ts";
export * from "./elementwise/logic.ts";
export * from "./elementwise/rounding.ts";
export * from "./elementwise/transcendental.ts";
export {
  at,
  type IndexMode,
  incSubtensor,
  putAlongAxis,
  setSubtensor,
  slice,
  take,
  takeAlongAxis,
} from "./indexing/indexing.ts";
export * from "./layout/joining.ts";
export * from "./layout/padding.ts";
export * from "./layout/rearranging.ts";
export * from "./layout/reshaping.ts";
export * from "./layout/shapes.ts";
export * from "./network/convolution.ts";
export * from "./network/network.ts";
export * from "./network/pooling.ts";
export * from "./network/softmax.ts";
export * from "./reductions/quantiles.ts";
export * from "./reductions/reductions.ts";
export { type RavelOptions, ravelMultiIndex, toOneHot, unravelIndex } from "./searching/coordinates.ts";
export * from "./searching/counting.ts";
export * from "./searching/selection.ts";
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
} from "./searching/sorting.ts";
export * from "./searching/unique.ts";
export * from "./statistics/samples.ts";
export * from "./statistics/signal.ts";
export * from "./statistics/statistics.ts";
