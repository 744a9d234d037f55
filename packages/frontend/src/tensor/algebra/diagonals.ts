import { type Extent, param, prim, size, type Variable } from "@tensorloom/ir/internal";
import { requireEqual, requireRank } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import {
  asSize,
  asStored,
  asVariable,
  normalizeAxes,
  type SizeArgument,
  type TensorLike,
} from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { countOf, flat, mergeAxes, publicSizes, takeSlices } from "../../core/shapes.ts";
import { type DTypeOptions, type EyeOptions, ones, tri } from "../creation/creation.ts";
import { sum } from "../reductions/reductions.ts";
import { nonzero } from "../searching/counting.ts";

export interface BandOptions {
  /** Which diagonal: 0 is the main one, and those above it are positive. */
  readonly k?: SizeArgument;
}

export interface DiagonalOptions {
  /** Which diagonal: 0 is the main one, and those above it are positive. */
  readonly offset?: SizeArgument;
  /** The axis of the rows, 0 by default. */
  readonly axis1?: number;
  /** The axis of the columns, 1 by default. */
  readonly axis2?: number;
}

const DIAGONAL_SPECS = { offset: unchecked, axis1: unchecked, axis2: unchecked };
const bandOf = (options: BandOptions | undefined): Extent => asSize(readOptions(options, { k: unchecked }).k ?? 0, "k");
const strided = (count: Extent, stride: Extent): Variable => prim.mul(prim.iota(count), prim.sizeVariable(stride));

/** Where a diagonal lies in a flattened matrix. */
function diagonalPositions(rows: Extent, columns: Extent, offset: Extent): Variable {
  const down = size.maximum(size.sub(0, offset), 0);
  const right = size.maximum(offset, 0);
  const room = size.minimum(size.sub(rows, down), size.sub(columns, right));
  if (offset === 0) return strided(room, size.add(columns, 1));
  return prim.add(
    strided(size.maximum(room, 0), size.add(columns, 1)),
    prim.sizeVariable(size.add(size.mul(down, columns), right)),
  );
}

/** One diagonal of two axes, which it replaces by a new last axis. */
export const diagonal = define("diagonal", (x: TensorLike, options?: DiagonalOptions): Variable => {
  const { offset = 0, axis1 = 0, axis2 = 1 } = readOptions(options, DIAGONAL_SPECS);
  const input = requireRank(asVariable(x), 2, Infinity);
  const [rows, columns] = normalizeAxes([axis1, axis2], input.ndim);
  const { merged, axis } = mergeAxes(input, [rows, columns]);
  return takeSlices(
    merged,
    diagonalPositions(size.of(input, rows), size.of(input, columns), asSize(offset, "offset")),
    axis,
  );
});

/** The sum of `diagonal`. */
export const trace = define("trace", (x: TensorLike, options?: DiagonalOptions & DTypeOptions): Variable => {
  const { dtype, ...which } = readOptions(options, { ...DIAGONAL_SPECS, dtype: param.dtype });
  return sum(diagonal(x, which), { axis: -1, dtype });
});

/** `x` with values at positions of its flattened form. */
function written(x: Variable, positions: Variable, values: Variable): Variable {
  return prim.reshape(
    prim.scatter(flat(x), positions, prim.broadcast(values, size.shapeOf(positions)), 0, "set"),
    size.shapeOf(x),
  );
}

/** A square matrix with the flattened tensor on one diagonal, and zeros elsewhere. */
export const diagflat = define("diagflat", (x: TensorLike, options?: BandOptions): Variable => {
  const values = flat(asVariable(x));
  const k = bandOf(options);
  const side = size.add(countOf(values), size.maximum(k, size.sub(0, k)));
  return written(prim.full([side, side], 0, values.type.dtype), diagonalPositions(side, side, k), values);
});

