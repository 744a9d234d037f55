import { apply, applyAll } from "../graph/apply.ts";
import type { Variable } from "../graph/variable.ts";
import { linalgOps as ops } from "./function-ops.ts";

/** The `x` with `a @ x = b`. */
export const solve = (a: Variable, b: Variable): Variable => apply(ops.solve, [a, b], {});
/** The inverse. */
export const inv = (a: Variable): Variable => apply(ops.inv, [a], {});
/** The determinant. */
export const det = (a: Variable): Variable => apply(ops.det, [a], {});
/** The sign, and the logarithm of the absolute value. */
export const slogdet = (a: Variable): readonly Variable[] => applyAll(ops.slogdet, [a], {});
/** The eigenvalues, and the eigenvectors. */
export const eigh = (a: Variable): readonly Variable[] => applyAll(ops.eigh, [a], {});
/** The pseudo-inverse. */
export const pinv = (a: Variable, tolerance: number | null): Variable => apply(ops.pinv, [a], { tolerance });
/** The matrix exponential. */
export const expm = (a: Variable): Variable => apply(ops.expm, [a], {});
