import { matrices, prim, type Variable } from "@tensorloom/ir/internal";
import { looseEigenvectors, looseSingularVectors, withLooseVectors } from "./loose-vectors.ts";
import { leadingColumns, ofFactors, ontoLowerTriangle, T, total } from "./matrix-algebra.ts";
import { type Derivatives, pullback, type RuleTable, type Sweeps } from "./rule.ts";

const { add, div, eq, matmul, mul, sub, where } = prim;
const { asColumn, asRow } = matrices;

/** `1 / x`, and 0 at 0. */
const inverted = (x: Variable): Variable => where(eq(x, 0), 0, div(1, where(eq(x, 0), 1, x)));
const gaps = (values: Variable): Variable => sub(asRow(values), asColumn(values));
const skew = (a: Variable): Variable => sub(a, T(a));
/** The part of `g` outside the span of the orthonormal columns `basis`. */
const outside = (basis: Variable, g: Variable): Variable => sub(g, matmul(basis, matmul(T(basis), g)));

function eighCotangent([gValues, gVectors]: Derivatives, [values, vectors]: readonly Variable[]): Variable {
  const left = total(
    gValues && mul(vectors, asRow(gValues)),
    gVectors && matmul(vectors, mul(matmul(T(vectors), gVectors), inverted(gaps(values)))),
  );
  return ontoLowerTriangle(matmul(left, T(vectors)));
}

function svdCotangent(
  [gLeft, gValues, gRight]: Derivatives,
  [left, s, right]: readonly Variable[],
  a: Variable,
): Variable {
  const count = matrices.diagonalLength(a);
  const [u, gU] = leadingColumns(left, gLeft, count);
  const [v, gV] = leadingColumns(T(right), gRight && T(gRight), count);
  // 1 / (a * a - b * b) in partial fractions, so that no singular value is squared.
  const apart = inverted(gaps(s));
  const together = inverted(add(asRow(s), asColumn(s)));
  const turnU = gU && skew(matmul(T(u), gU));
  const turnV = gV && skew(matmul(T(v), gV));
  const turning =
    (turnU || turnV) &&
    mul(add(mul(total(turnU, turnV), apart), mul(total(turnU, turnV && prim.neg(turnV)), together)), 0.5);
  const overS = (b: Variable): Variable => mul(b, asRow(inverted(s)));
  const towardV = total(gValues && mul(u, asRow(gValues)), turning && matmul(u, turning), gU && overS(outside(u, gU)));
  return total(matmul(towardV, T(v)), gV && matmul(u, T(overS(outside(v, gV)))));
}

/** The cotangent of `a` at constant rank, which needs no singular vectors and so holds at equal values. */
function pinvCotangent(g: Variable, a: Variable, p: Variable): Variable {
  const left = matmul(T(g), matmul(p, T(p)));
  const right = matmul(T(p), matmul(p, T(g)));
  const within = matmul(T(p), matmul(g, T(p)));
  return sub(add(sub(left, matmul(a, matmul(p, left))), sub(right, matmul(right, matmul(p, a)))), within);
}

/** What `g` sends to `a` through the part of `a` that the tolerance cuts off. */
function throughDropped(g: Variable, a: Variable, tolerance: number): Variable {
  const factors = prim.svd(a, false);
  const [u, s, vh] = factors;
  const dropped = (x: Variable): Variable => where(matrices.isSignificant(s, a, tolerance), 0, x);
  const onV = matmul(g, T(vh));
  const cotangents = [
    mul(onV, asRow(dropped(s))),
    dropped(prim.sum(mul(u, onV), [a.ndim - 2])),
    mul(matmul(T(u), g), asColumn(dropped(s))),
  ];
  return svdCotangent(cotangents, factors, a);
}

export const spectralRules = (sweeps: Sweeps) =>
  ({
    eigh: withLooseVectors(sweeps, ofFactors(eighCotangent), looseEigenvectors),
    svd: withLooseVectors(sweeps, ofFactors(svdCotangent), looseSingularVectors),
    pinv: pullback((g, [a], { tolerance }, p) => [
      () => {
        const whole = pinvCotangent(g, a, p);
        return tolerance === null ? whole : sub(whole, throughDropped(whole, a, tolerance));
      },
    ]),
  }) satisfies RuleTable;
