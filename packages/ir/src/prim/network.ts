import { apply } from "../apply.ts";
import { type ConvParams, convolutionOps } from "../ops/convolution.ts";
import { type PoolParams, poolingOps } from "../ops/pooling.ts";
import type { SizeLike } from "../size.ts";
import type { Variable } from "../variable.ts";
import { sizeVariables } from "./sizes.ts";

export const conv = (x: Variable, w: Variable, params: ConvParams): Variable =>
  apply(convolutionOps.conv, [x, w], params);
export const convInputGrad = (g: Variable, w: Variable, spatial: readonly SizeLike[], params: ConvParams): Variable =>
  apply(convolutionOps.convInputGrad, [g, w, ...sizeVariables(spatial)], params);
export const convFilterGrad = (x: Variable, g: Variable, kernel: readonly SizeLike[], params: ConvParams): Variable =>
  apply(convolutionOps.convFilterGrad, [x, g, ...sizeVariables(kernel)], params);

export const maxPool = (x: Variable, params: PoolParams): Variable => apply(poolingOps.maxPool, [x], params);
export const avgPool = (x: Variable, params: PoolParams): Variable => apply(poolingOps.avgPool, [x], params);
export const maxPoolGrad = (x: Variable, peaks: Variable, g: Variable, params: PoolParams): Variable =>
  apply(poolingOps.maxPoolGrad, [x, peaks, g], params);
