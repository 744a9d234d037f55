import {
  checkWindow,
  indexOutOfRange,
  type KernelTable,
  NDArray,
  type Shape,
  type SlidingParams,
  stridesOf,
  type WindowParams,
  type WriteMode,
  withSize,
} from "@tensorloom/ir/internal";
import { combiner } from "./combiners.ts";
import { cast } from "./elementwise/index.ts";
import { broadcastStrides, broadcastTo, offsetsOf, pick } from "./strides.ts";

// Each op and its adjoint visit the same offsets: one reads there and the other writes.

function windowOffsets(whole: Shape, part: Shape, start: NDArray, { axis, step }: WindowParams): Uint32Array {
  const first = Number(start.data[0]);
  checkWindow(first, part[axis], step, whole[axis]);
  const strides = stridesOf(whole);
  return offsetsOf(part, withSize(strides, axis, step * strides[axis]), first * strides[axis]);
}

function indexedOffsets(whole: Shape, part: Shape, indices: NDArray, axis: number): Uint32Array {
  const length = whole[axis];
  const positions = cast(indices, "float64");
  const stray = (positions.data as Float64Array).findIndex((index) => index < -length || index >= length);
  if (stray >= 0) throw indexOutOfRange(indices.data[stray], length);
  const strides = broadcastStrides(whole, whole.length);
  const offsets = offsetsOf(part, withSize(strides, axis, 0));
  const data = broadcastTo(positions, part).data as Float64Array;
  for (let i = 0; i < offsets.length; i++) offsets[i] += (data[i] < 0 ? data[i] + length : data[i]) * strides[axis];
  return offsets;
}

function patchOffsets(whole: Shape, patches: Shape, { strides, dilations }: SlidingParams): Uint32Array {
  const own = stridesOf(whole);
  const lead = whole.length - strides.length;
  const scaled = (factors: readonly number[]): number[] => factors.map((factor, i) => factor * own[lead + i]);
  return offsetsOf(patches, [...own.slice(0, lead), ...scaled(strides), ...scaled(dilations)]);
}

function write(target: NDArray, offsets: Uint32Array, { data: values }: NDArray, mode: WriteMode): NDArray[] {
  const { data } = target;
  const add = combiner("add", target.dtype);
  for (let i = 0; i < offsets.length; i++) {
    data[offsets[i]] = mode === "set" ? values[i] : add(data[offsets[i]], values[i]);
  }
  return [target];
}

export const indexingKernels = {
  window: ([x, start], params, [shape]) => [pick(x, shape, windowOffsets(x.shape, shape, start, params))],
  putWindow: ([x, values, start], params) =>
    write(x.copy(), windowOffsets(x.shape, values.shape, start, params), values, params.mode),

  gather: ([x, indices], { axis }, [shape]) => [pick(x, shape, indexedOffsets(x.shape, shape, indices, axis))],
  scatter: ([x, indices, values], { axis, mode }) =>
    write(x.copy(), indexedOffsets(x.shape, values.shape, indices, axis), values, mode),

  unfold: ([x], params, [shape]) => [pick(x, shape, patchOffsets(x.shape, shape, params))],
  fold: ([patches], params, [shape]) =>
    write(NDArray.zeros(patches.dtype, shape), patchOffsets(shape, patches.shape, params), patches, "add"),
} satisfies KernelTable;
