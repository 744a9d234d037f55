import { DTYPE_GROUPS, type DType } from "../arrays/dtype.ts";
import { elementCount } from "../arrays/ndarray.ts";
import { type OpDef, opDef, type Requirements } from "../graph/op.ts";
import * as param from "../graph/params.ts";
import { range } from "../graph/shape-rules.ts";
import { type Size, shapeOf } from "../graph/size.ts";
import type { TensorType } from "../graph/type.ts";
import { checkSameRank, commonDType } from "../graph/type-rules.ts";
import type { Variable } from "../graph/variable.ts";
import { checkSliding, type SlidingParams, slidingParams, slidingShape } from "../ops/indexing.ts";
import { fold, unfold } from "../prim/indexing.ts";
import { expandDims } from "../prim/layout.ts";
import { max, sum } from "../prim/reductions.ts";
import { cast, div, eq, maximum, where } from "../prim/scalar.ts";

export type PoolParams = SlidingParams & { readonly window: readonly number[] };

const params = { ...slidingParams, window: param.listOf(param.positive) };

function poolTypes(inputs: readonly TensorType[], p: PoolParams, dtypes: readonly DType[]): DType[] {
  checkSameRank(inputs);
  checkSliding(inputs[0], p.window.length, Math.max(p.window.length, 1), p.window, p.strides, p.dilations);
  return [commonDType(inputs, dtypes)];
}

function pooledShape(shape: readonly Size[], p: PoolParams, must: Requirements): Size[] {
  const lead = shape.length - p.window.length;
  return [...shape.slice(0, lead), ...slidingShape(shape.slice(lead), p.window, p, must)];
}

const windowAxes = (x: Variable, p: PoolParams): number[] => range(p.window.length).map((i) => x.ndim + i);

function pool(
  name: string,
  dtypes: readonly DType[],
  reduce: (patches: Variable, axes: number[], p: PoolParams) => Variable,
): OpDef<PoolParams> {
  return {
    name,
    arity: 1,
    params,
    types: (inputs, p) => poolTypes(inputs, p, dtypes),
    shapes: ([x], p, must) => [pooledShape(x.shape, p, must)],
    decompose: ([x], p) => [reduce(unfold(x, p.window, p), windowAxes(x, p), p)],
  };
}

/** Pooling over the trailing axes, with no padding. */
export const poolingOps = {
  maxPool: opDef({ ...pool("maxPool", DTYPE_GROUPS.realNumber, max), exact: true }),
  avgPool: pool("avgPool", DTYPE_GROUPS.float, (patches, axes, p) => div(sum(patches, axes), elementCount(p.window))),

  /** `(x, maxPool(x), outputGradient)`: the gradient in `x`. Tied maxima share equally. */
  maxPoolGrad: opDef<PoolParams>({
    name: "maxPoolGrad",
    arity: 3,
    params,
    types: (inputs, p) => poolTypes(inputs, p, DTYPE_GROUPS.float),
    shapes([x, ...pooled], p, must) {
      for (const [axis, expected] of pooledShape(x.shape, p, must).entries()) {
        for (const { shape } of pooled) must.equal(expected, shape[axis], "an operand does not have the pooled shape");
      }
      return [x.shape];
    },
    decompose([x, peaks, g], p) {
      const axes = windowAxes(x, p);
      const isPeak = eq(unfold(x, p.window, p), expandDims(peaks, axes));
      const ties = maximum(sum(cast(isPeak, x.type.dtype), axes), 1);
      return [fold(where(isPeak, expandDims(div(g, ties), axes), 0), shapeOf(x).slice(-axes.length), p)];
    },
  }),
};
