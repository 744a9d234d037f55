import {
  isComplex,
  matrices,
  param,
  prim,
  ShapeError,
  size,
  traced,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { type Axes, asInexact, normalizeAxes, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { asMatrices } from "./operands.ts";

export interface NormOptions {
  /** For vectors any number; for matrices "fro", "nuc", ±1, ±2 or ±Infinity. The default is Euclidean. */
  readonly ord?: number | "fro" | "nuc" | null;
  /** One axis for vector norms, two for matrix norms. */
  readonly axis?: Axes;
  readonly keepdims?: boolean;
}

type Order = NonNullable<NormOptions["ord"]>;

const order = param.spec(
  'a number, "fro" or "nuc"',
  (ord) => ord === null || ord === "fro" || ord === "nuc" || (typeof ord === "number" && !Number.isNaN(ord)),
);

/** The root of a sum of powers. At 0 it has no slope, and its derivative is taken to be 0. */
function rootOf(total: Variable, ord: number): Variable {
  const vanishes = prim.eq(total, 0);
  const safe = prim.where(vanishes, 1, total);
  return prim.where(vanishes, ord > 0 ? 0 : Infinity, ord === 2 ? prim.sqrt(safe) : prim.pow(safe, 1 / ord));
}

function euclidean(x: Variable, axes: readonly number[]): Variable {
  const parts = isComplex(x.type.dtype) ? [prim.real(x), prim.imag(x)] : [x];
  const squares = parts.map((part) => prim.mul(part, part)).reduce((a, b) => prim.add(a, b));
  return rootOf(
    prim.sum(
      squares,
      axes.toSorted((a, b) => a - b),
    ),
    2,
  );
}

function vectorNorm(x: Variable, ord: Order, axis: number): Variable {
  if (typeof ord === "string") throw new ValueError(`the order "${ord}" is for matrices, not vectors`);
  if (ord === 2) return euclidean(x, [axis]);
  if (ord === Infinity) return prim.squeeze(matrices.greatestMagnitude(x, [axis]), [axis]);
  const magnitudes = prim.abs(x);
  if (ord === -Infinity) return prim.min(magnitudes, [axis]);
  if (ord === 0) return prim.sum(prim.cast(prim.ne(magnitudes, 0), magnitudes.type.dtype), [axis]);
  return ord === 1 ? prim.sum(magnitudes, [axis]) : rootOf(prim.sum(prim.pow(magnitudes, ord), [axis]), ord);
}

/** The singular values. A complex matrix acts as a real one of twice the size, which has each of them twice. */
function singularValues(a: Variable): Variable {
  if (!isComplex(a.type.dtype)) return prim.svd(a, false)[1];
  const x = prim.real(a);
  const y = prim.imag(a);
  const last = a.ndim - 1;
  const real = prim.concat([prim.concat([x, prim.neg(y)], last), prim.concat([y, x], last)], last - 1);
  return prim.window(singularValues(real), last - 1, 0, matrices.diagonalLength(a), 2);
}

function matrixNorm(x: Variable, ord: Order, axes: readonly number[]): Variable {
  if (ord === "fro") return euclidean(x, axes);
  const a = prim.dimshuffle(x, [...size.shapeOf(x).keys()].filter((axis) => !axes.includes(axis)).concat(axes));
  const [rows, columns] = matrices.matrixAxes(a);
  if (ord === "nuc") return prim.sum(singularValues(a), [rows]);
  const extreme = (values: Variable): Variable => vectorNorm(values, ord * Infinity, rows);
  if (Math.abs(ord) === 2) return extreme(singularValues(a));
  if (Math.abs(ord) === 1) return extreme(prim.sum(prim.abs(a), [rows]));
  if (Math.abs(ord) === Infinity) return extreme(prim.sum(prim.abs(a), [columns]));
  throw new ValueError(`a matrix has no norm of order ${ord}; use "fro", "nuc", ±1, ±2 or ±Infinity`);
}

/** A vector or matrix norm. With neither `ord` nor `axis`, the Euclidean length of all the elements. */
export const norm = traced("linalg.norm", (x: TensorLike, options?: NormOptions): Variable => {
  const {
    ord = null,
    axis = null,
    keepdims,
  } = readOptions(options, { ord: order, axis: unchecked, keepdims: param.boolean });
  const tensor = asInexact(x);
  const axes = normalizeAxes(axis, tensor.ndim);
  if ((ord !== null || axis !== null) && axes.length !== 1 && axes.length !== 2) {
    throw new ShapeError(`a norm is over one axis or two, got ${axes.length} of ${tensor.type}`);
  }
  const result =
    ord === null
      ? euclidean(tensor, axes)
      : axes.length === 1
        ? vectorNorm(tensor, ord, axes[0])
        : matrixNorm(tensor, ord, axes);
  return keepdims ? prim.expandDims(result, axes) : result;
});

/** The condition number in the norm of order `p`, which is 2 by default. Infinity for a singular matrix. */
export const cond = traced("linalg.cond", (a: TensorLike, options?: { readonly p?: NormOptions["ord"] }): Variable => {
  const p = readOptions(options, { p: order }).p ?? 2;
  const matrix = asMatrices(a);
  const axes = matrices.matrixAxes(matrix);
  const own = matrixNorm(matrix, p, axes);
  const ratio =
    p === 2 || p === -2
      ? prim.div(own, matrixNorm(matrix, -p, axes))
      : prim.mul(own, matrixNorm(prim.inv(matrix), p, axes));
  return prim.where(prim.and(prim.isnan(ratio), prim.not(prim.isnan(own))), Infinity, ratio);
});
