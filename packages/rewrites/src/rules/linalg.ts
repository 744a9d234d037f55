import { type Apply, isOp, ownerIf, prim, type Variable } from "@tensorloom/ir/internal";
import { applyLike } from "../inspect.ts";
import { patternRule } from "../pattern.ts";
import { graphPass, nodeRule, OUTER_FIRST, type Rule, type RuleContext } from "../rule.ts";
import { changed, loopOf, loopPass } from "./loops/loop.ts";
import { captureParts } from "./matrices/captured-parts.ts";
import { diagonalFromOperands } from "./matrices/diagonals.ts";
import { useOuterStructure } from "./matrices/in-loops.ts";
import { byStructure, replaceNode } from "./matrices/methods.ts";
import { shareFactorizations } from "./matrices/sharing.ts";
import { type Analysis, analysisIn } from "./matrices/structure.ts";
import { bySizesOfTerms } from "./matrices/sums.ts";
import { orientationOf } from "./matrices/views.ts";

const { matrixTranspose } = prim;
const SPECIALIZE = { phase: "specialize" } as const;

/** The matrices that `x` is the inverse of, if nothing else needs that inverse. A transpose may lie between. */
function inverted(x: Variable, context: RuleContext): Variable | undefined {
  const shuffle = ownerIf(x, "dimshuffle");
  const inverse = shuffle?.inputs[0] ?? x;
  const a = ownerIf(inverse, "inv")?.inputs[0];
  if (!a || !context.isUsedOnce(x) || !context.isUsedOnce(inverse)) return undefined;
  if (!shuffle) return a;
  return orientationOf(shuffle) && applyLike(shuffle, [a])[0];
}

/**
 * The rules that spare a matrix being built, inverted or factored. They also run before differentiation, because the
 * gradient of the short way is short too, where that of the general way would go through a full matrix.
 */
export function structureRules(isForDerivative: boolean): Rule[] {
  const analysis = (context: RuleContext): Analysis => analysisIn(context, isForDerivative);
  const shorter = (node: Apply, context: RuleContext): Variable[] | undefined => byStructure(node, analysis(context));
  return [
    nodeRule("diagonalFirst", ["diagonal"], ({ inputs: [x] }, context) => diagonalFromOperands(x, analysis(context))),

    // inv(A) @ b = solve(A, b)
    patternRule(
      "inverseTimes",
      "inverse @ b",
      ({ inverse, b }, context) => {
        const a = inverted(inverse, context);
        return a && prim.solve(a, b);
      },
      SPECIALIZE,
    ),
    // b @ inv(A) = solve(A', b')'
    patternRule(
      "timesInverse",
      "b @ inverse",
      ({ inverse, b }, context) => {
        const a = inverted(inverse, context);
        return a && matrixTranspose(prim.solve(matrixTranspose(a), matrixTranspose(b)));
      },
      SPECIALIZE,
    ),

    nodeRule("structuredProduct", ["matmul"], shorter, SPECIALIZE),
    nodeRule("structuredSolve", ["solve", "solveTriangular"], shorter, SPECIALIZE),
    nodeRule("structuredDeterminant", ["det", "slogdet"], shorter, SPECIALIZE),
    nodeRule("structuredCholesky", ["cholesky"], shorter, SPECIALIZE),
    nodeRule(
      "sumOfDiagonals",
      ["matmul", "solve", "det", "slogdet"],
      (node, context) => bySizesOfTerms(node, analysis(context)),
      SPECIALIZE,
    ),
    // An inner loop would otherwise have factored the matrix before its structure came in.
    nodeRule(
      "structureInNestedLoops",
      ["scan"],
      (node, context) => {
        const nests = node.op.params.body.nodes.some((inner) => isOp(inner, "scan"));
        const changes = nests && captureParts(loopOf(node), analysis(context));
        return changes && changed(node, changes);
      },
      { tags: [OUTER_FIRST] },
    ),
    loopPass(
      "structureInLoops",
      (loop, _, context) => useOuterStructure(loop, analysis(context)) ?? captureParts(loop, analysis(context)),
      { ...SPECIALIZE, tags: [] },
    ),

    // A pass, so that it comes after the rules that do without an inverse altogether.
    graphPass(
      "structuredInverse",
      (graph, context) => {
        for (const node of graph.nodesOf("inv")) replaceNode(graph, node, () => shorter(node, context));
      },
      SPECIALIZE,
    ),
  ];
}

export const linalgRules = (): Rule[] => [
  ...structureRules(false),
  graphPass(
    "shareFactorizations",
    (graph, context) => shareFactorizations(graph, analysisIn(context, false)),
    SPECIALIZE,
  ),
];
