import {
  type ArrayData,
  type DType,
  DTypeError,
  describeValue,
  type Element,
  formatShape,
  type NDArray,
  type Nested,
  param,
  ShapeError,
  sameShape,
  toNDArray,
  ValueError,
} from "@tensorloom/ir/internal";
import { config } from "../core/config.ts";
import { define } from "../core/lift.ts";
import { isRecord, readOptions } from "../core/options.ts";
import {
  addAt,
  checkPositions,
  compress,
  expandPointers,
  majorFirst,
  nonzeroElements,
  readPositions,
  type SparseFormat,
  writePositions,
} from "./sparse-storage.ts";

type MatrixShape = readonly [rows: number, columns: number];

/** The value of a sparse matrix, in SciPy's layout. Indices may be unsorted, and duplicates add up. */
export class SparseArray {
  readonly format: SparseFormat;
  readonly shape: MatrixShape;
  /** The stored values. */
  readonly data: NDArray;
  /** The column of each stored value in CSR, and its row in CSC. */
  readonly indices: NDArray;
  /** Where each row starts in CSR, and each column in CSC, followed by `nnz`. */
  readonly indptr: NDArray;

  /** Wraps the arrays with no copy and no check. `csrArray` and `cscArray` are the checked ways to make one. */
  constructor(format: SparseFormat, shape: MatrixShape, data: NDArray, indices: NDArray, indptr: NDArray) {
    this.format = format;
    this.shape = shape;
    this.data = data;
    this.indices = indices;
    this.indptr = indptr;
  }

  get dtype(): DType {
    return this.data.dtype;
  }

  /** The number of stored entries, zeros and duplicates included. */
  get nnz(): number {
    return this.data.size;
  }

  /** The matrix as a dense array. */
  toDense(): NDArray {
    const [row, col] = coordinatesOf(this);
    return addAt(
      this.data,
      row.map((i, entry) => i * this.shape[1] + col[entry]),
      [...this.shape],
    );
  }

  /** The dense matrix as nested arrays. */
  toArray<T extends Nested<Element> = number[][]>(): T {
    return this.toDense().toArray<T>();
  }

  /** Refuses `matrix * 2`, which would quietly be NaN. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint !== "number") return this.toString();
    throw new DTypeError(`a sparse matrix (${this}) is not a number; read it with toDense() or toArray()`);
  }

  toString(): string {
    return `${this.format} ${this.dtype}${formatShape(this.shape)} with ${this.nnz} entries`;
  }
}

/** The row and the column of each entry. It checks the arrays, which their owner may have changed. */
export function coordinatesOf({ format, shape, data, indices, indptr }: SparseArray): [Float64Array, Float64Array] {
  const [groups, length] = majorFirst(format, shape);
  const minor = readPositions(indices, "indices");
  checkPositions(minor, data.size, length, "indices");
  return majorFirst(format, [expandPointers(readPositions(indptr, "indptr"), groups, data.size), minor]);
}

/** A dense matrix, another sparse one, compressed arrays, or COO triplets. */
export type SparseSource =
  | ArrayData
  | SparseArray
  | { readonly data: ArrayData; readonly indices: ArrayData; readonly indptr: ArrayData }
  | { readonly data: ArrayData; readonly row: ArrayData; readonly col: ArrayData };

export interface SparseArrayOptions {
  /** Needed with compressed arrays and with triplets. */
  readonly shape?: readonly number[];
  /** By default a typed array keeps its dtype, and plain numbers become `config.floatX`. */
  readonly dtype?: DType;
}

function fromTriplets(format: SparseFormat, shape: MatrixShape, data: NDArray, at: Float64Array[]): SparseArray {
  checkPositions(at[0], data.size, shape[0], "row");
  checkPositions(at[1], data.size, shape[1], "col");
  return new SparseArray(format, shape, ...compress(data, ...majorFirst(format, at), majorFirst(format, shape)[0]));
}

function fromArrays(format: SparseFormat, shape: MatrixShape, data: NDArray, source: object): SparseArray {
  if (data.ndim !== 1) throw new ShapeError(`data must be a vector, got ${data}`);
  const read = (key: string): Float64Array => readPositions(Reflect.get(source, key), key);
  if ("row" in source) return fromTriplets(format, shape, data, [read("row"), read("col")]);
  const [groups, length] = majorFirst(format, shape);
  const indices = read("indices");
  const indptr = read("indptr");
  checkPositions(indices, data.size, length, "indices");
  expandPointers(indptr, groups, data.size);
  return new SparseArray(format, shape, data, writePositions(indices), writePositions(indptr));
}

/** A checked copy of the source, in this format. */
export function makeArray(format: SparseFormat, source: SparseSource, options?: SparseArrayOptions): SparseArray {
  const { shape, dtype } = readOptions(options, { shape: param.listOf(param.natural), dtype: param.dtype });
  const convert = (data: unknown): NDArray => toNDArray(data, { dtype, floatX: config.floatX });
  const settled = (own: readonly number[]): MatrixShape => {
    if (own.length !== 2) throw new ShapeError(`a sparse matrix has 2 axes, got the shape ${formatShape(own)}`);
    if (!shape || sameShape(own, shape)) return [own[0], own[1]];
    throw new ShapeError(`the matrix has the shape ${formatShape(own)}, not ${formatShape(shape)}`);
  };
  if (source instanceof SparseArray) {
    const sizes = settled(source.shape);
    const data = convert(source.data);
    if (source.format === format) return fromArrays(format, sizes, data, source);
    return fromTriplets(format, sizes, data, coordinatesOf(source));
  }
  if (isRecord(source)) {
    const keys = Object.keys(source).sort().join(", ");
    if (keys !== "data, indices, indptr" && keys !== "col, data, row") {
      throw new ValueError(`expected { data, indices, indptr } or { data, row, col }, got { ${keys} }`);
    }
    if (!shape) throw new ValueError("give the size of the matrix in the options: { shape: [rows, columns] }");
    return fromArrays(format, settled(shape), convert(source.data), source);
  }
  const dense = convert(source);
  const sizes = settled(dense.shape);
  const [data, flat] = nonzeroElements(dense);
  return fromTriplets(format, sizes, data, [flat.map((i) => Math.floor(i / sizes[1])), flat.map((i) => i % sizes[1])]);
}

/** `value`, which must be a `SparseArray`. */
export function requireArray(value: unknown): SparseArray {
  if (value instanceof SparseArray) return value;
  throw new ValueError(`expected a sparse array, as sparse.csrArray or cscArray makes, got ${describeValue(value)}`);
}

/** A value in compressed sparse row format. Compressed arrays keep their order; triplets are sorted and added up. */
export const csrArray = define(
  "sparse.csrArray",
  (source: SparseSource, options?: SparseArrayOptions): SparseArray => makeArray("csr", source, options),
);

/** A value in compressed sparse column format. Compressed arrays keep their order; triplets are sorted and added up. */
export const cscArray = define(
  "sparse.cscArray",
  (source: SparseSource, options?: SparseArrayOptions): SparseArray => makeArray("csc", source, options),
);
