import { type NoParams, opDef } from "../graph/op.ts";
import * as param from "../graph/params.ts";
import { expm } from "./exponential.ts";
import { matrixDType, solutionShapes, squareShape } from "./factorization-ops.ts";
import { identityLike } from "./matrices.ts";
import { det, slogdet, solve } from "./solvers.ts";
import { eigh, pinv } from "./spectral.ts";

/** Linear algebra on the last two axes. A matrix is singular if `lu` meets a pivot of exactly 0. */
export const linalgOps = {
  /** `(a, b)`: the `x` with `a @ x = b`, with shapes as in `solveTriangular`. NaN for a singular matrix. */
  solve: opDef<NoParams>({
    name: "solve",
    arity: 2,
    params: {},
    types: (inputs) => [matrixDType(inputs)],
    shapes: solutionShapes,
    decompose: ([a, b]) => [solve(a, b)],
  }),

  /** NaN for a singular matrix. */
  inv: opDef<NoParams>({
    name: "inv",
    arity: 1,
    params: {},
    types: (inputs) => [matrixDType(inputs)],
    shapes: ([a], _, must) => [squareShape(a, must)],
    decompose: ([a]) => [solve(a, identityLike(a))],
  }),

  /** 0 for a singular matrix. */
  det: opDef<NoParams>({
    name: "det",
    arity: 1,
    params: {},
    types: (inputs) => [matrixDType(inputs)],
    shapes: ([a], _, must) => [squareShape(a, must).slice(0, -2)],
    decompose: ([a]) => [det(a)],
  }),

  /** The determinant's sign and the logarithm of its absolute value: 0 and -Infinity for a singular matrix. */
  slogdet: opDef<NoParams>({
    name: "slogdet",
    arity: 1,
    params: {},
    types: (inputs) => Array(2).fill(matrixDType(inputs)),
    shapes: ([a], _, must) => Array(2).fill(squareShape(a, must).slice(0, -2)),
    decompose: ([a]) => slogdet(a),
  }),

  /** The eigenvalues, ascending, and the eigenvectors as columns of either sign. Only the lower triangle is read. */
  eigh: opDef<NoParams>({
    name: "eigh",
    arity: 1,
    params: {},
    types: (inputs) => Array(2).fill(matrixDType(inputs)),
    shapes: ([a], _, must) => [squareShape(a, must).slice(0, -1), squareShape(a, must)],
    decompose: ([a]) => eigh(a),
  }),

  /**
   * The pseudo-inverse. Singular values up to `tolerance` times the greatest count as 0; `null` stands for the dtype's
   * epsilon times the greater of the two sizes.
   */
  pinv: opDef<{ tolerance: number | null }>({
    name: "pinv",
    arity: 1,
    params: { tolerance: param.nullable(param.number) },
    types: (inputs) => [matrixDType(inputs)],
    shapes: ([{ shape }]) => [[...shape.slice(0, -2), ...shape.slice(-2).toReversed()]],
    decompose: ([a], { tolerance }) => [pinv(a, tolerance)],
  }),

  /** The matrix exponential. NaN for a matrix that is not finite. */
  expm: opDef<NoParams>({
    name: "expm",
    arity: 1,
    params: {},
    types: (inputs) => [matrixDType(inputs)],
    shapes: ([a], _, must) => [squareShape(a, must)],
    decompose: ([a]) => [expm(a)],
  }),
};
