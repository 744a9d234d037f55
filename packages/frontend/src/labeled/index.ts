export { LabeledArray } from "../values/labeled-array.ts";
export type { LabeledLike, LabeledOperand } from "./align.ts";
export * from "./elementwise.ts";
export { isel } from "./indexing.ts";
export { array, fromTensor, type LabeledInputOptions, type SharedLabeledVariable, shared, tensor } from "./inputs.ts";
export {
  all,
  any,
  argmax,
  argmin,
  cumprod,
  cumsum,
  dot,
  logSoftmax,
  logsumexp,
  max,
  mean,
  median,
  min,
  prod,
  softmax,
  std,
  sum,
  var,
} from "./reductions.ts";
export {
  broadcastLike,
  concat,
  expandDims,
  rename,
  squeeze,
  stack,
  toTensor,
  transpose,
  unstack,
} from "./reshaping.ts";
export { LabeledVariable } from "./variable.ts";
