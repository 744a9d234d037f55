import {
  type Assumptions,
  type Graph,
  isOp,
  mapGraphs,
  matrices,
  prim,
  reapply,
  rebuild,
  requireEqual,
  type Variable,
  withOutputs,
} from "@tensorloom/ir/internal";

const { greatestMagnitude, matrixAxes, triangle } = matrices;
const { matrixTranspose: T, sub } = prim;

/** Whether an element of `error` is more than rounding could explain, against `scale`. NaN is not. */
function exceeds(error: Variable, scale: Variable | number): Variable {
  const tolerance = error.type.dtype === "float32" ? 1e-4 : 1e-8;
  const bound = typeof scale === "number" ? tolerance * scale : prim.mul(tolerance, scale);
  return prim.any(prim.lt(bound, prim.abs(error)));
}

const isLarge = (error: Variable, a: Variable): Variable => exceeds(error, greatestMagnitude(a, matrixAxes(a)));
const isAsymmetric = (a: Variable): Variable => isLarge(sub(a, T(a)), a);

function failsToFactor(a: Variable): Variable {
  const hasNaN = prim.any(prim.isnan(prim.cholesky(a)), matrixAxes(a));
  return prim.any(prim.and(hasNaN, matrices.isFiniteMatrix(a)));
}

/** For each fact, how a message words it, and whether some matrix of a stack belies it. */
const TESTS: Readonly<Record<keyof Assumptions, readonly [string, (a: Variable) => Variable]>> = {
  lower: ["zero above the diagonal", (a) => isLarge(triangle(a, "upper", true), a)],
  upper: ["zero below the diagonal", (a) => isLarge(triangle(a, "lower", true), a)],
  symmetric: ["symmetric", isAsymmetric],
  positiveDefinite: ["positive definite", (a) => prim.or(isAsymmetric(a), failsToFactor(a))],
  orthogonal: ["orthogonal", (a) => exceeds(sub(prim.matmul(T(a), a), matrices.identityLike(a)), 1)],
};

function checked(a: Variable, stated: Assumptions): Variable {
  const mustBeSquare = stated.symmetric || stated.positiveDefinite || stated.orthogonal;
  const message = "the matrix must be square, but its sizes differ ({0} and {1})";
  const fitting = mustBeSquare ? requireEqual(a, matrices.rowCount(a), matrices.columnCount(a), message) : a;
  return Object.entries(TESTS).reduce((sofar, [fact, [words, isFalse]]) => {
    if (!stated[fact as keyof Assumptions]) return sofar;
    const failure = { error: "value", message: `the matrix is assumed to be ${words}, but it is not` } as const;
    return prim.check(sofar, prim.not(isFalse(fitting)), failure);
  }, fitting);
}

/** The outputs with a check before each `assume`, in nested graphs too. It must come before the rewrites that trust it. */
export function withCheckedAssumptions(outputs: readonly Variable[]): Variable[] {
  const within = (graph: Graph): Graph => withOutputs(graph, withCheckedAssumptions(graph.outputs));
  return rebuild(outputs, [], (node, inputs) =>
    isOp(node, "assume")
      ? reapply(node, [checked(inputs[0], node.op.params)])
      : reapply(node, inputs, mapGraphs(node.op, within)),
  );
}
