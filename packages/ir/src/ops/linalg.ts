import { identityLike } from "../linalg/matrices.ts";
import { det, slogdet, solve } from "../linalg/solvers.ts";
import { type NoParams, opDef } from "../op.ts";
import { matrixDType, solutionShapes, squareShape } from "./factorizations.ts";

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
};
