import {
  elementCount,
  NDArray,
  range,
  type Shape,
  sameShape,
  stridesOf,
  type TypedArray,
} from "@tensorloom/ir/internal";

/** For each position of `shape` in row-major order, `start` plus its coordinates times `strides`. */
export function offsetsOf(shape: Shape, strides: readonly number[], start = 0): Uint32Array {
  const offsets = NDArray.zeros("uint32", [elementCount(shape)]).data as Uint32Array;
  if (offsets.length === 0) return offsets;
  offsets[0] = start;
  // Each axis, from the last, repeats the block built so far.
  for (let axis = shape.length - 1, block = 1; axis >= 0; block *= shape[axis--]) {
    const stride = strides[axis];
    for (let i = block, end = block * shape[axis]; i < end; i++) offsets[i] = offsets[i - block] + stride;
  }
  return offsets;
}

/** The strides that read an array of shape `from` as if it were broadcast to `rank` axes. */
export function broadcastStrides(from: Shape, rank: number): number[] {
  const own = stridesOf(from).map((stride, axis) => (from[axis] === 1 ? 0 : stride));
  return [...new Array<number>(rank - from.length).fill(0), ...own];
}

/** Fewer elements than this are not worth making views for. */
const FEW = 32;

const wordsOf = ({ buffer, byteOffset, byteLength }: TypedArray): Int32Array =>
  new Int32Array(buffer, byteOffset, byteLength / 4);

/** Moves bits, so that the loop meets one kind of array and makes no bigint. */
function pickWords(target: TypedArray, source: TypedArray, offsets: Uint32Array): void {
  const to = wordsOf(target);
  const from = wordsOf(source);
  const width = source.BYTES_PER_ELEMENT / 4;
  for (let word = 0; word < width; word++) {
    for (let i = 0; i < offsets.length; i++) to[i * width + word] = from[offsets[i] * width + word];
  }
}

/** A new array of `shape` that holds the elements of `x` at these offsets. */
export function pick({ dtype, data }: NDArray, shape: Shape, offsets: Uint32Array): NDArray {
  const result = NDArray.zeros(dtype, shape);
  if (offsets.length >= FEW && data.BYTES_PER_ELEMENT >= 4) pickWords(result.data, data, offsets);
  else for (let i = 0; i < offsets.length; i++) result.data[i] = data[offsets[i]];
  return result;
}

/** The same storage in another shape. */
export function reshaped({ dtype, data }: NDArray, shape: Shape): NDArray {
  return new NDArray(dtype, shape, data);
}

/** `x` stretched to `shape`. */
export function broadcastTo(x: NDArray, shape: Shape): NDArray {
  if (x.size === elementCount(shape)) return reshaped(x, shape);
  if (x.size === 1) {
    const result = NDArray.zeros(x.dtype, shape);
    result.data.fill(x.data[0] as never);
    return result;
  }
  return pick(x, shape, offsetsOf(shape, broadcastStrides(x.shape, shape.length)));
}

/** `x` with its axes in this order. */
export function transposed(x: NDArray, axes: readonly number[]): NDArray {
  if (sameShape(axes, range(x.ndim))) return x;
  const strides = stridesOf(x.shape);
  const [shape, steps] = [x.shape, strides].map((list) => axes.map((axis) => list[axis]));
  return pick(x, shape, offsetsOf(shape, steps));
}

/** The order that moves `axes` to the end, where their elements lie side by side. */
export function axesLast(rank: number, axes: readonly number[]): number[] {
  return [...range(rank).filter((axis) => !axes.includes(axis)), ...axes];
}

/** The offsets of a grid of `counts` positions, `steps` apart, on the last axes of an array of shape `whole`. */
export function slidingOffsets(whole: Shape, counts: Shape, steps: readonly number[]): Uint32Array {
  const strides = stridesOf(whole).slice(-counts.length);
  return offsetsOf(
    counts,
    steps.map((step, i) => step * strides[i]),
  );
}
