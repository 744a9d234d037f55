import { apply } from "../graph/apply.ts";
import { withSize } from "../graph/shape-rules.ts";
import type { SizeLike } from "../graph/size.ts";
import * as size from "../graph/size.ts";
import { literal } from "../graph/type.ts";
import { isVariable, type Variable } from "../graph/variable.ts";
import { indexingOps, type SlidingParams, type WriteMode } from "../ops/indexing.ts";
import { broadcast } from "./layout.ts";
import { cast } from "./scalar.ts";
import { sizeVariable, sizeVariables } from "./sizes.ts";

/** `count` positions `start + i * step` along one axis. */
export function window(x: Variable, axis: number, start: SizeLike, count: SizeLike, step = 1): Variable {
  if (step === 1 && size.from(start) === 0 && size.from(count) === size.of(x, axis)) return x;
  return apply(indexingOps.window, [x, ...sizeVariables([start, count])], { axis, step });
}

/** `x` with `values` written at positions `start + i * step` along one axis. */
export function putWindow(
  x: Variable,
  values: Variable,
  axis: number,
  start: SizeLike,
  step = 1,
  mode: WriteMode = "set",
): Variable {
  return apply(indexingOps.putWindow, [x, values, sizeVariable(start)], { axis, step, mode });
}

/** `x` with `fill` before and after it along one axis. */
export function pad(
  x: Variable,
  axis: number,
  before: SizeLike,
  after: SizeLike,
  fill: Variable | number = 0,
): Variable {
  const added = size.add(size.from(before), size.from(after));
  if (added === 0) return x;
  const shape = withSize(size.shapeOf(x), axis, size.add(size.of(x, axis), added));
  return putWindow(broadcast(isVariable(fill) ? fill : literal(fill, x.type.dtype), shape), x, axis, before);
}

/** NumPy's `take_along_axis`. */
export function gather(x: Variable, indices: Variable, axis: number): Variable {
  return apply(indexingOps.gather, [x, cast(indices, "int64")], { axis });
}

/** `x` with `values` written where `gather` would read. Of duplicate indices, the last wins or all add up. */
export function scatter(x: Variable, indices: Variable, values: Variable, axis: number, mode: WriteMode): Variable {
  return apply(indexingOps.scatter, [x, cast(indices, "int64"), values], { axis, mode });
}

/** Every place of a window over the trailing axes. */
export function unfold(x: Variable, sizes: readonly SizeLike[], { strides, dilations }: SlidingParams): Variable {
  return apply(indexingOps.unfold, [x, ...sizeVariables(sizes)], { strides, dilations });
}

/** The adjoint of `unfold` from trailing axes of these sizes. */
export function fold(patches: Variable, sizes: readonly SizeLike[], { strides, dilations }: SlidingParams): Variable {
  return apply(indexingOps.fold, [patches, ...sizeVariables(sizes)], { strides, dilations });
}
