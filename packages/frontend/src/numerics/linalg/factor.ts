import { matrices, param, prim, traced, type Variable } from "@tensorloom/ir/internal";
import type { TensorLike } from "../../core/operands.ts";
import { readOptions } from "../../core/options.ts";
import { asMatrices } from "./operands.ts";

const { matrixTranspose } = prim;

/**
 * The lower triangular `l` with `l @ l.T = a`, from the lower triangle of `a`; with `upper`, its transpose, from the
 * upper triangle. NaN for a matrix that is not positive definite.
 */
export const cholesky = traced("linalg.cholesky", (a: TensorLike, options?: { readonly upper?: boolean }): Variable => {
  const { upper } = readOptions(options, { upper: param.boolean });
  return upper ? matrixTranspose(prim.cholesky(matrixTranspose(asMatrices(a)))) : prim.cholesky(asMatrices(a));
});

export interface LuOptions {
  /** Gives `[p @ l, u]`. */
  readonly permuteL?: boolean;
  /** Gives `p` as indices, so that row `i` of `a` is row `p[i]` of `l @ u`. */
  readonly pIndices?: boolean;
}

/** `[p, l, u]` with `a = p @ l @ u`, by elimination with partial pivoting. */
export const lu = traced("linalg.lu", (a: TensorLike, options?: LuOptions): Variable[] => {
  const { permuteL, pIndices } = readOptions(options, { permuteL: param.boolean, pIndices: param.boolean });
  const [packed, order] = prim.lu(asMatrices(a));
  const count = matrices.diagonalLength(packed);
  const left = matrices.columnsOf(packed, 0, count);
  const l = prim.where(matrices.onDiagonal(left), 1, matrices.triangle(left, "lower"));
  const u = matrices.triangle(matrices.rowsOf(packed, 0, count), "upper");
  const places = prim.argsort(order, order.ndim - 1);
  if (permuteL) return [prim.gather(l, matrices.asColumn(places), l.ndim - 2), u];
  return [pIndices ? places : prim.cast(prim.eq(matrices.rowIndex(packed), matrices.asRow(order)), l.type.dtype), l, u];
});

export interface QrOptions<Mode> {
  /** For `[m, n]`, "reduced" gives `q` `min(m, n)` columns, "complete" gives it `m`, and "r" gives `r` alone. */
  readonly mode?: Mode;
}

export interface QrFunction {
  (a: TensorLike, options?: QrOptions<"reduced" | "complete">): [Variable, Variable];
  (a: TensorLike, options: Required<QrOptions<"r">>): Variable;
}

/** `[q, r]` with `a = q @ r`, where `q` has orthonormal columns and `r` is upper triangular. */
export const qr = traced("linalg.qr", (a: TensorLike, options?: QrOptions<string>): Variable | Variable[] => {
  const { mode } = readOptions(options, { mode: param.oneOf("reduced", "complete", "r") });
  const [q, r] = prim.qr(asMatrices(a), mode === "complete");
  return mode === "r" ? r : [q, r];
}) as QrFunction;
