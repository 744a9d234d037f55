// Solutions, inverses and Cholesky factors by structure. Each gives NaN for the matrices that the general method does.
import { literal, matrices, prim, type Variable } from "@tensorloom/ir/internal";
import { byParts } from "./products.ts";
import { alongDiagonal, type Site, spoiledUnless } from "./site.ts";
import { assemble, type Form, isAssembled, isDiagonal, isTriangular } from "./structure.ts";
import { baseOf, isSquare, resized } from "./views.ts";

const { asColumn, asRow, matrixAxes, perMatrix } = matrices;
const { diagonal, matrixTranspose: T, solveTriangular } = prim;

/** A triangular `factor` with `factor @ factor.T = a`. */
export interface Root {
  readonly factor: Variable;
  readonly lower: boolean;
}

/** The triangular matrix that `a` is built from as the product with its transpose, if there is one. */
function givenRoot(a: Variable, site: Site): Root | undefined {
  const { form } = site.structureOf(a);
  if (form?.kind !== "gram") return undefined;
  const [factor] = form.parts;
  const { lower, upper } = site.structureOf(factor);
  // A lower triangle has only zeros in any columns beyond the square.
  if (lower) return { factor: resized(factor, -1, site.rowsOf(factor), site.context), lower };
  return upper && isSquare(factor, site.context) ? { factor, lower: false } : undefined;
}

/** A root that is given, or else the Cholesky factor of a positive definite matrix, which all its users share. */
export function rootOf(a: Variable, site: Site): Root | undefined {
  const given = givenRoot(a, site);
  if (given || !site.structureOf(a).positiveDefinite) return given;
  return { factor: prim.padRank(prim.cholesky(baseOf(a).base), a.ndim), lower: true };
}

/** The matrix from the results for its parts. A block that fails spoils the others, as a factor does by itself. */
function reassembled(form: Form, results: readonly Variable[]): Variable {
  const whole = assemble(form, results);
  if (form.kind === "kronecker") return whole;
  const areSound = results.map((block) => perMatrix(prim.all(prim.eq(block, block), matrixAxes(block))));
  return spoiledUnless(
    areSound.reduce((a, b) => prim.and(a, b)),
    whole,
  );
}

/** The `x` with `a @ x = b` by a shorter way, if `a` has the structure for one. */
export function solve(a: Variable, b: Variable, site: Site): Variable | undefined {
  const structure = site.structureOf(a);
  const { form, lower = false } = structure;
  if (isDiagonal(structure)) {
    const entries = diagonal(a);
    const divisors = spoiledUnless(alongDiagonal(prim.ne(entries, 0)), asColumn(entries));
    return prim.div(site.checked(b), site.checked(divisors));
  }
  if (isAssembled(form)) {
    const x = byParts({ ...form, parts: site.squaredParts(form) }, site.checked(b), prim.solve);
    return form.kind === "kronecker" ? x : spoiledUnless(asRow(prim.all(prim.eq(x, x), [x.ndim - 2])), x);
  }
  if (form?.kind === "inverse") return prim.matmul(form.parts[0], site.checked(b));
  if (isTriangular(structure)) return solveTriangular(a, b, lower);
  if (structure.orthogonal) return prim.matmul(T(a), site.checked(b));
  const root = rootOf(a, site);
  return (
    root && solveTriangular(T(root.factor), solveTriangular(root.factor, site.checked(b), root.lower), !root.lower)
  );
}

/** The same for a solve that reads one triangle, if that is all of `a`. */
export function solveTriangle(a: Variable, b: Variable, lower: boolean, site: Site): Variable | undefined {
  const structure = site.structureOf(a);
  const isWhole = lower ? structure.lower : structure.upper;
  return isWhole && (isDiagonal(structure) || isAssembled(structure.form)) ? solve(a, b, site) : undefined;
}

/** The inverse by a shorter way, if `a` has the structure for one. */
export function invert(a: Variable, site: Site): Variable | undefined {
  const structure = site.structureOf(a);
  const { form } = structure;
  if (form?.kind === "inverse") return form.parts[0];
  if (isDiagonal(structure)) {
    const entries = site.checked(diagonal(a));
    return spoiledUnless(alongDiagonal(prim.ne(entries, 0)), prim.diagonalMatrix(prim.div(1, entries)));
  }
  if (isAssembled(form)) {
    const inverses = site.squaredParts(form).map((part) => prim.inv(site.checked(part)));
    return reassembled(form, inverses);
  }
  return structure.orthogonal ? T(site.checked(a)) : solve(a, matrices.identityLike(a), site);
}

/** Two negative definite factors make a positive definite product too, so both change sign if the second must. */
function withPositiveSecond([first, second]: readonly Variable[], site: Site): Variable[] {
  if (site.structureOf(second).semidefinite) return [first, second];
  const isPositive = alongDiagonal(prim.lt(0, diagonal(second)));
  const sign = prim.where(isPositive, literal(1, second.type.dtype), -1);
  return [prim.mul(first, sign), prim.mul(second, sign)];
}

/** The Cholesky factor by a shorter way, if `a` has the structure for one. */
export function cholesky(a: Variable, site: Site): Variable | undefined {
  const structure = site.structureOf(a);
  const { form } = structure;
  if (isDiagonal(structure)) {
    const entries = site.checked(diagonal(a));
    return spoiledUnless(alongDiagonal(prim.lt(0, entries)), prim.diagonalMatrix(prim.sqrt(entries)));
  }
  // The lower triangle of a Kronecker product holds all of its second factor.
  if (isAssembled(form) && (form.kind === "blocks" || site.structureOf(form.parts[1]).symmetric)) {
    const squares = site.squaredParts(form);
    const parts = form.kind === "blocks" ? squares : withPositiveSecond(squares, site);
    const factors = parts.map((part) => prim.cholesky(site.checked(part)));
    return reassembled(form, factors);
  }
  const root = givenRoot(a, site);
  if (!root?.lower) return undefined;
  // A column may have either sign in the root, but the factor's diagonal is positive.
  const entries = diagonal(root.factor);
  const isSound = prim.and(alongDiagonal(prim.ne(entries, 0)), perMatrix(matrices.isFiniteMatrix(root.factor)));
  return prim.mul(root.factor, spoiledUnless(isSound, asRow(prim.sign(entries))));
}
