import { param, prim, ShapeError, traced, type Variable } from "@tensorloom/ir/internal";
import type { TensorLike } from "../../core/operands.ts";
import { readOptions, refuseExtra } from "../../core/options.ts";
import { asMatrices, solveWith } from "./operands.ts";

const { matrixTranspose } = prim;

export interface SolveOptions {
  /** What `a` is known to be: general, positive definite, or triangular. */
  readonly assumeA?: "gen" | "pos" | "lower triangular" | "upper triangular";
}

export interface SolveTriangularOptions {
  /** Reads the lower triangle. The default is the upper one. */
  readonly lower?: boolean;
  /** 1, "T" or `true` solves `a.T @ x = b`. */
  readonly trans?: 0 | 1 | 2 | "N" | "T" | "C" | boolean;
  /** Takes the diagonal to be 1 without reading it. */
  readonly unitDiagonal?: boolean;
}

const PLAIN: readonly unknown[] = [0, "N", false];
const TRANSPOSED: readonly unknown[] = [1, 2, "T", "C", true];
const transposition = param.spec('0, 1, 2, "N", "T", "C" or a boolean', (value) =>
  [...PLAIN, ...TRANSPOSED].includes(value),
);

function solveFactored(lower: Variable, b: Variable): Variable {
  return prim.solveTriangular(matrixTranspose(lower), prim.solveTriangular(lower, b, true), false);
}

/** The `x` with `a @ x = b`. A `b` of one axis is a vector. NaN for a singular matrix. */
export const solve = traced("linalg.solve", (a: TensorLike, b: TensorLike, options?: SolveOptions): Variable => {
  const { assumeA = "gen" } = readOptions(options, {
    assumeA: param.oneOf("gen", "pos", "lower triangular", "upper triangular"),
  });
  return solveWith(a, b, (left, right) => {
    if (assumeA === "gen") return prim.solve(left, right);
    if (assumeA === "pos") return solveFactored(prim.cholesky(left), right);
    return prim.solveTriangular(left, right, assumeA === "lower triangular");
  });
});

/** The `x` with `a @ x = b`, reading one triangle of `a`. NaN if its diagonal holds a 0. */
export const solveTriangular = traced(
  "linalg.solveTriangular",
  (a: TensorLike, b: TensorLike, options?: SolveTriangularOptions): Variable => {
    const {
      lower = false,
      trans,
      unitDiagonal,
    } = readOptions(options, { lower: param.boolean, trans: transposition, unitDiagonal: param.boolean });
    const flip = TRANSPOSED.includes(trans);
    return solveWith(a, b, (left, right) =>
      prim.solveTriangular(flip ? matrixTranspose(left) : left, right, lower !== flip, unitDiagonal),
    );
  },
);

/** The `x` with `a @ x = b`, from a Cholesky factor of `a` and whether it is the lower one. */
export const choSolve = traced(
  "linalg.choSolve",
  (factorAndLower: readonly [TensorLike, boolean], b: TensorLike, ...extra: never[]): Variable => {
    refuseExtra(extra);
    if (!Array.isArray(factorAndLower) || factorAndLower.length !== 2 || typeof factorAndLower[1] !== "boolean") {
      throw new ShapeError("the first argument must be [factor, lower], such as [cholesky(a), true]");
    }
    const [factor, lower] = factorAndLower;
    return solveWith(factor, b, (left, right) => solveFactored(lower ? left : matrixTranspose(left), right));
  },
);

/** The inverse. NaN for a singular matrix. */
export const inv = traced("linalg.inv", (a: TensorLike, ...extra: never[]): Variable => {
  refuseExtra(extra);
  return prim.inv(asMatrices(a));
});

/** The determinant. */
export const det = traced("linalg.det", (a: TensorLike, ...extra: never[]): Variable => {
  refuseExtra(extra);
  return prim.det(asMatrices(a));
});

/** The determinant's sign, and the logarithm of its absolute value. */
export const slogdet = traced("linalg.slogdet", (a: TensorLike, ...extra: never[]): [Variable, Variable] => {
  refuseExtra(extra);
  const [sign, logarithm] = prim.slogdet(asMatrices(a));
  return [sign, logarithm];
});
