import { apply } from "../graph/apply.ts";
import type { SizeLike } from "../graph/size.ts";
import type { Variable } from "../graph/variable.ts";
import { sizeVariables } from "../prim/sizes.ts";
import { type ConvParams, convolutionOps } from "./convolution-ops.ts";
import { type PoolParams, poolingOps } from "./pooling-ops.ts";

/** Cross-correlates `x` with filters. */
export const conv = (x: Variable, w: Variable, params: ConvParams): Variable =>
  apply(convolutionOps.conv, [x, w], params);
/** The adjoint of `conv` in its input. */
export const convInputGrad = (g: Variable, w: Variable, spatial: readonly SizeLike[], params: ConvParams): Variable =>
  apply(convolutionOps.convInputGrad, [g, w, ...sizeVariables(spatial)], params);
/** The adjoint of `conv` in its filters. */
export const convFilterGrad = (x: Variable, g: Variable, kernel: readonly SizeLike[], params: ConvParams): Variable =>
  apply(convolutionOps.convFilterGrad, [x, g, ...sizeVariables(kernel)], params);

/** The greatest element of each window. */
export const maxPool = (x: Variable, params: PoolParams): Variable => apply(poolingOps.maxPool, [x], params);
/** The mean of each window. */
export const avgPool = (x: Variable, params: PoolParams): Variable => apply(poolingOps.avgPool, [x], params);
/** The gradient of `maxPool`, given its input and result. */
export const maxPoolGrad = (x: Variable, peaks: Variable, g: Variable, params: PoolParams): Variable =>
  apply(poolingOps.maxPoolGrad, [x, peaks, g], params);
