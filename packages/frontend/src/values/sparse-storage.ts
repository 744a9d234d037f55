// The compressed layout, on the host. Positions are worked on as doubles, which hold any size exactly.
import {
  DTypeError,
  isComplex,
  isInteger,
  NDArray,
  ownDType,
  ShapeError,
  toNDArray,
  ValueError,
} from "@tensorloom/ir/internal";

/** Whether the entries are grouped by row or by column. */
export type SparseFormat = "csr" | "csc";

/** A pair for rows and columns, with the grouped axis first. It is its own inverse. */
export function majorFirst<T>(format: SparseFormat, [first, second]: readonly T[]): [T, T] {
  return format === "csr" ? [first, second] : [second, first];
}

const WORD = 2 ** 32;

/** The numbers in a vector of integers. */
export function readPositions(given: unknown, what: string): Float64Array {
  const vector = given instanceof NDArray ? given : toNDArray(given, { dtype: ownDType(given) ?? "float64" });
  if (vector.ndim !== 1) throw new ShapeError(`${what} must be a vector, got ${vector}`);
  if (ownDType(given) && !isInteger(vector.dtype)) throw new DTypeError(`${what} must be integers, got ${vector}`);
  const { data } = vector;
  if (!(data instanceof BigInt64Array || data instanceof BigUint64Array)) {
    const positions = new Float64Array(data);
    const stray = isInteger(vector.dtype) ? undefined : positions.find((position) => !Number.isInteger(position));
    if (stray !== undefined) throw new DTypeError(`${what} must be integers, got ${stray}`);
    return positions;
  }
  // Going by words makes no bigint for each element.
  const words = new Int32Array(data.buffer, data.byteOffset, 2 * data.length);
  const positions = new Float64Array(data.length);
  for (let i = 0; i < positions.length; i++) positions[i] = (words[2 * i] >>> 0) + words[2 * i + 1] * WORD;
  return positions;
}

/** Whole numbers of at least 0 as an int64 vector. */
export function writePositions(positions: Float64Array): NDArray {
  const vector = NDArray.zeros("int64", [positions.length]);
  const words = new Uint32Array(vector.data.buffer);
  for (let i = 0; i < positions.length; i++) {
    words[2 * i] = positions[i];
    words[2 * i + 1] = positions[i] / WORD;
  }
  return vector;
}

/** Throws unless there is a position below `length` for each of `count` entries. */
export function checkPositions(positions: Float64Array, count: number, length: number, what: string): void {
  if (positions.length !== count)
    throw new ShapeError(`${what} has ${positions.length} entries, but data has ${count}`);
  for (let i = 0; i < count; i++) {
    if (positions[i] >= 0 && positions[i] < length) continue;
    throw new ValueError(`${what}[${i}] is ${positions[i]}, which is out of range for an axis of size ${length}`);
  }
}

/** The group of each of `count` entries. It checks `indptr`. */
export function expandPointers(indptr: Float64Array, groups: number, count: number): Float64Array {
  if (indptr.length !== groups + 1) {
    throw new ShapeError(`indptr has ${indptr.length} entries, but the shape needs ${groups + 1}`);
  }
  if (indptr[0] !== 0 || indptr[groups] !== count) {
    throw new ValueError(
      `indptr must run from 0 to the ${count} entries of data, got ${indptr[0]} to ${indptr[groups]}`,
    );
  }
  const major = new Float64Array(count);
  for (let group = 0; group < groups; group++) {
    const start = indptr[group];
    const end = indptr[group + 1];
    if (start > end) throw new ValueError(`indptr cannot decrease, but goes from ${start} to ${end}`);
    for (let i = start; i < end && i < count; i++) major[i] = group;
  }
  return major;
}

/** Where each group starts, once the entries are in order of `major`. */
export function pointersOf(major: Float64Array, groups: number): Float64Array {
  const indptr = NDArray.zeros("float64", [groups + 1]).data as Float64Array;
  for (let i = 0; i < major.length; i++) indptr[major[i] + 1]++;
  for (let group = 0; group < groups; group++) indptr[group + 1] += indptr[group];
  return indptr;
}

/** An array of `shape` in which each element of `data` is added at its flat position. Booleans combine by "or". */
export function addAt(data: NDArray, positions: ArrayLike<number>, shape: readonly number[]): NDArray {
  const result = NDArray.zeros(data.dtype, shape);
  // The same additions serve bigints.
  const from = data.data as Float64Array;
  const to = result.data as Float64Array;
  const width = isComplex(data.dtype) ? 2 : 1;
  for (let i = 0; i < positions.length; i++) {
    if (data.dtype === "bool") to[positions[i]] |= from[i];
    else for (let part = 0; part < width; part++) to[width * positions[i] + part] += from[width * i + part];
  }
  return result;
}

/** The compressed arrays of entries that come in any order: sorted, with duplicates added up. */
export function compress(
  data: NDArray,
  major: Float64Array,
  minor: Float64Array,
  groups: number,
): [data: NDArray, indices: NDArray, indptr: NDArray] {
  const starts = pointersOf(major, groups);
  const order = new Uint32Array(major.length);
  const next = starts.slice();
  for (let i = 0; i < major.length; i++) order[next[major[i]]++] = i;

  const slots = new Uint32Array(major.length);
  const indices = new Float64Array(major.length);
  const indptr = next.fill(0);
  const byMinor = (a: number, b: number): number => minor[a] - minor[b];
  let count = 0;
  for (let group = 0; group < groups; group++) {
    if (starts[group + 1] - starts[group] > 1) order.subarray(starts[group], starts[group + 1]).sort(byMinor);
    for (let i = starts[group]; i < starts[group + 1]; i++) {
      if (i === starts[group] || minor[order[i]] !== indices[count - 1]) indices[count++] = minor[order[i]];
      slots[order[i]] = count - 1;
    }
    indptr[group + 1] = count;
  }
  return [addAt(data, slots, [count]), writePositions(indices.subarray(0, count)), writePositions(indptr)];
}

/** The nonzero elements of an array, and their flat positions. */
export function nonzeroElements({ dtype, data, size }: NDArray): [NDArray, Float64Array] {
  const width = isComplex(dtype) ? 2 : 1;
  const isNonzero = (cell: number): boolean => Number(data[cell]) !== 0;
  const positions: number[] = [];
  for (let i = 0; i < size; i++) if (isNonzero(width * i) || isNonzero(width * i + width - 1)) positions.push(i);
  const kept = NDArray.zeros(dtype, [positions.length]);
  for (let i = 0; i < kept.data.length; i++)
    kept.data[i] = data[width * positions[Math.floor(i / width)] + (i % width)];
  return [kept, Float64Array.from(positions)];
}
