import { DTypeError, FormatError, formatShape, NDArray, ShapeError } from "@tensorloom/ir/internal";
import type { CompositeKind, Json } from "../core/composite.ts";
import { isRecord } from "../core/options.ts";
import { coordinatesOf, requireArray, SparseArray } from "./sparse-array.ts";
import {
  checkPositions,
  majorFirst,
  pointersOf,
  readPositions,
  type SparseFormat,
  writePositions,
} from "./sparse-storage.ts";

function readTraits(traits: Json): { format: SparseFormat; shape: readonly Json[] } {
  if (isRecord(traits) && (traits.format === "csr" || traits.format === "csc") && Array.isArray(traits.shape)) {
    return { format: traits.format, shape: traits.shape };
  }
  throw new FormatError("a saved sparse matrix has no known format and shape");
}

/** The value of each part. */
export function splitArray(value: SparseArray): NDArray[] {
  return [value.data, ...coordinatesOf(value).map(writePositions), NDArray.zeros("int32", [0, ...value.shape])];
}

/**
 * In a graph a matrix is its stored values, their rows, their columns, and an empty tensor of shape `[0, rows, columns]`.
 * Spelling `indptr` out lets a product be one loop over the entries, and the empty tensor makes the matrix's size a
 * matter of shapes, so no plan has to wait for it.
 */
export const SPARSE: CompositeKind<SparseArray> = {
  name: "sparse",
  suffixes: [".data", ".row", ".col", ".shape"],
  advice: "use the functions of tl.sparse, or its toDense()",

  split(given, traits) {
    const value = requireArray(given);
    const { format, shape } = readTraits(traits);
    if (value.format !== format) {
      throw new DTypeError(`expected a ${format} matrix, got ${value}; convert it with sparse.${format}Array`);
    }
    if (shape.some((known, axis) => known !== null && known !== value.shape[axis])) {
      throw new ShapeError(`expected the shape ${formatShape(shape)}, got ${value}`);
    }
    return splitArray(value);
  },

  join([data, row, col, frame], traits) {
    const { format } = readTraits(traits);
    const shape = [frame.shape[1], frame.shape[2]] as const;
    const [major, indices] = majorFirst(format, [row, col]);
    const [groups] = majorFirst(format, shape);
    const positions = readPositions(major, "the pattern");
    checkPositions(positions, data.size, groups, "the pattern");
    return new SparseArray(format, shape, data, indices, writePositions(pointersOf(positions, groups)));
  },
};
