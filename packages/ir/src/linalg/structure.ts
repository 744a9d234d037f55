import { apply } from "../graph/apply.ts";
import type { SizeLike } from "../graph/size.ts";
import * as size from "../graph/size.ts";
import type { Variable } from "../graph/variable.ts";
import { sizeVariables } from "../prim/sizes.ts";
import { type Assumptions, structureOps as ops } from "./structure-ops.ts";

/** `a`, which rewrites may take to be as stated. */
export function assume(a: Variable, stated: Partial<Assumptions>): Variable {
  const { lower = false, upper = false, symmetric = false, positiveDefinite = false, orthogonal = false } = stated;
  return apply(ops.assume, [a], { lower, upper, symmetric, positiveDefinite, orthogonal });
}

/** The main diagonal of the last two axes. */
export const diagonal = (a: Variable): Variable => apply(ops.diagonal, [a], {});

/** The matrices with the last axis of `entries` as their diagonal. They are square by default. */
export function diagonalMatrix(entries: Variable, rows: SizeLike = size.of(entries, -1), columns = rows): Variable {
  return apply(ops.diagonalMatrix, [entries, ...sizeVariables([rows, columns])], {});
}

/** The Kronecker product on the last two axes. */
export const kron = (a: Variable, b: Variable): Variable => apply(ops.kron, [a, b], {});
/** The matrices along a diagonal. */
export const blockDiag = (blocks: readonly Variable[]): Variable => apply(ops.blockDiag, blocks, {});
