import { param, ShapeError, type Variable } from "@tensorloom/ir/internal";
import { define } from "../core/lift.ts";
import { isRecord, readOptions, unchecked } from "../core/options.ts";
import * as plain from "../tensor/library.ts";
import { axisOf, type Dims, readDims, type Without } from "../values/dims.ts";
import { align, asLabeled, type LabeledLike, labeledResult } from "./align.ts";
import type { LabeledVariable } from "./variable.ts";

/** The dimensions to work over, alone or among options. All of them by default. */
export type Over<K extends string, Options = unknown> = Dims<K> | ({ readonly dim?: Dims<K> } & Options);

export interface SkipOptions {
  /** Leaves out NaN. Unlike in xarray, this is off by default. */
  readonly skipna?: boolean;
}

export interface SpreadOptions extends SkipOptions {
  readonly ddof?: number;
}

type Reduction<Options = unknown> = <D extends string, K extends D = D>(
  x: LabeledLike<D>,
  over?: Over<K, Options>,
) => LabeledVariable<NoInfer<Without<D, K>>>;
type Along = <D extends string>(x: LabeledLike<D>, over?: Over<NoInfer<D>>) => LabeledVariable<D>;
type Reducer = (x: Variable, options: { axis: number[] }) => Variable;

function readOver(over: Over<string> | undefined, specs: object = {}): { dim?: Dims<string> } & SpreadOptions {
  return readOptions<{ dim?: Dims<string> }>(isRecord(over) ? over : { dim: over as Dims<string> }, {
    dim: unchecked,
    ...specs,
  });
}

const axesOf = (dims: readonly string[], chosen: Dims<string> = dims): number[] =>
  readDims(chosen).map((dim) => axisOf(dims, dim));

/** @__NO_SIDE_EFFECTS__ */
function reduction<Options>(name: string, reduce: Reducer, skipping?: Reducer, specs?: object): Reduction<Options> {
  return define<Reduction<Options>>(`labeled.${name}`, (x, over) => {
    const { values, dims } = asLabeled(x);
    const { dim, skipna, ...rest } = readOver(over as Over<string>, {
      ...(skipping && { skipna: param.boolean }),
      ...specs,
    });
    const axis = axesOf(dims, dim);
    const result = (skipna && skipping ? skipping : reduce)(values, { axis, ...rest });
    return labeledResult(
      result,
      dims.filter((_, i) => !axis.includes(i)),
    );
  });
}

/** The sum. */
export const sum = reduction<SkipOptions>("sum", plain.sum, plain.nansum);
/** The product. */
export const prod = reduction<SkipOptions>("prod", plain.prod, plain.nanprod);
/** The arithmetic mean. */
export const mean = reduction<SkipOptions>("mean", plain.mean, plain.nanmean);
/** The greatest element. */
export const max = reduction<SkipOptions>("max", plain.max, plain.nanmax);
/** The least element. */
export const min = reduction<SkipOptions>("min", plain.min, plain.nanmin);
/** The position of the first greatest element. Several dimensions count as one flattened dimension. */
export const argmax = reduction<SkipOptions>("argmax", plain.argmax, plain.nanargmax);
/** The position of the first least element. Several dimensions count as one flattened dimension. */
export const argmin = reduction<SkipOptions>("argmin", plain.argmin, plain.nanargmin);
/** The standard deviation. */
export const std = reduction<SpreadOptions>("std", plain.std, plain.nanstd, { ddof: param.number });
/** The variance. */
const variance = reduction<SpreadOptions>("var", plain.var, plain.nanvar, { ddof: param.number });

export { variance as var };

/** The median. */
export const median = reduction("median", plain.median);
/** Whether every element is nonzero. */
export const all = reduction("all", plain.all);
/** Whether any element is nonzero. */
export const any = reduction("any", plain.any);
/** `log(sum(exp(x)))`, without overflow. */
export const logsumexp = reduction("logsumexp", plain.logsumexp);

/** @__NO_SIDE_EFFECTS__ */
function along(name: string, compute: (x: Variable, axes: number[]) => Variable): Along {
  return define<Along>(`labeled.${name}`, (x, over) => {
    const { values, dims } = asLabeled(x);
    return labeledResult(compute(values, axesOf(dims, readOver(over).dim)), dims);
  });
}

/** The running sum along each dimension in turn. */
export const cumsum = along("cumsum", (x, axes) => axes.reduce((y, axis) => plain.cumsum(y, { axis }), x));
/** The running product along each dimension in turn. */
export const cumprod = along("cumprod", (x, axes) => axes.reduce((y, axis) => plain.cumprod(y, { axis }), x));
/** Exponentials that add up to 1 over the dimensions. */
export const softmax = along("softmax", (x, axis) => plain.softmax(x, { axis }));
/** The logarithm of `softmax`, without overflow. */
export const logSoftmax = along("logSoftmax", (x, axis) => plain.logSoftmax(x, { axis }));

const LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

/** The sum of `a * b` over some dimensions, as a matrix product. By default those are the ones that both have. */
export const dot = define(
  "labeled.dot",
  <A extends string, B extends string, K extends A | B = A & B>(
    a: LabeledLike<A>,
    b: LabeledLike<B>,
    over?: Over<K>,
  ): LabeledVariable<NoInfer<Without<A | B, K>>> => {
    const { dims, checked } = align([asLabeled(a), asLabeled(b)]);
    const [left, right] = checked;
    const summed = axesOf(dims, readOver(over).dim ?? left.dims.filter((dim) => right.dims.includes(dim)));
    const remaining = dims.filter((_, axis) => !summed.includes(axis));
    const letters = (some: readonly string[]): string => some.map((dim) => LETTERS[dims.indexOf(dim)]).join("");
    if (dims.length > LETTERS.length) throw new ShapeError(`takes at most ${LETTERS.length} dimensions in all`);
    const subscripts = `${letters(left.dims)},${letters(right.dims)}->${letters(remaining)}`;
    return labeledResult(plain.einsum(subscripts, left.values, right.values), remaining);
  },
);
