// The singular value decomposition by one-sided Jacobi rotations, all disjoint pairs of a round at once.

import { loop } from "../control/loop.ts";
import * as size from "../graph/size.ts";
import { literal } from "../graph/type.ts";
import type { Variable } from "../graph/variable.ts";
import { gather, pad } from "../prim/indexing.ts";
import { concat, expandDims, matrixTranspose, padRank, reshape, squeeze } from "../prim/layout.ts";
import { any, argsort, sum } from "../prim/reductions.ts";
import {
  abs,
  add,
  and,
  cast,
  div,
  eq,
  lt,
  maximum,
  minimum,
  mul,
  neg,
  not,
  or,
  sqrt,
  sub,
  where,
} from "../prim/scalar.ts";
import { iota, sizeVariable } from "../prim/sizes.ts";
import { hypot } from "../special/elementary.ts";
import { epsilonOf, negatedIf, select, square } from "../special/formula.ts";
import { qr } from "./factorizations.ts";
import {
  asColumn,
  asRow,
  batchOf,
  columnCount,
  columnsOf,
  diagonalOf,
  identities,
  isFiniteMatrix,
  lengthAlong,
  matrixAxes,
  perMatrix,
  rowCount,
  rowsOf,
  scaleOf,
} from "./matrices.ts";

/** Convergence is quadratic, and takes about ten. */
const MOST_SWEEPS = 60;

/** Where each of `2 * half` players comes from in the next round of a round-robin that pairs `i` with `half + i`. */
function nextRound(half: size.Extent): Variable {
  const seat = iota(size.mul(half, 2));
  const h = sizeVariable(half);
  return select(
    [
      [or(eq(seat, 0), eq(h, 1)), seat],
      [eq(seat, 1), h],
      [lt(seat, h), sub(seat, 1)],
      [eq(add(seat, 1), mul(h, 2)), sub(h, 1)],
    ],
    add(seat, 1),
  );
}

/** Rotates pairs of rows until their first `width` columns, whose elements are at most about 1, are orthogonal. */
function orthogonalizeRows(start: Variable, width: size.Extent): Variable {
  const { ndim, type } = start;
  const count = rowCount(start);
  const half = size.maximum(size.ceilDiv(count, 2), 1);
  const seats = padRank(asColumn(nextRound(half)), ndim);
  const epsilon = epsilonOf(start);
  const tolerance = mul(maximum(sqrt(cast(sizeVariable(width), type.dtype)), 2), epsilon);
  const dot = (u: Variable, v: Variable): Variable =>
    expandDims(sum(mul(columnsOf(u, 0, width), columnsOf(v, 0, width)), [ndim - 1]), [ndim - 1]);

  const round = ([rows, moved]: readonly Variable[]): { carries: Variable[] } => {
    const u = rowsOf(rows, 0, half);
    const v = rowsOf(rows, half, half);
    const uu = dot(u, u);
    const vv = dot(v, v);
    const uv = dot(u, v);
    const active = and(lt(mul(tolerance, mul(sqrt(uu), sqrt(vv))), abs(uv)), lt(epsilon ** 4, minimum(uu, vv)));
    const cotangent = div(sub(vv, uu), where(active, add(uv, uv), 1));
    const tangent = where(
      active,
      negatedIf(lt(cotangent, 0), div(1, add(abs(cotangent), hypot(cotangent, literal(1, type.dtype))))),
      0,
    );
    const c = div(1, sqrt(add(1, square(tangent))));
    const s = mul(c, tangent);
    const rotated = concat([sub(mul(c, u), mul(s, v)), add(mul(s, u), mul(c, v))], ndim - 2);
    return { carries: [gather(rotated, seats, ndim - 2), or(moved, any(active))] };
  };
  const even = pad(start, ndim - 2, 0, size.sub(size.mul(half, 2), count));
  const [finished] = loop({ steps: MOST_SWEEPS, carries: [even] }, ([rows]) => {
    const steps = size.sub(size.mul(half, 2), 1);
    const [swept, moved] = loop({ steps, carries: [rows, literal(false, "bool")] }, round).carries;
    return { carries: [swept], done: not(moved) };
  }).carries;
  return rowsOf(finished, 0, count);
}

/** `[u, s, v]` for a matrix that is not taller than wide, where `v` has the right singular vectors as columns. */
function wideSvd(a: Variable, full: boolean): Variable[] {
  const count = rowCount(a);
  const width = columnCount(a);
  const last = a.ndim - 1;
  const scale = scaleOf(a, matrixAxes(a));
  const rotated = orthogonalizeRows(
    concat([div(a, scale), identities(batchOf(a), count, count, a.type.dtype)], last),
    width,
  );
  const lengths = lengthAlong(columnsOf(rotated, 0, width), last);
  const order = argsort(neg(lengths), last - 1);
  const sorted = gather(rotated, order, last - 1);
  // Unlike dividing by the lengths, this gives orthonormal vectors for singular values of 0 too.
  const [v, r] = qr(matrixTranspose(columnsOf(sorted, 0, width)), full);
  const u = negatedIf(asRow(lt(diagonalOf(r), 0)), matrixTranspose(columnsOf(sorted, width, count)));
  return [u, squeeze(mul(gather(lengths, order, last - 1), scale), [last]), v];
}

/** Which of `a` and its transpose is wide may only be known at the call, so indices make the choice. */
export function svd(a: Variable, full: boolean): Variable[] {
  const m = rowCount(a);
  const n = columnCount(a);
  const batch = batchOf(a);
  const short = size.minimum(m, n);
  const long = size.maximum(m, n);
  const tall = lt(sizeVariable(n), sizeVariable(m));
  const finite = isFiniteMatrix(a);
  const clean = where(perMatrix(finite), a, 0);

  const i = asColumn(iota(short));
  const j = iota(long);
  const stride = sizeVariable(n);
  const places = reshape(where(tall, add(mul(j, stride), i), add(mul(i, stride), j)), [size.mul(m, n)]);
  const flat = reshape(clean, [...batch, size.mul(m, n)]);
  const wide = reshape(gather(flat, padRank(places, flat.ndim), flat.ndim - 1), [...batch, short, long]);

  const [small, s, large] = wideSvd(wide, full);
  const stacked = concat([full ? pad(small, a.ndim - 1, 0, size.sub(long, short)) : small, large], a.ndim - 2);
  const vectors = (isLarge: Variable, length: size.Extent): Variable =>
    where(
      perMatrix(finite),
      columnsOf(rowsOf(stacked, where(isLarge, sizeVariable(short), 0), length), 0, full ? length : short),
      NaN,
    );
  return [vectors(tall, m), where(asColumn(finite), s, NaN), matrixTranspose(vectors(not(tall), n))];
}
