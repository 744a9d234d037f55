import { DTYPE_INFO, type DType, isInexact, param, prim, size, traced, type Variable } from "@tensorloom/ir";
import { type Axes, asInexact, asVariable, normalizeAxes, type TensorLike } from "../core/operands.ts";
import { readOptions, unchecked } from "../core/options.ts";

export interface ReduceOptions {
  /** All axes by default. */
  readonly axis?: Axes;
  /** Keeps the reduced axes, with size 1. */
  readonly keepdims?: boolean;
}

export type Reduction = (x: TensorLike, options?: ReduceOptions) => Variable;

/** @__NO_SIDE_EFFECTS__ */
function reduction(name: string, reduce: (x: Variable, axes: number[]) => Variable): Reduction {
  return traced<Reduction>(name, (x, options) => {
    const { axis, keepdims } = readOptions(options, { axis: unchecked, keepdims: param.boolean });
    const input = asVariable(x);
    const axes = normalizeAxes(axis, input.ndim).sort((a, b) => a - b);
    const result = reduce(input, axes);
    return keepdims ? prim.expandDims(result, axes) : result;
  });
}

function widened(x: Variable): Variable {
  const { dtype } = x.type;
  const wide: DType = DTYPE_INFO[dtype].kind === "uint" ? "uint64" : "int64";
  return isInexact(dtype) ? x : prim.cast(x, wide);
}

/** The sum. Integers and booleans are summed in 64 bits. */
export const sum = reduction("sum", (x, axes) => prim.sum(widened(x), axes));
/** The product. Integers and booleans are multiplied in 64 bits. */
export const prod = reduction("prod", (x, axes) => prim.prod(widened(x), axes));
/** The greatest element; NaN if there is one. */
export const max = reduction("max", (x, axes) => (x.type.dtype === "bool" ? prim.any : prim.max)(x, axes));
/** The least element; NaN if there is one. */
export const min = reduction("min", (x, axes) => (x.type.dtype === "bool" ? prim.all : prim.min)(x, axes));
/** The arithmetic mean. */
export const mean = reduction("mean", (x, axes) => {
  const total = prim.sum(asInexact(x), axes);
  const count = prim.sizeVariable(size.product(axes.map((axis) => size.of(x, axis))));
  return prim.div(total, prim.cast(count, total.type.dtype));
});
