import { type DType, param, prim, ValueError, type Variable } from "@tensorloom/ir/internal";
import { requireRank } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import { asBool, asInexact, asStored, asVariable, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { mergeAxes } from "../../core/shapes.ts";
import type { DTypeOptions } from "../creation/creation.ts";
import { add, mul, sub } from "../elementwise/arithmetic.ts";
import { onAxis } from "../indexing/indexing.ts";
import { accumulated, type MaskOptions, masked, type Reduction, reduction, tally } from "./reducing.ts";

export interface InitialOptions extends MaskOptions {
  /** A scalar that takes part in every result. */
  readonly initial?: TensorLike;
}

const asInitial = (initial: TensorLike, dtype: DType): Variable =>
  requireRank(asStored(initial, dtype), 0, 0, "initial");

/** @__NO_SIDE_EFFECTS__ */
function total(
  name: string,
  numeric: prim.Reducer,
  logical: prim.Reducer,
  combine: typeof add,
  neutral: number,
): Reduction<InitialOptions & DTypeOptions> {
  const specs = { dtype: param.dtype, initial: unchecked, where: unchecked };
  return reduction<InitialOptions & DTypeOptions>(name, specs, (x, axes, { dtype, initial, where }) => {
    const result = (dtype === "bool" ? logical : numeric)(masked(accumulated(x, dtype), where, neutral), axes);
    return initial === undefined ? result : combine(asInitial(initial, result.type.dtype), result);
  });
}

/** The sum. Integers and booleans are summed in 64 bits. */
export const sum = total("sum", prim.sum, prim.any, add, 0);
/** The product. Integers and booleans are multiplied in 64 bits. */
export const prod = total("prod", prim.prod, prim.all, mul, 1);

/** @__NO_SIDE_EFFECTS__ */
function extreme(name: string, numeric: prim.Reducer): Reduction<InitialOptions> {
  return reduction<InitialOptions>(name, { initial: unchecked, where: unchecked }, (x, axes, { initial, where }) => {
    // Booleans go through bytes, since an empty axis must be an error.
    const reduce: prim.Reducer = (y, over) =>
      y.type.dtype === "bool" ? prim.cast(numeric(prim.cast(y, "uint8"), over), "bool") : numeric(y, over);
    if (initial === undefined && where !== undefined) throw new ValueError("the option where needs the option initial");
    if (initial === undefined) return reduce(x, axes);
    const first = asInitial(initial, x.type.dtype);
    const { merged, axis } = mergeAxes(masked(x, where, first), axes);
    return reduce(prim.pad(merged, axis, 1, 0, first), [axis]);
  });
}

/** The greatest element; NaN if there is one. */
export const max = extreme("max", prim.max);
/** The least element; NaN if there is one. */
export const min = extreme("min", prim.min);
/** `max(x) - min(x)`. */
export const ptp = reduction("ptp", {}, (x, axis) => sub(max(x, { axis }), min(x, { axis })));

/** The arithmetic mean. Integers give `floatX`. */
export const mean = reduction<MaskOptions & DTypeOptions>(
  "mean",
  { dtype: param.dtype, where: unchecked },
  (x, axes, { dtype, where }) => {
    const sums = prim.sum(masked(dtype ? prim.cast(x, dtype) : asInexact(x), where, 0), axes);
    return prim.div(sums, prim.cast(tally(x, axes, where), sums.type.dtype));
  },
);

/** Whether every element is nonzero. */
export const all = reduction<MaskOptions>("all", { where: unchecked }, (x, axes, { where }) =>
  prim.all(masked(asBool(x), where, 1), axes),
);
/** Whether any element is nonzero. */
export const any = reduction<MaskOptions>("any", { where: unchecked }, (x, axes, { where }) =>
  prim.any(masked(asBool(x), where, 0), axes),
);
/** The number of nonzero elements. */
export const countNonzero = reduction("countNonzero", {}, (x, axes) => prim.sum(prim.cast(asBool(x), "int64"), axes));

/** @__NO_SIDE_EFFECTS__ */
function position(name: string, find: typeof prim.argmax): Reduction {
  return reduction(name, {}, (x, axes) => {
    const { merged, axis } = mergeAxes(x, axes);
    return find(merged, axis);
  });
}

/** The position of the first greatest element, or of the first NaN. Several axes count as one flattened axis. */
export const argmax = position("argmax", prim.argmax);
/** The position of the first least element, or of the first NaN. Several axes count as one flattened axis. */
export const argmin = position("argmin", prim.argmin);

export interface CumulativeOptions extends DTypeOptions {
  /** By default the tensor is flattened. */
  readonly axis?: number | null;
}

export type Cumulative = (x: TensorLike, options?: CumulativeOptions) => Variable;

/** @__NO_SIDE_EFFECTS__ */
function cumulative(name: string, run: typeof prim.cumsum): Cumulative {
  return define<Cumulative>(name, (x, options) => {
    const { axis = null, dtype } = readOptions(options, { axis: unchecked, dtype: param.dtype });
    return run(...onAxis(accumulated(asVariable(x), dtype), axis));
  });
}

/** The running sum. */
export const cumsum = cumulative("cumsum", prim.cumsum);
/** The running product. */
export const cumprod = cumulative("cumprod", prim.cumprod);
