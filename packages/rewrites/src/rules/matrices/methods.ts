import { type Apply, isOp, onBehalfOf, ShapeError, type Variable } from "@tensorloom/ir/internal";
import type { MutableGraph } from "../../mutable-graph.ts";
import { determinant, logDeterminant } from "./determinants.ts";
import { multiply } from "./products.ts";
import { Site } from "./site.ts";
import { cholesky, invert, solve, solveTriangle } from "./solvers.ts";
import type { Analysis } from "./structure.ts";

function shorterWay(node: Apply, site: Site): Variable | Variable[] | undefined {
  const [a, b] = node.inputs;
  if (isOp(node, "matmul")) return multiply(a, b, site);
  if (isOp(node, "solve")) return solve(a, b, site);
  if (isOp(node, "inv")) return invert(a, site);
  if (isOp(node, "det")) return determinant(a, site);
  if (isOp(node, "slogdet")) return logDeterminant(a, site);
  if (isOp(node, "cholesky")) return cholesky(a, site);
  if (!isOp(node, "solveTriangular") || node.op.params.unitDiagonal) return undefined;
  return solveTriangle(a, b, node.op.params.lower, site);
}

/** The node's outputs by the method that suits the structure of its operands, if that is not the general one. */
export function byStructure(node: Apply, analysis: Analysis): Variable[] | undefined {
  const results = shorterWay(node, new Site(node, analysis));
  return results && [results].flat();
}

/** Replaces a node within a pass. It may never run, so a size conflict that comes to light is left to the call. */
export function replaceNode(graph: MutableGraph, node: Apply, build: () => readonly Variable[] | undefined): void {
  try {
    const results = onBehalfOf(node, build);
    if (results) graph.replace(node.outputs, results);
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
  }
}
