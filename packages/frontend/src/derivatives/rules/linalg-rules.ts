import { matrices, prim, size, type Variable } from "@tensorloom/ir/internal";
import {
  leadingColumns,
  lowerHalf,
  ofFactors,
  ontoLowerTriangle,
  overTransposed,
  product,
  T,
  toBatchOf,
} from "./matrix-algebra.ts";
import { type Derivatives, pullback, type RuleTable } from "./rule.ts";

const { add, div, eq, matmul, mul, neg, solveTriangular, sub, where } = prim;
const { asRow, columnCount, columnsOf, diagonalLength, matrixAxes, perMatrix, rowCount, rowsOf, triangle } = matrices;

/** The first `count` columns, and the rest. */
const splitColumns = (a: Variable, count: size.Extent): Variable[] => [
  columnsOf(a, 0, count),
  columnsOf(a, count, size.sub(columnCount(a), count)),
];

/** The square corner of a matrix, what is right of it and what is below it. One of the last two is empty. */
function corners(a: Variable): Variable[] {
  const count = diagonalLength(a);
  return [
    ...splitColumns(rowsOf(a, 0, count), count),
    columnsOf(rowsOf(a, count, size.sub(rowCount(a), count)), 0, count),
  ];
}

function luCotangent([g]: Derivatives, [packed, order]: readonly Variable[]): Variable | undefined {
  if (!g) return undefined;
  const [square, right, below] = corners(packed);
  const [gSquare, gRight, gBelow] = corners(g);
  const underL = (b: Variable): Variable => solveTriangular(T(square), b, false, true);
  const ofRight = underL(gRight);
  const ofBelow = overTransposed(gBelow, square);
  const l = where(matrices.onDiagonal(square), 1, triangle(square, "lower"));
  const ofL = triangle(matmul(T(l), sub(gSquare, matmul(ofRight, T(right)))), "lower", true);
  const ofU = triangle(matmul(sub(gSquare, matmul(T(below), ofBelow)), T(triangle(square, "upper"))), "upper");
  const [rows, columns] = matrixAxes(packed);
  const top = prim.concat([overTransposed(underL(add(ofL, ofU)), square), ofRight], columns);
  const whole = prim.concat([top, prim.pad(ofBelow, columns, 0, columnCount(right))], rows);
  return prim.gather(whole, matrices.asColumn(prim.argsort(order, rows)), rows);
}

function qrCotangent(cotangents: Derivatives, factors: readonly Variable[], a: Variable): Variable {
  const count = diagonalLength(a);
  const [q, gQ = prim.zerosLike(q)] = leadingColumns(factors[0], cotangents[0], count);
  const [square] = splitColumns(rowsOf(factors[1], 0, count), count);
  const [gSquare, gRight] = splitColumns(rowsOf(cotangents[1] ?? prim.zerosLike(factors[1]), 0, count), count);
  const ofQ = add(gQ, matmul(splitColumns(a, count)[1], T(gRight)));
  const half = lowerHalf(sub(matmul(square, T(gSquare)), matmul(T(ofQ), q)));
  return prim.concat([overTransposed(add(ofQ, matmul(q, add(half, T(half)))), square), matmul(q, gRight)], a.ndim - 1);
}

/**
 * The matrix of cofactors. Those are linear in each element, so where a pivot is 0 they are the mean of the cofactors
 * with that pivot nudged up and down, which an inverse can give.
 */
function cofactors(a: Variable, determinant: Variable): Variable {
  const viaInverse = (b: Variable, scale = prim.det(b)): Variable => mul(perMatrix(scale), T(prim.inv(b)));
  const [packed, order] = prim.lu(a);
  const vanishes = eq(matrices.diagonalOf(packed), 0);
  const [height, width] = matrixAxes(a).map((axis) =>
    where(prim.expandDims(prim.all(eq(a, 0), [axis]), [axis]), 1, matrices.scaleOf(a, [axis])),
  );
  // With several such pivots the mean is off by the square of the step, so that must be small.
  const several = perMatrix(prim.lt(1, prim.sum(prim.cast(vanishes, "int32"), [a.ndim - 2])));
  const extent = prim.minimum(height, width);
  const step = where(several, mul(extent, a.type.dtype === "float32" ? 2 ** -12 : 2 ** -26), extent);
  const nudge = where(prim.and(asRow(vanishes), eq(matrices.rowIndex(a), asRow(order))), step, 0);
  const mean = mul(add(viaInverse(add(a, nudge)), viaInverse(sub(a, nudge))), 0.5);
  return prim.ifelse(prim.any(vanishes), [mean], [viaInverse(a, determinant)])[0];
}

/** The derivative of `expm` at `a` in a direction is a corner of the exponential of a block matrix. */
function expmDerivative(a: Variable, direction: Variable): Variable {
  const [rows, columns] = matrixAxes(a);
  const n = rowCount(a);
  const isZero = perMatrix(prim.all(eq(direction, 0), [rows, columns]));
  const scale = where(isZero, 1, matrices.scaleOf(direction, [rows, columns]));
  const top = prim.concat([a, div(direction, scale)], columns);
  const block = prim.concat([top, prim.pad(a, columns, n, 0)], rows);
  return mul(columnsOf(rowsOf(prim.expm(block), 0, n), n, n), scale);
}

export const linalgRules = {
  cholesky: pullback((g, _, __, l) => [
    () => {
      const under = (b: Variable): Variable => solveTriangular(T(l), b, false);
      return ontoLowerTriangle(under(T(under(lowerHalf(matmul(T(l), g))))));
    },
  ]),
  solveTriangular: pullback((g, [a, b], { lower, unitDiagonal }, x) => {
    const ofB = solveTriangular(T(a), g, !lower, unitDiagonal);
    return [
      () => toBatchOf(a, triangle(neg(matmul(ofB, T(x))), lower ? "lower" : "upper", unitDiagonal)),
      () => toBatchOf(b, ofB),
    ];
  }),
  solve: pullback((g, [a, b], _, x) => {
    const ofB = prim.solve(T(a), g);
    return [() => toBatchOf(a, neg(matmul(ofB, T(x)))), () => toBatchOf(b, ofB)];
  }),
  inv: pullback((g, _, __, inverse) => [() => neg(product(T(inverse), g, T(inverse)))]),
  det: pullback((g, [a], _, determinant) => [() => mul(perMatrix(g), cofactors(a, determinant))]),
  slogdet: ofFactors(([, g], _, a) => g && mul(perMatrix(g), T(prim.inv(a)))),
  lu: ofFactors(luCotangent),
  qr: ofFactors(qrCotangent),
  expm: pullback((g, [a]) => [() => expmDerivative(T(a), g)]),
} satisfies RuleTable;
