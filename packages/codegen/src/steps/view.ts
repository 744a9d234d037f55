import { DTYPE_INFO, type DType, NEW_AXIS, sameShape, withSize } from "@tensorloom/ir/internal";
import { add, eq, mul, not, product, type Size } from "../sizes/index.ts";

export type Sizes = readonly Size[];

/** Where a buffer lies: at a distance from the start of the frame, or at the address in an entry of the frame's table. */
export type Place = { readonly offset: number } | { readonly entry: number };

const UNPLACED: Place = { offset: 0 };

let buffersMade = 0;

/** A run of bytes in memory. Where it lies is settled last, by the memory planner. */
export class Buffer {
  readonly id: number = buffersMade++;
  readonly bytes: Size;
  /** The block that it is temporary to. Shared values and constants have none. */
  readonly owner: object | undefined;
  /** Whether the steps that write it also reserve its room, since they are the first to know its size. */
  isSelfReserving = false;
  /** The buffer whose bytes it takes over, if any. */
  home: Buffer | undefined;
  place: Place = UNPLACED;

  constructor(bytes: Size, owner: object | undefined) {
    this.bytes = bytes;
    this.owner = owner;
  }

  /** The buffer that actually has the bytes. */
  get root(): Buffer {
    return this.home?.root ?? this;
  }
}

/** Moves each element of a view by `stride` times its own entry of `positions`. Those lie in `-length .. length - 1`. */
export interface Index {
  readonly positions: View;
  readonly stride: Size;
  readonly length: Size;
}

/**
 * A tensor as a way to read a buffer. Strides and the offset count elements.
 * With no buffer, every element is `literal`; with neither, each element is its own offset, which is how `iota` is free.
 */
export interface View {
  readonly dtype: DType;
  readonly shape: Sizes;
  readonly strides: Sizes;
  readonly offset: Size;
  readonly buffer?: Buffer;
  readonly literal?: number | bigint;
  /** Only the operands of loop instructions have one. */
  readonly index?: Index;
}

export const byteSize = (dtype: DType, shape: Sizes): Size => mul(product(shape), DTYPE_INFO[dtype].bytes);

/** How far an address moves for one element. A view with no buffer counts elements. */
export const unitOf = (view: View): number => (view.buffer ? DTYPE_INFO[view.dtype].bytes : 1);

/** The view's strides in bytes. */
export const byteStrides = (view: View): Size[] => view.strides.map((stride) => mul(stride, unitOf(view)));

export const sameSizes: (a: Sizes, b: Sizes) => boolean = sameShape;

/** The strides of a row-major array. */
export function denseStrides(shape: Sizes): Size[] {
  const strides = new Array<Size>(shape.length);
  let stride: Size = 1;
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    strides[axis] = stride;
    if (axis > 0) stride = mul(stride, shape[axis]);
  }
  return strides;
}

/** A row-major view; of the counting numbers if there is no buffer. */
export function denseView(dtype: DType, shape: Sizes, buffer?: Buffer): View {
  return { dtype, shape, strides: denseStrides(shape), offset: 0, buffer };
}

/** A row-major view of a new buffer. */
export function temporary(dtype: DType, shape: Sizes, owner: object): View {
  return denseView(dtype, shape, new Buffer(byteSize(dtype, shape), owner));
}

export function literalView(dtype: DType, literal: number | bigint, shape: Sizes = []): View {
  return { dtype, shape, strides: shape.map(() => 0), offset: 0, literal };
}

/** Equal for views of one shape that read the same elements. */
export function keyOf(view: View): string {
  if (view.literal !== undefined) return `${view.dtype} ${Object.is(view.literal, -0) ? "-0" : view.literal}`;
  const key = `${view.buffer?.id ?? view.dtype}+${view.offset}:${view.strides}`;
  return view.index ? `${key}[${keyOf(view.index.positions)}]*${view.index.stride}/${view.index.length}` : key;
}

