// One LU factorization for all the solutions, inverses and determinants of a matrix and of its transpose.
import { type Apply, decompose, isOp, matrices, prim, type Variable } from "@tensorloom/ir/internal";
import type { MutableGraph } from "../../mutable-graph.ts";
import { byStructure, replaceNode } from "./methods.ts";
import { Site } from "./site.ts";
import type { Analysis } from "./structure.ts";
import { baseOf } from "./views.ts";

const { asColumn } = matrices;
const { gather, matrixTranspose: T, solveTriangular } = prim;

/** With `A[order] = L U`, also `A' = U' L' P`, where `P` puts rows in that order. */
function solveByFactors(a: Variable, b: Variable): Variable {
  const { base, isTransposed } = baseOf(a);
  const factors = prim.lu(base);
  const packed = prim.padRank(factors[0], a.ndim);
  const order = prim.padRank(factors[1], a.ndim - 1);
  const rows = a.ndim - 2;
  if (!isTransposed) {
    return solveTriangular(packed, solveTriangular(packed, gather(b, asColumn(order), rows), true, true), false);
  }
  const ordered = solveTriangular(T(packed), solveTriangular(T(packed), b, true), false, true);
  return gather(ordered, asColumn(prim.argsort(order, rows)), rows);
}

/** The outputs of `solve`, `inv`, `det` or `slogdet` from an `lu` node, which merges with others of the same matrix. */
export function byFactors(node: Apply, analysis: Analysis): readonly Variable[] {
  const [a, b] = node.inputs;
  if (isOp(node, "solve") || isOp(node, "inv")) {
    return [solveByFactors(a, new Site(node, analysis).checked(b ?? matrices.identityLike(a)))];
  }
  return (decompose(node, [baseOf(a).base]) as Variable[]).map((result) => prim.padRank(result, a.ndim - 2));
}

/** A matrix with one such user keeps its op, which a backend may have a kernel for. */
export function shareFactorizations(graph: MutableGraph, analysis: Analysis): void {
  const users = new Map<Variable, Apply[]>();
  for (const node of (["lu", "solve", "inv", "det", "slogdet"] as const).flatMap((name): readonly Apply[] =>
    graph.nodesOf(name),
  )) {
    const { base } = baseOf(node.inputs[0]);
    if (!users.get(base)?.push(node)) users.set(base, [node]);
  }
  for (const node of [...users.values()].filter((group) => group.length > 1).flat()) {
    if (!isOp(node, "lu")) replaceNode(graph, node, () => byStructure(node, analysis) ?? byFactors(node, analysis));
  }
}
