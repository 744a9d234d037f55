// The matrix exponential by scaling, a Padé approximant, and squaring.

import { loop } from "../control/loop.ts";
import { range } from "../graph/shape-rules.ts";
import type { Variable } from "../graph/variable.ts";
import { expandDims, squeeze } from "../prim/layout.ts";
import { matmul, sum } from "../prim/reductions.ts";
import { abs, add, cast, ceil, div, log, lt, maximum, minimum, mul, neg, pow, sub, where } from "../prim/scalar.ts";
import { iota } from "../prim/sizes.ts";
import { byPrecision } from "../special/formula.ts";
import { greatestMagnitude, identityLike, isFiniteMatrix, matrixAxes, perMatrix } from "./matrices.ts";
import { solve } from "./solvers.ts";

/** How fast the powers of `a` grow. For a matrix that is far from normal, that is much less than its norm. */
function growthRate(a: Variable): Variable {
  const [rows, columns] = matrixAxes(a);
  const magnitudes = abs(a);
  const sums = [expandDims(sum(magnitudes, [rows]), [rows])];
  while (sums.length < 6) sums.push(matmul(sums[sums.length - 1], magnitudes));
  const [norm, fourth, sixth] = [1, 4, 6].map((k) => pow(greatestMagnitude(sums[k - 1], [columns]), 1 / k));
  const rate = maximum(fourth, sixth);
  return where(lt(rate, norm), rate, norm);
}

function pade(a: Variable, degree: number): Variable {
  const coefficients = [1];
  for (let k = 1; k <= degree; k++)
    coefficients.push((coefficients[k - 1] * (degree - k + 1)) / (k * (2 * degree - k + 1)));
  const powers = [identityLike(a), matmul(a, a)];
  while (2 * powers.length < degree) powers.push(matmul(powers[powers.length - 1], powers[1]));
  const [even, odd] = [0, 1].map((parity) =>
    powers.map((power, k) => mul(power, coefficients[2 * k + parity])).reduceRight((total, term) => add(total, term)),
  );
  const skew = matmul(a, odd);
  return solve(sub(even, skew), add(even, skew));
}

export function expm(matrix: Variable): Variable {
  // The degree, and the norm up to which it is exact to rounding (Higham, 2005).
  const [degree, reach, steps] = byPrecision(matrix, [7, 3.9, 126], [13, 5.37, 1022]);
  const finite = perMatrix(isFiniteMatrix(matrix));
  const a = where(finite, matrix, 0);
  const halvings = minimum(ceil(mul(log(maximum(div(growthRate(a), reach), 1)), Math.LOG2E)), steps);
  const limit = cast(squeeze(greatestMagnitude(halvings, range(a.ndim)), range(a.ndim)), "int64");
  const spec = {
    steps,
    limit,
    carries: [pade(mul(a, pow(2, neg(halvings))), degree)],
    sequences: [cast(iota(steps), a.type.dtype)],
  };
  const [result] = loop(spec, ([power], [done]) => ({
    carries: [where(lt(done, halvings), matmul(power, power), power)],
  })).carries;
  return where(finite, result, NaN);
}
