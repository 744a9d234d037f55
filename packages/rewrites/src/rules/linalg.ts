import { matrices, onBehalfOf, ownerIf, prim, sameShape, type Variable } from "@tensorloom/ir/internal";
import { applyLike } from "../inspect.ts";
import { patternRule } from "../pattern.ts";
import { graphPass, nodeRule, type Rule, type RuleContext } from "../rule.ts";
import { zerosOf } from "./structure.ts";

const { asColumn, diagonalOf, identityLike, nanUnless, onDiagonal } = matrices;
const { matrixTranspose } = prim;
const SPECIALIZE = { phase: "specialize" } as const;

/** The matrices that `x` is the inverse of, if nothing else needs that inverse. A transpose may lie between. */
function inverted(x: Variable, context: RuleContext): Variable | undefined {
  const shuffle = ownerIf(x, "dimshuffle");
  const inverse = shuffle?.inputs[0] ?? x;
  const a = ownerIf(inverse, "inv")?.inputs[0];
  if (!a || !context.isUsedOnce(x) || !context.isUsedOnce(inverse)) return undefined;
  if (!shuffle) return a;
  const last = shuffle.op.params.axes.slice(-2).sort((i, j) => i - j);
  return sameShape(last, matrices.matrixAxes(a)) ? applyLike(shuffle, [a])[0] : undefined;
}

/** The `x` with `a @ x = b` by a shorter way, if `a` has the zeros for one. A singular `a` gives NaN, as in `solve`. */
function solveStructured(a: Variable, b: Variable, context: RuleContext): Variable | undefined {
  const { above, below } = zerosOf(a, context);
  if (!above || !below) return above || below ? prim.solveTriangular(a, b, above) : undefined;
  const diagonal = diagonalOf(a);
  return nanUnless(prim.ne(diagonal, 0), prim.div(b, asColumn(diagonal)));
}

function invertStructured(a: Variable, context: RuleContext): Variable | undefined {
  const { above, below } = zerosOf(a, context);
  if (!above || !below) return solveStructured(a, identityLike(a), context);
  const diagonal = diagonalOf(a);
  return nanUnless(prim.ne(diagonal, 0), prim.where(onDiagonal(a), asColumn(prim.div(1, diagonal)), 0));
}

export const linalgRules = (): Rule[] => [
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

  patternRule("structuredSolve", "solve(a, b)", ({ a, b }, context) => solveStructured(a, b, context), SPECIALIZE),

  // The determinant of a triangular matrix is the product of its diagonal.
  nodeRule(
    "structuredDeterminant",
    ["det", "slogdet"],
    ({ op, inputs: [a] }, context) => {
      const { above, below } = zerosOf(a, context);
      if (!above && !below) return undefined;
      const diagonal = diagonalOf(a);
      const axes = [a.ndim - 2];
      const product = (factors: Variable): Variable =>
        prim.where(prim.any(prim.eq(diagonal, 0), axes), 0, prim.prod(factors, axes));
      if (op.name === "det") return product(diagonal);
      return [product(prim.sign(diagonal)), prim.sum(prim.log(prim.abs(diagonal)), axes)];
    },
    SPECIALIZE,
  ),

  // A pass, so that it comes after the rules that do without an inverse altogether.
  graphPass(
    "structuredInverse",
    (graph, context) => {
      for (const node of graph.nodesOf("inv")) {
        const inverse = onBehalfOf(node, () => invertStructured(node.inputs[0], context));
        if (inverse) graph.replace(node.outputs, inverse);
      }
    },
    SPECIALIZE,
  ),
];
