import { apply, applyAll } from "../graph/apply.ts";
import type { Variable } from "../graph/variable.ts";
import { factorizationOps as ops } from "./factorization-ops.ts";

/** The lower Cholesky factor. */
export const cholesky = (a: Variable): Variable => apply(ops.cholesky, [a], {});
/** `solve`, reading one triangle of `a`. */
export const solveTriangular = (a: Variable, b: Variable, lower: boolean, unitDiagonal = false): Variable =>
  apply(ops.solveTriangular, [a, b], { lower, unitDiagonal });
/** The packed factors, and the order of the rows. */
export const lu = (a: Variable): readonly Variable[] => applyAll(ops.lu, [a], {});
/** The factors `q` and `r`. */
export const qr = (a: Variable, complete: boolean): readonly Variable[] => applyAll(ops.qr, [a], { complete });
