export { cscArray, csrArray, SparseArray, type SparseArrayOptions, type SparseSource } from "../values/sparse-array.ts";
export type { SparseFormat } from "../values/sparse-storage.ts";
export { add, colScale, div, multiply as mul, multiply, neg, rowScale, sub } from "./arithmetic.ts";
export * from "./building.ts";
export {
  csmProperties,
  eliminateZeros,
  sortIndices,
  sumDuplicates,
  toCoo,
  toCsc,
  toCsr,
  toDense,
  transpose,
} from "./conversions.ts";
export * from "./elementwise.ts";
export { at } from "./indexing.ts";
export {
  constant,
  cscMatrix,
  csrMatrix,
  type SharedSparseVariable,
  type SparseInputOptions,
  shared,
} from "./inputs.ts";
export * from "./npz.ts";
export type { SparseLike } from "./operands.ts";
export { dot, samplingDot, structuredDot, trueDot } from "./products.ts";
export * from "./reductions.ts";
export * from "./regular-grad.ts";
export { SparseVariable } from "./variable.ts";
