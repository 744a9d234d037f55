import { einsum, prim, type Variable } from "@tensorloom/ir/internal";
import { flag, float, text } from "../../attributes.ts";
import { demandRank } from "../../helpers.ts";
import { arityFrom, fromOpset, type Operators, operator } from "../../operator.ts";
import { demand } from "../../refusal.ts";

/** NumPy's `matmul`. */
export function matmul(a: Variable, b: Variable): Variable {
  for (const operand of [a, b]) demandRank(operand, 1);
  const rank = Math.max(a.ndim, b.ndim, 2);
  const product = prim.matmul(prim.padRank(a, rank), prim.padRank(b.ndim === 1 ? prim.expandDims(b, [1]) : b, rank));
  return prim.squeeze(product, [...(a.ndim === 1 ? [rank - 2] : []), ...(b.ndim === 1 ? [rank - 1] : [])]);
}

const scaled = (x: Variable, factor: number): Variable => (factor === 1 ? x : prim.mul(x, factor));

export const productOperators: Operators = {
  MatMul: operator(2, {}, ([a, b]) => matmul(a, b)),

  Gemm: fromOpset(
    7,
    operator(
      arityFrom(11, [2, 3], 3),
      { alpha: float(1), beta: float(1), transA: flag(), transB: flag() },
      ([a, b, c], { alpha, beta, transA, transB }) => {
        for (const matrix of [a, b]) demandRank(matrix, 2, 2);
        const left = transA ? prim.matrixTranspose(a) : a;
        const right = transB ? prim.matrixTranspose(b) : b;
        const product = scaled(prim.matmul(left, right), alpha);
        return c && beta !== 0 ? prim.add(product, scaled(c, beta)) : product;
      },
    ),
  ),

  Einsum: operator([1, Infinity], { equation: text() }, (operands, { equation }) => {
    demand(operands.every(Boolean), "an input is left out");
    return einsum(equation, operands, { sumsEllipsis: true });
  }),

  Det: operator(1, {}, ([x]) => prim.det(x)),
};
