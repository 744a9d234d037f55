import { matrices, param, prim, size, traced, ValueError, type Variable } from "@tensorloom/ir/internal";
import { asInexact, type TensorLike } from "../../core/operands.ts";
import { readOptions, refuseExtra } from "../../core/options.ts";
import { asMatrices, systemOf } from "./operands.ts";

const { matrixTranspose } = prim;

/** For each of the columns, the sign of its first element of nearly the greatest magnitude, as a row. */
function leadingSigns(columns: Variable): Variable {
  const axis = columns.ndim - 2;
  const padded = prim.pad(columns, axis, 0, 1, 0);
  const leads = prim.le(prim.mul(matrices.greatestMagnitude(padded, [axis]), 0.999), prim.abs(padded));
  const leading = prim.gather(padded, matrices.asRow(prim.argmax(prim.cast(leads, "int32"), axis)), axis);
  return prim.sub(1, prim.mul(prim.cast(prim.lt(leading, 0), columns.type.dtype), 2));
}

export interface EighOptions {
  /** The triangle that is read: the lower one by default. */
  readonly UPLO?: "L" | "U";
}

function eigenpairs(a: TensorLike, options?: EighOptions): readonly Variable[] {
  const { UPLO } = readOptions(options, { UPLO: param.oneOf("L", "U") });
  return prim.eigh(UPLO === "U" ? matrixTranspose(asMatrices(a)) : asMatrices(a));
}

/** The eigenvalues of a symmetric matrix, ascending, and its eigenvectors as columns. */
export const eigh = traced("linalg.eigh", (a: TensorLike, options?: EighOptions): [Variable, Variable] => {
  const [values, vectors] = eigenpairs(a, options);
  return [values, prim.mul(vectors, leadingSigns(vectors))];
});

/** The eigenvalues of a symmetric matrix, ascending. */
export const eigvalsh = traced(
  "linalg.eigvalsh",
  (a: TensorLike, options?: EighOptions): Variable => eigenpairs(a, options)[0],
);

export interface SvdOptions<Vectors extends boolean> {
  /** Whether `u` and `vh` are square, as by default, or have `min(m, n)` vectors. */
  readonly fullMatrices?: boolean;
  /** If false, gives `s` alone. */
  readonly computeUv?: Vectors;
}

export interface SvdFunction {
  (a: TensorLike, options?: SvdOptions<true>): [Variable, Variable, Variable];
  (a: TensorLike, options: SvdOptions<false>): Variable;
}

/** `[u, s, vh]` with `a = u @ diag(s) @ vh`, and `s` descending. */
export const svd = traced("linalg.svd", (a: TensorLike, options?: SvdOptions<boolean>): Variable | Variable[] => {
  const { fullMatrices = true, computeUv = true } = readOptions(options, {
    fullMatrices: param.boolean,
    computeUv: param.boolean,
  });
  const [u, s, vh] = prim.svd(asMatrices(a), fullMatrices && computeUv);
  if (!computeUv) return s;
  const count = size.of(s, -1);
  const signs = leadingSigns(matrixTranspose(matrices.rowsOf(vh, 0, count)));
  const signed = (columns: Variable): Variable =>
    prim.mul(columns, fullMatrices ? prim.pad(signs, u.ndim - 1, 0, size.sub(size.of(columns, -1), count), 1) : signs);
  return [signed(u), s, matrixTranspose(signed(matrixTranspose(vh)))];
}) as SvdFunction;

/** The singular values, descending. */
export const svdvals = traced("linalg.svdvals", (a: TensorLike, ...extra: never[]): Variable => {
  refuseExtra(extra);
  return prim.svd(asMatrices(a), false)[1];
});

const nonNegative = param.spec("a number of at least 0", (value) => typeof value === "number" && value >= 0);
const countTrue = (flags: Variable): Variable => prim.sum(prim.cast(flags, "int64"), [flags.ndim - 1]);

export interface CutoffOptions {
  /** Singular values up to this times the greatest count as 0. The default is `max(m, n)` times the dtype's epsilon. */
  readonly rcond?: number;
}

/** The Moore-Penrose pseudo-inverse. `rtol` is another name for `rcond`. */
export const pinv = traced(
  "linalg.pinv",
  (a: TensorLike, options?: CutoffOptions & { readonly rtol?: number }): Variable => {
    const { rcond, rtol } = readOptions(options, { rcond: nonNegative, rtol: nonNegative });
    if (rcond !== undefined && rtol !== undefined) throw new ValueError("give rcond or rtol, not both");
    return prim.pinv(asMatrices(a), rcond ?? rtol ?? null);
  },
);

/**
 * `[x, residuals, rank, s]`: the shortest `x` that minimizes the length of `b - a @ x`, that length squared for each
 * column of `b`, and the rank and singular values of `a`.
 */
export const lstsq = traced(
  "linalg.lstsq",
  (a: TensorLike, b: TensorLike, options?: CutoffOptions): [Variable, Variable, Variable, Variable] => {
    const { rcond = null } = readOptions(options, { rcond: nonNegative });
    const { left, right, unpadded, shaped } = systemOf(a, b);
    const x = prim.matmul(prim.pinv(left, rcond), right);
    const error = prim.sub(right, prim.matmul(left, x));
    const s = prim.svd(unpadded, false)[1];
    const rank = countTrue(matrices.isSignificant(s, unpadded, rcond));
    return [shaped(x), prim.sum(prim.mul(error, error), [error.ndim - 2]), rank, s];
  },
);

export interface MatrixRankOptions {
  /** Singular values up to this count as 0. */
  readonly tol?: number;
  /** The same as a share of the greatest. The default is `max(m, n)` times the dtype's epsilon. */
  readonly rtol?: number;
}

/** The number of singular values that are not negligible, as int64. A vector counts as one row. */
export const matrixRank = traced("linalg.matrixRank", (a: TensorLike, options?: MatrixRankOptions): Variable => {
  const { tol, rtol } = readOptions(options, { tol: nonNegative, rtol: nonNegative });
  if (tol !== undefined && rtol !== undefined) throw new ValueError("give tol or rtol, not both");
  const matrix = asMatrices(prim.padRank(asInexact(a), 2));
  const s = prim.svd(matrix, false)[1];
  return countTrue(tol === undefined ? matrices.isSignificant(s, matrix, rtol ?? null) : prim.lt(tol, s));
});