/** The matrix with a vector on its diagonal, or the diagonal of a matrix. */
export const diag = define("diag", (x: TensorLike, options?: BandOptions): Variable => {
  const input = requireRank(asVariable(x), 1, 2);
  return input.ndim === 1 ? diagflat(input, options) : diagonal(input, { offset: publicSizes([bandOf(options)])[0] });
});

/** Whether each place in the matrices of `x` is on or below a diagonal. A vector stands for the rows of a square. */
function lowerMask(x: Variable, band: Extent): Variable {
  requireRank(x, 1, Infinity);
  const [rows, m, k] = publicSizes([size.of(x, Math.max(x.ndim - 2, 0)), size.of(x, -1), band]);
  return tri(rows, { m, k, dtype: "bool" });
}

/** Zeros above one diagonal of the last two axes. */
export const tril = define("tril", (x: TensorLike, options?: BandOptions): Variable => {
  const input = asVariable(x);
  return prim.where(lowerMask(input, bandOf(options)), input, 0);
});

/** Zeros below one diagonal of the last two axes. */
export const triu = define("triu", (x: TensorLike, options?: BandOptions): Variable => {
  const input = asVariable(x);
  return prim.where(lowerMask(input, size.sub(bandOf(options), 1)), 0, input);
});

/** `x` with a value, or a cycle of values, at these positions. */
function filledAt(x: Variable, positions: Variable, value: TensorLike): Variable {
  const values = asStored(value, x.type.dtype);
  if (values.ndim === 0) return written(x, positions, values);
  const turns = prim.mod(prim.iota(countOf(positions)), prim.sizeVariable(countOf(values)));
  return written(x, positions, prim.gather(flat(values), turns, 0));
}

/** A copy with `value` wherever all the indices are equal. With `wrap` a tall matrix starts over after each square. */
export const fillDiagonal = define(
  "fillDiagonal",
  (x: TensorLike, value: TensorLike, options?: { readonly wrap?: boolean }): Variable => {
    const { wrap } = readOptions(options, { wrap: param.boolean });
    const input = requireRank(asVariable(x), 2, Infinity);
    const [rows, ...rest] = size.shapeOf(input);
    const stride = rest.reduce((total, length) => size.add(size.mul(total, length), 1), 1);
    if (input.ndim === 2) {
      const count = wrap ? size.floorDiv(size.add(countOf(input), rest[0]), stride) : size.minimum(rows, rest[0]);
      return filledAt(input, strided(count, stride), value);
    }
    const message = "beyond two axes all sizes must be equal, got {0} and {1}";
    return filledAt(
      rest.reduce((cube, length) => requireEqual(cube, rows, length, message), input),
      strided(rows, stride),
      value,
    );
  },
);

/** A copy of a matrix with `value` on one diagonal. */
export const fillDiagonalOffset = define(
  "fillDiagonalOffset",
  (x: TensorLike, value: TensorLike, offset: SizeArgument): Variable => {
    const matrix = requireRank(asVariable(x), 2);
    return filledAt(
      matrix,
      diagonalPositions(size.of(matrix, 0), size.of(matrix, 1), asSize(offset, "the offset")),
      value,
    );
  },
);

export type TriangleIndices = (n: SizeArgument, options?: Pick<EyeOptions, "k" | "m">) => Variable[];

/** @__NO_SIDE_EFFECTS__ */
function triangleIndices(name: string, keep: typeof tril): TriangleIndices {
  return define<TriangleIndices>(name, (n, options) => {
    const { k, m = n } = readOptions(options, { k: unchecked, m: unchecked });
    return nonzero(keep(ones([n, m], { dtype: "bool" }), { k }));
  });
}

/** The rows and the columns of the places that `tril` keeps in a matrix of `n` rows. */
export const trilIndices = triangleIndices("trilIndices", tril);
/** The rows and the columns of the places that `triu` keeps in a matrix of `n` rows. */
export const triuIndices = triangleIndices("triuIndices", triu);
