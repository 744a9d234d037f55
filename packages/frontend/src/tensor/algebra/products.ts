import {
  describeValue,
  isComplex,
  matrixProduct,
  prim,
  range,
  ShapeError,
  size,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { requireEqual, requireRank } from "../../core/checks.ts";
import { binary, define } from "../../core/lift.ts";
import { normalizeAxes, normalizeAxis, promote, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { countOf, flat, otherAxes } from "../../core/shapes.ts";
import { mul } from "../elementwise/arithmetic.ts";

/** The matrix product `a @ b`. Leading axes broadcast, and a vector is a row on the left or a column on the right. */
export const matmul = binary("matmul", (a, b) => {
  if (a.ndim === 0 || b.ndim === 0) throw new ShapeError(`a scalar has no matrix product; got ${a.type}, ${b.type}`);
  const rank = Math.max(a.ndim, b.ndim, 2);
  const result = matrixProduct(prim.padRank(a, rank), prim.padRank(b.ndim === 1 ? prim.expandDims(b, [1]) : b, rank));
  return prim.squeeze(result, [...(a.ndim === 1 ? [rank - 2] : []), ...(b.ndim === 1 ? [rank - 1] : [])]);
});

/** Sums over pairs of axes. The other axes of `a` come first, then those of `b`. */
function contract(a: Variable, b: Variable, axesA: readonly number[], axesB: readonly number[]): Variable {
  const freeA = otherAxes(a.ndim, axesA);
  const freeB = otherAxes(b.ndim, axesB);
  const asMatrix = (x: Variable, rows: readonly number[], columns: readonly number[]): Variable =>
    prim.reshape(prim.dimshuffle(x, [...rows, ...columns]), [countOf(x, rows), countOf(x, columns)]);
  // With one pair the matrix product makes this check itself.
  const checked = (axesA.length > 1 ? axesA : []).reduce(
    (x, axis, i) => requireEqual(x, size.of(a, axis), size.of(b, axesB[i]), "the summed sizes differ ({0} and {1})"),
    asMatrix(a, freeA, axesA),
  );
  const sizes = [...freeA.map((axis) => size.of(a, axis)), ...freeB.map((axis) => size.of(b, axis))];
  return prim.reshape(matrixProduct(checked, asMatrix(b, axesB, freeB)), sizes);
}

/** NumPy's `dot`: sums over the last axis of `a` and the last but one of `b`, or its only one. */
export const dot = binary("dot", (a, b) => {
  if (a.ndim === 0 || b.ndim === 0) return mul(a, b);
  return a.ndim <= 2 && b.ndim <= 2 ? matmul(a, b) : contract(a, b, [a.ndim - 1], [Math.max(b.ndim - 2, 0)]);
});

/** Sums over the last axis of each. */
export const inner = binary("inner", (a, b) =>
  a.ndim && b.ndim ? contract(a, b, [a.ndim - 1], [b.ndim - 1]) : mul(a, b),
);
/** The matrix of all products of an element of `a` and one of `b`. */
export const outer = binary("outer", (a, b) => mul(prim.expandDims(flat(a), [1]), flat(b)));

/** The complex conjugate, which for a real tensor is itself. */
export const conjugate = (x: Variable): Variable => (isComplex(x.type.dtype) ? prim.conj(x) : x);

/** The dot product of the flattened tensors, with `a` conjugated. */
export const vdot = binary("vdot", (a, b) => matmul(flat(conjugate(a)), flat(b)));

/** The dot products along one axis, the last by default, with `a` conjugated. The other axes broadcast. */
export const vecdot = define(
  "vecdot",
  (a: TensorLike, b: TensorLike, options?: { readonly axis?: number }): Variable => {
    const { axis = -1 } = readOptions(options, { axis: unchecked });
    const [x, y] = promote([a, b]).map((each) => prim.moveAxis(each, normalizeAxis(axis, each.ndim), each.ndim - 1));
    const result = matmul(prim.expandDims(conjugate(x), [x.ndim - 1]), prim.expandDims(y, [y.ndim]));
    return prim.squeeze(result, [result.ndim - 2, result.ndim - 1]);
  },
);

export interface TensordotOptions {
  /** The summed axes of each operand, or a count of the last of `a` and the first of `b`; 2 by default. */
  readonly axes?: number | readonly [number | readonly number[], number | readonly number[]];
}

/** Sums products over pairs of axes. */
export const tensordot = define("tensordot", (a: TensorLike, b: TensorLike, options?: TensordotOptions): Variable => {
  const { axes = 2 } = readOptions(options, { axes: unchecked });
  const [x, y] = promote([a, b]);
  if (typeof axes === "number" && Number.isInteger(axes) && axes >= 0) {
    for (const each of [x, y]) requireRank(each, axes, Infinity, "each operand");
    return contract(x, y, range(x.ndim).slice(x.ndim - axes), range(axes));
  }
  if (!Array.isArray(axes) || axes.length !== 2)
    throw new ValueError(`axes must be a count or a pair of lists, got ${describeValue(axes)}`);
  const [axesA, axesB] = [x, y].map((each, i) => normalizeAxes([axes[i]].flat(), each.ndim));
  if (axesA.length !== axesB.length) throw new ShapeError(`cannot pair ${axesA.length} axes with ${axesB.length}`);
  return contract(x, y, axesA, axesB);
});

/** The Kronecker product: a block `a[i, j] * b` for each element of `a`. */
export const kron = binary("kron", (a, b) => {
  const axes = range(Math.max(a.ndim, b.ndim));
  const x = prim.padRank(a, axes.length);
  const y = prim.padRank(b, axes.length);
  const blocks = mul(
    prim.expandDims(
      x,
      axes.map((i) => 2 * i + 1),
    ),
    prim.expandDims(
      y,
      axes.map((i) => 2 * i),
    ),
  );
  return prim.reshape(
    blocks,
    axes.map((axis) => size.mul(size.of(x, axis), size.of(y, axis))),
  );
});

/** The cross product of 3-vectors along one axis, the last by default. */
export const cross = define("cross", (a: TensorLike, b: TensorLike, options?: { readonly axis?: number }): Variable => {
  const { axis = -1 } = readOptions(options, { axis: unchecked });
  const [x, y] = promote([a, b]).map((each) => {
    const last = each.ndim - 1;
    const vectors = prim.moveAxis(each, normalizeAxis(axis, each.ndim), last);
    const triples = prim.assertShape(vectors, vectors.type.shape.with(last, 3));
    return range(3).map((i) => prim.window(triples, last, i, 1));
  });
  const component = (i: number, j: number): Variable => prim.sub(prim.mul(x[i], y[j]), prim.mul(x[j], y[i]));
  const parts = [component(1, 2), component(2, 0), component(0, 1)];
  const { ndim } = parts[0];
  return prim.moveAxis(prim.concat(parts, ndim - 1), ndim - 1, normalizeAxis(axis, ndim));
});