/** Whether views of one shape have the same key. */
export function readAlike(a: View, b: View): boolean {
  if (a.literal !== undefined) return a.dtype === b.dtype && Object.is(a.literal, b.literal);
  if (a.index || b.index || !a.buffer) return keyOf(a) === keyOf(b);
  return a.buffer === b.buffer && a.offset === b.offset && sameSizes(a.strides, b.strides);
}

/** The buffers that reading these views reads. */
export function buffersOf(views: readonly View[]): Buffer[] {
  const buffers: Buffer[] = [];
  for (const { buffer, index } of views) {
    if (buffer) buffers.push(buffer);
    if (index) buffers.push(index.positions.buffer as Buffer);
  }
  return buffers;
}

/** Whether the elements lie side by side in memory, in row-major order. */
export function isDense({ buffer, shape, strides, index }: View): boolean {
  if (!buffer || index) return false;
  return denseStrides(shape).every((stride, axis) => shape[axis] === 1 || stride === strides[axis]);
}

/** Whether the view is dense and covers its buffer. */
export function isWhole(view: View): boolean {
  return view.offset === 0 && view.buffer?.bytes === byteSize(view.dtype, view.shape) && isDense(view);
}

/** The view with each of its sizes mapped. */
export function withSizes(view: View, image: (size: Size) => Size): View {
  return { ...view, shape: view.shape.map(image), strides: view.strides.map(image), offset: image(view.offset) };
}

/** Picks and reorders axes, with new ones for -1. */
export function shuffled(view: View, axes: readonly number[]): View {
  return {
    ...view,
    shape: axes.map((axis) => (axis === NEW_AXIS ? 1 : view.shape[axis])),
    strides: axes.map((axis) => (axis === NEW_AXIS ? 0 : view.strides[axis])),
    index: view.index && { ...view.index, positions: shuffled(view.index.positions, axes) },
  };
}

/** Where only the running code can tell whether an axis is stretched, its stride becomes 0 if it is. */
export function broadcast(view: View, shape: Sizes): View {
  if (!view.shape.includes(1) && sameSizes(view.shape, shape)) return view;
  const lead = shape.length - view.shape.length;
  const strides = shape.map((size, axis) => {
    const own = axis < lead ? 1 : view.shape[axis - lead];
    if (own === 1) return 0;
    return own === size ? view.strides[axis - lead] : mul(view.strides[axis - lead], not(eq(own, 1)));
  });
  return { ...view, shape, strides };
}

/** `count` positions `start + i * step` along one axis. */
export function windowed(view: View, axis: number, start: Size, count: Size, step = 1): View {
  const stride = view.strides[axis];
  return {
    ...view,
    shape: withSize(view.shape, axis, count),
    strides: withSize(view.strides, axis, mul(stride, step)),
    offset: add(view.offset, mul(start, stride)),
  };
}

/** The view backward along an axis. */
export function flipped(view: View, axis: number): View {
  return windowed(view, axis, add(view.shape[axis], -1), view.shape[axis], -1);
}

/** The view in another shape of as many elements, if strides can express that. */
export function reshaped(view: View, shape: Sizes): View | undefined {
  if (sameSizes(view.shape, shape) && !shape.includes(0) && !shape.includes(1)) return view;
  const strides = shape.map((): Size => 0);
  if (shape.includes(0) || view.shape.includes(0)) return { ...view, shape, strides };
  // Where a run of trailing axes holds as many elements in both shapes, the layout may start afresh.
  const trailing = denseStrides(shape);
  const restarts = new Map<Size, Size>();
  let count: Size = 1;
  let continuation: Size | undefined;
  for (let axis = view.shape.length - 1; axis >= 0; axis--) {
    if (view.shape[axis] === 1) continue;
    const stride = view.strides[axis];
    if (stride !== continuation) {
      if (!trailing.includes(count)) return undefined;
      restarts.set(count, stride);
    }
    continuation = mul(stride, view.shape[axis]);
    count = mul(count, view.shape[axis]);
  }
  let next: Size = 0;
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    strides[axis] = restarts.get(trailing[axis]) ?? next;
    next = mul(strides[axis], shape[axis]);
  }
  return { ...view, shape, strides };
}
