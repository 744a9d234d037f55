// For Tensorloom's own packages, which depend on this exact version. Any name here may change in any release.
export * from "./arrays/cell.ts";
export * from "./arrays/convert.ts";
export * from "./arrays/dtype.ts";
export * from "./arrays/format.ts";
export * from "./arrays/ndarray.ts";
export * from "./backend/contract.ts";
export * from "./base/errors.ts";
export * from "./base/limits.ts";
export * from "./base/origin.ts";
export { suggest } from "./base/suggest.ts";
export * from "./catalog/ops.ts";
export * as prim from "./catalog/prim.ts";
export * from "./catalog/traits.ts";
export { crc32 } from "./codec/crc32.ts";
export { type DecodeOptions, decodeProgram } from "./codec/decode.ts";
export { type EncodeOptions, encodeProgram, encodeProgramAsync } from "./codec/encode.ts";
export { FORMAT_VERSION } from "./codec/envelope.ts";
export { lowerComplex, type RealProgram } from "./complex/lower.ts";
export { type SliceParams, sliceRange } from "./composites/axis-ops.ts";
export type { ConvParams } from "./composites/convolution-ops.ts";
export type { PoolParams } from "./composites/pooling-ops.ts";
export * from "./control/closure.ts";
export {
  bodyInputs,
  bodyOutputs,
  branchesOf,
  type ScanInputs,
  type ScanParams,
  scanInputs,
} from "./control/control-ops.ts";
export * from "./control/laziness.ts";
export * from "./graph/apply.ts";
export { Graph, graphParam, graphsOf, isEffectful, mapGraphs, withOutputs } from "./graph/graph.ts";
export * from "./graph/op.ts";
export { checkOptions, type OptionSpecs, unchecked } from "./graph/options.ts";
export type { ParamSpec } from "./graph/params.ts";
export * as param from "./graph/params.ts";
export * from "./graph/program.ts";
export * from "./graph/shape-rules.ts";
export * from "./graph/shared.ts";
export type { Extent, Size, SizeLike } from "./graph/size.ts";
export * as size from "./graph/size.ts";
export { evaluateOnSizes, isNeverNegative } from "./graph/size-evaluator.ts";
export * from "./graph/traverse.ts";
export * from "./graph/type.ts";
export * from "./graph/variable.ts";
export * from "./graph/variable-map.ts";
export { einsum } from "./linalg/einsum.ts";
export type { TriangularParams } from "./linalg/elimination.ts";
export * as matrices from "./linalg/matrices.ts";
export { matrixProduct } from "./linalg/product.ts";
export { broadcasting, type ScalarTraits, scalarOp, type Term } from "./ops/elementwise.ts";
export { checkWindow, indexOutOfRange, type SlidingParams, type WindowParams, type WriteMode } from "./ops/indexing.ts";
export { NEW_AXIS } from "./ops/layout.ts";
export { printOp } from "./ops/print.ts";
export type { AxesParams, AxisParams, CumulativeParams } from "./ops/reductions.ts";
export { type CheckParams, checkFailure } from "./ops/sizes.ts";
export { allNodes, expand } from "./passes/expand.ts";
export * from "./passes/symbolic-shapes.ts";
export { requireAtMost, requireEqual } from "./prim/requirements.ts";
export { scanStep } from "./runtime/control-flow.ts";
export { filterArguments, link, type Runner } from "./runtime/link.ts";
export type { Interceptor, LinkOptions, Placement } from "./runtime/linker.ts";
export { lower } from "./runtime/lower.ts";
export { type MaybePromise, type Step, settle, type Task, wait } from "./runtime/task.ts";
export { textEncodingOf } from "./support/encoding.ts";
export { formatTable } from "./support/table.ts";
