import { type FloatDType, prim, size, type Variable } from "@tensorloom/ir/internal";
import { requireEqual } from "../core/checks.ts";
import { pushForward } from "../derivatives/forward.ts";
import { stopGradient, withDerivatives } from "../derivatives/markers.ts";
import type { NodeView } from "../derivatives/rules/rule.ts";
import { requireAll } from "./parameters.ts";
import type { Sizes, Source } from "./source.ts";

const { add, cast, div, log, lt, mul, neg, sub, where } = prim;

/** Marsaglia and Tsang's method (2000), for shapes of 1 or more. */
function squeezedGamma(source: Source, shape: Sizes, alpha: Variable): Variable {
  const d = sub(alpha, 1 / 3);
  const c = div(1 / 3, prim.sqrt(d));
  return source.firstAccepted(prim.full(shape, 0, "float64"), (fresh) => {
    const z = fresh.normal(shape, "float64");
    const t = prim.maximum(mul(c, z), -1);
    // (1 + t)^3 - 1, without the cancellation that a huge shape would magnify.
    const excess = mul(t, add(3, mul(t, add(3, t))));
    const logRatio = add(mul(mul(z, z), 0.5), mul(d, sub(mul(prim.log1p(t), 3), excess)));
    return [mul(d, prim.pow(add(1, t), 3)), lt(neg(fresh.exponential(shape, "float64")), logRatio)];
  });
}

/** How a gamma draw moves with its shape when its quantile is held fixed. */
function alongQuantile({ inputs: [alpha], outputs: [x] }: NodeView<unknown>, [d]: readonly Variable[]): Variable[] {
  const moved = prim.identity(alpha);
  const [shift] = pushForward([prim.gammainc(moved, x)], [moved], [d]);
  return [neg(div(shift as Variable, prim.gammaDensity(alpha, x)))];
}

/**
 * A standard gamma draw in float64, as `base * exp(logFactor)`. A small shape gives draws too small for a float, and
 * ratios of them need the logarithm.
 */
export function gammaParts(source: Source, shape: Sizes, given: Variable): { base: Variable; logFactor: Variable } {
  const alpha = prim.broadcast(cast(given, "float64"), shape);
  const isSmall = lt(alpha, 1);
  const sample = ([raised]: readonly Variable[]): Variable[] => [squeezedGamma(source, shape, raised)];
  const rules = { grad: alongQuantile, jvp: alongQuantile };
  const [base] = withDerivatives("gamma", sample, [where(isSmall, add(alpha, 1), alpha)], rules);
  return { base, logFactor: where(isSmall, neg(div(source.exponential(shape, "float64"), alpha)), 0) };
}

/** The logarithm of a standard gamma draw, in float64. */
export function logGamma(source: Source, shape: Sizes, alpha: Variable): Variable {
  const { base, logFactor } = gammaParts(source, shape, alpha);
  return add(log(base), logFactor);
}

/** Student's t with `df` degrees of freedom. */
export function studentT(source: Source, shape: Sizes, df: Variable): Variable {
  const half = mul(cast(df, "float64"), 0.5);
  const spread = prim.exp(mul(sub(log(half), logGamma(source, shape, half)), 0.5));
  return cast(mul(source.normal(shape, "float64"), spread), df.type.dtype);
}

/** Standard Laplace, by inverting its distribution function. */
export function laplace(source: Source, shape: Sizes, dtype: FloatDType): Variable {
  const u = source.uniform(shape, dtype, true);
  const tail = log(mul(prim.minimum(u, sub(1, u)), 2));
  return where(lt(u, 0.5), tail, neg(tail));
}

/** A matrix `L` with `L @ L.T` equal to the covariance, which is checked at the call. */
export function covarianceRoot(given: Variable, method: "cholesky" | "eigh"): Variable {
  const square = requireEqual(given, size.of(given, -2), size.of(given, -1), "cov must be square, got {0} by {1}");
  const axes = [given.ndim - 2, given.ndim - 1];
  const slack = given.type.dtype === "float32" ? 1e-4 : 1e-8;
  const tolerance = mul(prim.expandDims(prim.sum(prim.abs(stopGradient(square)), axes), axes), slack);
  const isSymmetric = prim.le(prim.abs(sub(square, prim.matrixTranspose(square))), tolerance);
  const cov = requireAll(square, isSymmetric, "cov must be symmetric");
  if (method === "cholesky") {
    const root = prim.cholesky(cov);
    return requireAll(
      root,
      prim.eq(root, root),
      'cov must be positive definite; a singular one needs { method: "eigh" }',
    );
  }
  const [values, vectors] = prim.eigh(cov);
  const variances = prim.expandDims(values, [axes[0]]);
  const checked = requireAll(variances, prim.le(neg(tolerance), variances), "cov must be positive semidefinite");
  return mul(vectors, prim.sqrt(prim.maximum(checked, 0)));
}

/** Standard normal vectors, each multiplied by `root`. */
export function correlated(source: Source, shape: Sizes, root: Variable): Variable {
  const length = size.of(root, -1);
  const z = source.normal([...shape, length], root.type.dtype as FloatDType);
  if (root.ndim > 2) return prim.squeeze(prim.matmul(root, prim.expandDims(z, [z.ndim])), [z.ndim]);
  return prim.reshape(prim.matmul(prim.reshape(z, [size.product(shape), length]), prim.matrixTranspose(root)), [
    ...shape,
    length,
  ]);
}
