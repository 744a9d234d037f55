// A sum of diagonal matrices whose sizes only the call knows. It is diagonal unless a 1 by 1 term is broadcast.
import { type Apply, matrices, prim, size, type Variable } from "@tensorloom/ir/internal";
import { applyLike } from "../../inspect.ts";
import type { Analysis } from "./structure.ts";

const total = (terms: readonly Variable[]): Variable => terms.reduce((a, b) => prim.add(a, b));
const lengthOf = (diagonal: Variable): Variable => prim.sizeVariable(size.of(diagonal, -1));

/** The diagonal of such a sum, which is right whether or not a term is broadcast. */
export const diagonalOfSum = (terms: readonly Variable[]): Variable => total(terms.map(prim.diagonal));

/** The node's outputs from a diagonal matrix where the terms turn out to have one size, and from a full one if not. */
export function bySizesOfTerms(node: Apply, analysis: Analysis): readonly Variable[] | undefined {
  const position = node.inputs.findIndex((input) => analysis.of(input).form?.kind === "diagonalSum");
  const terms = position < 0 ? undefined : analysis.of(node.inputs[position]).form?.parts;
  if (!terms) return undefined;
  const diagonals = terms.map(prim.diagonal);
  const entries = total(diagonals);
  const agree = diagonals.map((own) => prim.eq(lengthOf(own), lengthOf(entries))).reduce((a, b) => prim.and(a, b));
  const elsewhere = total(
    diagonals.map((own) => prim.where(prim.eq(lengthOf(own), 1), prim.sum(own, [own.ndim - 1]), 0)),
  );
  const aligned = prim.diagonalMatrix(entries);
  const full = prim.where(matrices.onDiagonal(aligned), aligned, matrices.perMatrix(elsewhere));
  const [fast, general] = [aligned, full].map((a) => applyLike(node, node.inputs.with(position, a)));
  return prim.ifelse(agree, fast, general);
}
