import { DTYPE_GROUPS, type DType } from "../arrays/dtype.ts";
import { type NoParams, type Operand, opDef, type Requirements } from "../graph/op.ts";
import * as param from "../graph/params.ts";
import { broadcastShapes } from "../graph/shape-rules.ts";
import type { Size } from "../graph/size.ts";
import * as size from "../graph/size.ts";
import type { TensorType } from "../graph/type.ts";
import { checkSameRank, commonDType } from "../graph/type-rules.ts";
import * as elimination from "./elimination.ts";
import { qr } from "./householder.ts";

/** The operands are stacks of float matrices, of one rank and dtype. */
export function matrixDType(inputs: readonly TensorType[]): DType {
  checkSameRank(inputs, 2);
  return commonDType(inputs, DTYPE_GROUPS.float);
}

/** The shape of a stack of matrices that must be square. */
export function squareShape({ shape }: Operand, must: Requirements): Size[] {
  const [rows, columns] = shape.slice(-2);
  const order = must.equal(rows, columns, "the matrix must be square, but its sizes differ");
  return [...shape.slice(0, -2), order, order];
}

/** The shape rule of solving `a @ x = b`. */
export function solutionShapes([a, b]: readonly Operand[], _: unknown, must: Requirements): Size[][] {
  const [rows, columns] = b.shape.slice(-2);
  const order = must.equal(
    squareShape(a, must)[a.shape.length - 1],
    rows,
    "the two sides differ in their numbers of rows",
  );
  return [[...broadcastShapes([a.shape.slice(0, -2), b.shape.slice(0, -2)], must), order, columns]];
}

/** What the rest of linear algebra is built on. Each works on the last two axes, and never throws for a value. */
export const factorizationOps = {
  /**
   * The lower triangular `l` with `l @ l.T = a`, and zeros above its diagonal. Only the lower triangle of `a` is read.
   * If some pivot is not above 0 (NaN included), that whole matrix of the result is NaN.
   */
  cholesky: opDef<NoParams>({
    name: "cholesky",
    arity: 1,
    params: {},
    types: (inputs) => [matrixDType(inputs)],
    shapes: ([a], _, must) => [squareShape(a, must)],
    decompose: ([a]) => [elimination.cholesky(a)],
  }),

  /**
   * `(a, b)`: the `x` with `a @ x = b`, where `b` is `[..., n, k]` and the leading axes broadcast as in `matmul`.
   * Only the named triangle of `a` is read, and with `unitDiagonal` not its diagonal.
   * If a diagonal element that is read is 0, that whole matrix of the result is NaN.
   */
  solveTriangular: opDef<elimination.TriangularParams>({
    name: "solveTriangular",
    arity: 2,
    params: { lower: param.boolean, unitDiagonal: param.boolean },
    types: (inputs) => [matrixDType(inputs)],
    shapes: solutionShapes,
    decompose: ([a, b], params) => [elimination.solveTriangular(a, b, params)],
  }),

  /**
   * From `[..., m, n]`, gives `packed` of that shape and the int64 `order` `[..., m]`: row `i` of `l @ u` is row
   * `order[i]` of `a`. `packed` holds `u` on and above its diagonal, and below it `l`, whose diagonal is 1.
   * Each pivot is the `argmax` of the absolute values on and below the diagonal, and is exchanged with the diagonal
   * row. A pivot of 0 divides nothing, so a singular matrix has finite factors.
   */
  lu: opDef<NoParams>({
    name: "lu",
    arity: 1,
    params: {},
    types: (inputs) => [matrixDType(inputs), "int64"],
    shapes: ([{ shape }]) => [shape, shape.slice(0, -1)],
    decompose: ([a]) => elimination.lu(a),
  }),

  /**
   * From `[..., m, n]`, gives `q` `[..., m, k]` with orthonormal columns and the upper triangular `r` `[..., k, n]`,
   * where `k` is `m` if `complete` and else `min(m, n)`. The signs are those of LAPACK's Householder reflections.
   */
  qr: opDef<{ complete: boolean }>({
    name: "qr",
    arity: 1,
    params: { complete: param.boolean },
    types: (inputs) => Array(2).fill(matrixDType(inputs)),
    shapes([{ shape }], { complete }) {
      const batch = shape.slice(0, -2);
      const [m, n] = shape.slice(-2);
      const inner = complete ? m : size.minimum(m, n);
      return [
        [...batch, m, inner],
        [...batch, inner, n],
      ];
    },
    decompose: ([a], { complete }) => qr(a, complete),
  }),
};
