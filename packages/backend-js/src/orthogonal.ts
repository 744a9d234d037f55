// These work on lists of columns, which is how their inner loops read a matrix.
import type { KernelTable } from "@tensorloom/ir/internal";
import {
  blanks,
  dot,
  eachMatrix,
  identity,
  invalid,
  type Matrix,
  subtractMultiple,
  transpose,
  zeros,
} from "./stacks.ts";

const MOST_SWEEPS = 60;

/** A power of two near the greatest absolute value. */
function scaleOf(vectors: Matrix): number {
  const greatest = vectors.reduce((most, vector) => vector.reduce((m, x) => Math.max(m, Math.abs(x)), most), 0);
  return 2 ** Math.max(Math.min(Math.floor(Math.log2(greatest)), 1000), -1000);
}

function lengthOf(vector: Float64Array): number {
  const scale = scaleOf([vector]);
  const scaled = vector.map((x) => x / scale);
  return Math.sqrt(dot(scaled, scaled, 0, scaled.length)) * scale;
}

/** Turns `columns` into those of `r` by Householder reflections, and gives the first `count` columns of `q`. */
function triangularize(columns: Matrix, height: number, count: number): Matrix {
  const reflections: ((column: Float64Array) => void)[] = [];
  for (const [j, column] of columns.slice(0, height).entries()) {
    const first = column[j];
    const rest = lengthOf(column.subarray(j + 1));
    if (rest === 0) continue;
    const pivot = (first < 0 || Object.is(first, -0) ? 1 : -1) * Math.hypot(first, rest);
    const v = column.map((x, i) => (i === j ? 1 : x / (first - pivot)));
    const reflect = (other: Float64Array): void =>
      subtractMultiple(other, ((pivot - first) / pivot) * dot(v, other, j, height), v, j);
    for (const other of columns.slice(j + 1)) reflect(other);
    column.fill(0, j)[j] = pivot;
    reflections.unshift(reflect);
  }
  const q = identity(count, height);
  for (const column of q) for (const reflect of reflections) reflect(column);
  return q;
}

/** Rotates `u` and `v` so that their first `length` elements are orthogonal. Returns whether they were not yet. */
function rotate(u: Float64Array, v: Float64Array, length: number): boolean {
  const uu = dot(u, u, 0, length);
  const vv = dot(v, v, 0, length);
  const uv = dot(u, v, 0, length);
  const tolerance = Math.max(Math.sqrt(length), 2) * Number.EPSILON;
  if (Math.abs(uv) <= tolerance * Math.sqrt(uu * vv) || Math.min(uu, vv) <= Number.EPSILON ** 4) return false;
  const cotangent = (vv - uu) / (2 * uv);
  const tangent = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + Math.hypot(cotangent, 1));
  const c = 1 / Math.sqrt(1 + tangent * tangent);
  const s = c * tangent;
  for (let k = 0; k < u.length; k++) {
    const x = u[k];
    u[k] = c * x - s * v[k];
    v[k] = s * x + c * v[k];
  }
  return true;
}

/** One-sided Jacobi on at most `length` vectors. Gives the long singular vectors, the values, and the short vectors. */
function jacobi(vectors: Matrix, length: number, full: boolean): Matrix[] {
  const count = vectors.length;
  const scale = scaleOf(vectors);
  // Each vector carries a row of the identity, which records the rotations.
  const work = identity(count, count).map((unit, i) =>
    Float64Array.from([...vectors[i].map((x) => x / scale), ...unit]),
  );
  for (let sweep = 0, moved = true; moved && sweep < MOST_SWEEPS; sweep++) {
    moved = false;
    for (let i = 0; i < count; i++)
      for (let j = i + 1; j < count; j++) moved = rotate(work[i], work[j], length) || moved;
  }
  const sorted = work
    .map((row) => ({ row, value: lengthOf(row.subarray(0, length)) }))
    .sort((a, b) => b.value - a.value);
  const r = sorted.map(({ row }) => row.slice(0, length));
  const long = triangularize(r, length, full ? length : count);
  const short = sorted.map(({ row }, i) => row.slice(length).map((x) => (r[i][i] < 0 ? -x : x)));
  return [long, [Float64Array.from(sorted, ({ value }) => value * scale)], short];
}

function svd(a: Matrix, n: number, full: boolean): Matrix[] {
  const m = a.length;
  if (!a.every((row) => row.every(Number.isFinite))) return svd(zeros(m, n), n, full).map(invalid);
  const [u, s, v] = m > n ? jacobi(transpose(a, n), m, full) : jacobi(a, n, full).toReversed();
  return [transpose(u, m), s, v];
}

export const orthogonalKernels = {
  qr([stack], { complete }, shapes) {
    const [m, n] = stack.shape.slice(-2);
    const inner = complete ? m : Math.min(m, n);
    return eachMatrix([stack], blanks(stack, shapes), (a) => {
      const columns = transpose(a, n);
      return [transpose(triangularize(columns, m, inner), m), transpose(columns, inner)];
    });
  },
  svd: ([stack], { full }, shapes) =>
    eachMatrix([stack], blanks(stack, shapes), (a) => svd(a, stack.shape[stack.ndim - 1], full)),
} satisfies KernelTable;
