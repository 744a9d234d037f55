// The functions that are also methods of variables.

export { conj, imag, real } from "../numerics/complex.ts";
export { arccos, arcsin, arctan, cosh, erf, sinh } from "../numerics/special.ts";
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
} from "./arithmetic.ts";
export { eq, ge, gt, isfinite, isinf, isnan, le, lt, ne } from "./comparisons.ts";
export { nonzero, repeat } from "./counting.ts";
export { diagonal, trace } from "./diagonals.ts";
export { at, incSubtensor as inc, setSubtensor as set, take, takeAlongAxis } from "./indexing.ts";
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
} from "./logic.ts";
export { relu } from "./network.ts";
export { dot, matmul, outer } from "./products.ts";
export { flip, roll, tile } from "./rearranging.ts";
export { all, any, argmax, argmin, cumprod, cumsum, max, mean, min, prod, ptp, sum } from "./reductions.ts";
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
} from "./reshaping.ts";
export { cast, cast as astype, ceil, floor, round, trunc } from "./rounding.ts";
export { clip } from "./selection.ts";
export { broadcastTo } from "./shapes.ts";
export { logSoftmax, logsumexp, softmax } from "./softmax.ts";
export { argsort, searchsorted, sort } from "./sorting.ts";
export { std, var } from "./statistics.ts";
export { cos, exp, expm1, log, log1p, log2, log10, sigmoid, sin, softplus, sqrt, tan, tanh } from "./transcendental.ts";
