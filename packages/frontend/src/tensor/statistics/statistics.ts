import { isComplex, isInexact, param, prim, size, type Variable } from "@tensorloom/ir/internal";
import { requireNonNegative, requireRank, requireShape } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import { asInexact, asVariable, inexactType, promote, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { along } from "../../core/shapes.ts";
import { diagonal } from "../algebra/diagonals.ts";
import { conjugate } from "../algebra/products.ts";
import type { DTypeOptions } from "../creation/creation.ts";
import { isnan } from "../elementwise/comparisons.ts";
import { type MaskOptions, masked, type Reduction, reduction, tally } from "../reductions/reducing.ts";
import { argmax, max, mean, min, prod, sum } from "../reductions/reductions.ts";
import { clip } from "../searching/selection.ts";

export interface VarianceOptions extends MaskOptions, DTypeOptions {
  /** The divisor is the count less this: 0 by default, and 1 for the unbiased estimate. */
  readonly ddof?: number;
}

const VARIANCE_SPECS = { ddof: param.number, where: unchecked, dtype: param.dtype };

function varianceOf(given: Variable, axis: number[], { ddof = 0, where, dtype }: VarianceOptions): Variable {
  const x = dtype ? prim.cast(given, dtype) : asInexact(given);
  const deviation = masked(prim.sub(x, mean(x, { axis, keepdims: true, where })), where, 0);
  const squares = prim.mul(deviation, conjugate(deviation));
  const total = prim.sum(isComplex(x.type.dtype) ? prim.real(squares) : squares, axis);
  const count = prim.cast(tally(x, axis, where), total.type.dtype);
  return prim.div(total, ddof ? prim.maximum(prim.sub(count, ddof), 0) : count);
}

/** A square root whose gradient at 0 is 0, so that equal samples do not give NaN. */
function spreadOf(variance: Variable): Variable {
  const isZero = prim.eq(variance, 0);
  return prim.where(isZero, 0, prim.sqrt(prim.where(isZero, 1, variance)));
}

/** The variance. */
const variance = reduction<VarianceOptions>("var", VARIANCE_SPECS, varianceOf);

export { variance as var };

/** The standard deviation. Its gradient is 0 where all the samples are equal. */
export const std = reduction<VarianceOptions>("std", VARIANCE_SPECS, (x, axes, options) =>
  spreadOf(varianceOf(x, axes, options)),
);

const present = (x: Variable): Variable => prim.not(isnan(x));

/** @__NO_SIDE_EFFECTS__ */
function extremeOfNumbers(name: string, extreme: typeof max, neutral: number): Reduction {
  return reduction(name, {}, (x, axis) => {
    if (!isInexact(x.type.dtype)) return extreme(x, { axis });
    return prim.where(prim.any(present(x), axis), extreme(masked(x, present(x), neutral), { axis }), Number.NaN);
  });
}

type Ddof = Pick<VarianceOptions, "ddof">;

/** `sum`, leaving out NaN. */
export const nansum = reduction("nansum", {}, (x, axis) => sum(x, { axis, where: present(x) }));
/** `prod`, leaving out NaN. */
export const nanprod = reduction("nanprod", {}, (x, axis) => prod(x, { axis, where: present(x) }));
/** `mean`, leaving out NaN. */
export const nanmean = reduction("nanmean", {}, (x, axis) => mean(x, { axis, where: present(x) }));
/** `var`, leaving out NaN. */
export const nanvar = reduction<Ddof>("nanvar", { ddof: param.number }, (x, axes, { ddof }) =>
  varianceOf(x, axes, { ddof, where: present(x) }),
);
/** `std`, leaving out NaN. */
export const nanstd = reduction<Ddof>("nanstd", { ddof: param.number }, (x, axis, { ddof }) =>
  spreadOf(nanvar(x, { axis, ddof })),
);
/** `max`, leaving out NaN unless there is nothing else. */
export const nanmax = extremeOfNumbers("nanmax", max, -Infinity);
/** `min`, leaving out NaN unless there is nothing else. */
export const nanmin = extremeOfNumbers("nanmin", min, Infinity);

/** @__NO_SIDE_EFFECTS__ */
function positionAmongNumbers(name: string, extreme: Reduction): Reduction {
  return reduction(name, {}, (x, axis) => {
    const failure = { error: "value", message: "all the elements are NaN" } as const;
    const positions = argmax(prim.eq(x, extreme(x, { axis, keepdims: true })), { axis });
    return prim.check(positions, prim.all(prim.any(present(x), axis)), failure);
  });
}

/** `argmax`, leaving out NaN. It is an error if there is nothing else. */
export const nanargmax = positionAmongNumbers("nanargmax", nanmax);
/** `argmin`, leaving out NaN. It is an error if there is nothing else. */
export const nanargmin = positionAmongNumbers("nanargmin", nanmin);

/** The mean, weighted by a tensor of the same shape or by a vector along the one axis. */
export const average = reduction<{ readonly weights?: TensorLike }>(
  "average",
  { weights: unchecked },
  (given, axes, { weights }) => {
    if (weights === undefined) return mean(given, { axis: axes });
    const [x, w] = promote([given, asVariable(weights, inexactType(given.type.dtype))], inexactType);
    const message = "got {0} weights for an axis of size {1}";
    const spread =
      w.ndim === 1 && axes.length === 1
        ? along(requireShape(w, [size.of(x, axes[0])], message), axes[0], x.ndim)
        : requireShape(w, size.shapeOf(x), message);
    const total = prim.sum(spread, axes);
    const divisor = prim.check(total, prim.all(prim.ne(total, 0)), { error: "value", message: "the weights sum to 0" });
    return prim.div(prim.sum(prim.mul(x, spread), axes), divisor);
  },
);

export interface CorrelationOptions {
  /** More variables, laid out as those of the first argument. */
  readonly y?: TensorLike;
  /** Whether each row is a variable, as by default, or each column. */
  readonly rowvar?: boolean;
}

export interface CovarianceOptions extends CorrelationOptions {
  /** Divides by the count, instead of by the count less 1. */
  readonly bias?: boolean;
  /** The divisor is the count less this. It overrides `bias`. */
  readonly ddof?: number;
  /** How many times each observation occurred. */
  readonly fweights?: TensorLike;
  /** How much each observation counts. */
  readonly aweights?: TensorLike;
}

const CORRELATION_SPECS = { y: unchecked, rowvar: param.boolean };

function covariance(
  m: TensorLike,
  { y, rowvar = true, bias, ddof = bias ? 0 : 1, fweights, aweights }: CovarianceOptions,
): Variable {
  const sets = promote(y === undefined ? [m] : [m, y], inexactType).map((set) =>
    requireRank(set, 0, 2).ndim === 2 && !rowvar ? prim.matrixTranspose(set) : prim.padRank(set, 2),
  );
  const x = prim.concat(sets, 0);
  const { dtype } = x.type;
  const count = size.of(x, 1);
  const [frequency, importance] = [fweights, aweights].map((given) => {
    if (given === undefined) return prim.full([count], 1, dtype);
    const checked = requireNonNegative(asVariable(given), "weights cannot be negative");
    return prim.cast(requireShape(checked, [count], "got {0} weights for {1} observations"), dtype);
  });
  const weights = prim.mul(frequency, importance);
  const total = prim.sum(weights);
  const centred = prim.sub(x, prim.expandDims(prim.div(prim.sum(prim.mul(x, weights), [1]), total), [1]));
  const free = prim.sub(total, prim.mul(ddof, prim.div(prim.sum(prim.mul(weights, importance)), total)));
  const scatter = prim.matmul(prim.mul(centred, weights), prim.matrixTranspose(conjugate(centred)));
  return prim.div(scatter, isComplex(dtype) ? free : prim.maximum(free, 0));
}

const scalarIfSingle = (matrix: Variable): Variable =>
  matrix.type.shape[0] === 1 ? prim.squeeze(matrix, [0, 1]) : matrix;

/** The covariance matrix of variables with an observation in each column; a scalar if there is known to be one. */
export const cov = define("cov", (m: TensorLike, options?: CovarianceOptions): Variable => {
  const specs = {
    ...CORRELATION_SPECS,
    bias: param.boolean,
    ddof: param.integer,
    fweights: unchecked,
    aweights: unchecked,
  };
  return scalarIfSingle(covariance(m, readOptions(options, specs)));
});

/** Pearson's correlation coefficients, laid out as `cov` lays out covariances. */
export const corrcoef = define("corrcoef", (m: TensorLike, options?: CorrelationOptions): Variable => {
  const matrix = covariance(m, readOptions(options, CORRELATION_SPECS));
  const spread = prim.sqrt(diagonal(matrix));
  const ratios = prim.div(prim.div(matrix, prim.expandDims(spread, [1])), spread);
  return scalarIfSingle(isComplex(ratios.type.dtype) ? ratios : clip(ratios, -1, 1));
});
