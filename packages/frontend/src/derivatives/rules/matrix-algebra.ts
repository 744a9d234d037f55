import { matrices, prim, size, type Variable } from "@tensorloom/ir/internal";
import type { Derivatives, PullbackRule } from "./rule.ts";

export const T = (a: Variable): Variable => prim.matrixTranspose(a);
export const product = (...factors: Variable[]): Variable => factors.reduce((a, b) => prim.matmul(a, b));

/** The sum of the terms that were built. At least one must have been. */
export const total = (...terms: Derivatives): Variable =>
  terms.filter((term) => term !== undefined).reduce((a, b) => prim.add(a, b));

/** `a @ inv(u).T`, for the upper triangle `u`. */
export const overTransposed = (a: Variable, u: Variable): Variable => T(prim.solveTriangular(u, T(a), false));

/** The lower triangle, with half the diagonal. */
export function lowerHalf(a: Variable): Variable {
  return prim.where(matrices.onDiagonal(a), prim.mul(a, 0.5), matrices.triangle(a, "lower"));
}

/** The cotangent of the lower triangle that stands for a symmetric matrix, from that of the whole. */
export const ontoLowerTriangle = (g: Variable): Variable => lowerHalf(prim.add(g, T(g)));

/** Sums `g` over the leading axes along which `a` was broadcast. */
export function toBatchOf(a: Variable, g: Variable): Variable {
  return a.ndim === 2 ? g : prim.sumTo(g, [...matrices.batchOf(a), ...size.shapeOf(g).slice(-2)]);
}

/** The rule of an op that takes one matrix and gives several results. */
export function ofFactors<P>(
  vjp: (cotangents: Derivatives, factors: readonly Variable[], a: Variable, params: P) => Variable | undefined,
): PullbackRule<P> {
  return { vjp: ({ inputs, outputs, params }, cotangents) => [() => vjp(cotangents, outputs, inputs[0], params)] };
}

/**
 * The first `count` of the orthonormal columns `basis`, and their cotangent. The other columns may be any basis of what
 * is left, so they are taken to turn no more than they must.
 */
export function leadingColumns(
  basis: Variable,
  g: Variable | undefined,
  count: size.Extent,
): [Variable, Variable | undefined] {
  const own = matrices.columnsOf(basis, 0, count);
  if (own === basis || !g) return [own, g];
  const rest = (a: Variable): Variable => matrices.columnsOf(a, count, size.sub(matrices.columnCount(basis), count));
  return [own, prim.sub(matrices.columnsOf(g, 0, count), product(rest(basis), product(T(rest(g)), own)))];
}
