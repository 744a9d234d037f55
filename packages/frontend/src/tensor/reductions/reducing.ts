import {
  DTYPE_INFO,
  type DType,
  isInexact,
  type ParamSpec,
  param,
  prim,
  size,
  type Variable,
} from "@tensorloom/ir/internal";
import { define } from "../../core/lift.ts";
import { type Axes, asBool, asVariable, normalizeAxes, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { countOf } from "../../core/shapes.ts";

export interface ReduceOptions {
  /** All axes by default. */
  readonly axis?: Axes;
  /** Keeps the reduced axes, with size 1. */
  readonly keepdims?: boolean;
}

export interface MaskOptions {
  /** Only the elements at which this is nonzero take part. */
  readonly where?: TensorLike;
}

export type Reduction<Extra = object> = (x: TensorLike, options?: ReduceOptions & Extra) => Variable;

/**
 * A public function that removes axes, which `reduce` receives in increasing order. `specs` are its further options.
 * @__NO_SIDE_EFFECTS__
 */
export function reduction<Extra extends object = object>(
  name: string,
  specs: { readonly [K in keyof Extra]-?: ParamSpec<unknown> },
  reduce: (x: Variable, axes: number[], options: Partial<Extra>) => Variable,
): Reduction<Extra> {
  return define<Reduction<Extra>>(name, (x, options) => {
    const settings = readOptions<ReduceOptions>(options, { axis: unchecked, keepdims: param.boolean, ...specs });
    const input = asVariable(x);
    const axes = normalizeAxes(settings.axis, input.ndim).sort((a, b) => a - b);
    const result = reduce(input, axes, settings as Partial<Extra>);
    return settings.keepdims ? prim.expandDims(result, axes) : result;
  });
}

/** `x` in the dtype that it is summed in: the one asked for, or else 64 bits for integers and booleans. */
export function accumulated(x: Variable, asked?: DType): Variable {
  const { dtype } = x.type;
  return prim.cast(x, asked ?? (isInexact(dtype) ? dtype : DTYPE_INFO[dtype].kind === "uint" ? "uint64" : "int64"));
}

/** A `where` option, stretched to the shape of `x`. */
export function maskFor(x: Variable, where: TensorLike): Variable {
  return prim.broadcast(asBool(where), size.shapeOf(x));
}

/** `x` with `neutral` in the place of the elements that do not take part. */
export function masked(x: Variable, where: TensorLike | undefined, neutral: Variable | number): Variable {
  return where === undefined ? x : prim.where(maskFor(x, where), x, neutral);
}

/** How many elements take part in each result. */
export function tally(x: Variable, axes: readonly number[], where: TensorLike | undefined): Variable {
  return where === undefined
    ? prim.sizeVariable(countOf(x, axes))
    : prim.sum(prim.cast(maskFor(x, where), "int64"), axes);
}
