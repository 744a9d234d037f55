// The functions that are also methods of variables.

export { conj, imag, real } from "./numerics/complex.ts";
export { arccos, arcsin, arctan, cosh, erf, sinh } from "./numerics/special.ts";
export { diagonal, trace } from "./tensor/algebra/diagonals.ts";
export { dot, matmul, outer } from "./tensor/algebra/products.ts";
export {
  abs,
  add,
  div,
  floorDiv,
  maximum,
  minimum,
  mod,
  mul,
  neg,
  pow,
  reciprocal,
  sign,
  square,
  sub,
} from "./tensor/elementwise/arithmetic.ts";
export { eq, ge, gt, isfinite, isinf, isnan, le, lt, ne } from "./tensor/elementwise/comparisons.ts";
export {
  bitwiseAnd,
  bitwiseOr,
  bitwiseXor,
  invert,
  leftShift,
  logicalAnd,
  logicalNot,
  logicalOr,
  logicalXor,
  rightShift,
} from "./tensor/elementwise/logic.ts";
export { cast, cast as astype, ceil, floor, round, trunc } from "./tensor/elementwise/rounding.ts";
export {
  cos,
  exp,
  expm1,
  log,
  log1p,
  log2,
  log10,
  sigmoid,
  sin,
  softplus,
  sqrt,
  tan,
  tanh,
} from "./tensor/elementwise/transcendental.ts";
export { at, incSubtensor as inc, setSubtensor as set, take, takeAlongAxis } from "./tensor/indexing/indexing.ts";
export { flip, roll, tile } from "./tensor/layout/rearranging.ts";
export {
  dimshuffle,
  expandDims,
  flatten,
  moveaxis,
  ravel,
  reshape,
  squeeze,
  swapaxes,
  transpose,
} from "./tensor/layout/reshaping.ts";
export { broadcastTo } from "./tensor/layout/shapes.ts";
export { relu } from "./tensor/network/network.ts";
export { logSoftmax, logsumexp, softmax } from "./tensor/network/softmax.ts";
export {
  all,
  any,
  argmax,
  argmin,
  cumprod,
  cumsum,
  max,
  mean,
  min,
  prod,
  ptp,
  sum,
} from "./tensor/reductions/reductions.ts";
export { nonzero, repeat } from "./tensor/searching/counting.ts";
export { clip } from "./tensor/searching/selection.ts";
export { argsort, searchsorted, sort } from "./tensor/searching/sorting.ts";
export { std, var } from "./tensor/statistics/statistics.ts";
