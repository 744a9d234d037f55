import {
  DTYPE_INFO,
  type DType,
  elementCount,
  NEW_AXIS,
  type Shape,
  stridesOf,
  withSize,
} from "@tensorloom/ir/internal";

let buffersMade = 0;

/** A run of bytes in linear memory. Where it lies is settled last, by the memory planner. */
export class Buffer {
  readonly id: number = buffersMade++;
  readonly bytes: number;
  /** The block that it is temporary to. Shared values and constants have none. */
  readonly owner: object | undefined;
  /** For a shared value or a constant: which entry of the frame's table holds its address. */
  readonly slot: number | undefined;
  /** The buffer whose bytes it takes over, if any. */
  home: Buffer | undefined;
  /** From the start of the frame. */
  offset = 0;

  constructor(bytes: number, place: { owner: object } | { slot: number }) {
    this.bytes = bytes;
    this.owner = "owner" in place ? place.owner : undefined;
    this.slot = "slot" in place ? place.slot : undefined;
  }

  /** The buffer that actually has the bytes. */
  get root(): Buffer {
    return this.home?.root ?? this;
  }
}

/** Moves a view by `stride` elements for each unit of an int64 scalar that is known only at run time. */
export interface Shift {
  readonly by: View;
  readonly stride: number;
}

/** Moves each element of a view by `stride` times its own entry of `positions`. Those lie in `-length .. length - 1`. */
export interface Index {
  readonly positions: View;
  readonly stride: number;
  readonly length: number;
}

/**
 * A tensor as a way to read a buffer. Strides and the offset count elements.
 * With no buffer, every element is `literal`; with neither, each element is its own offset, which is how `iota` is free.
 */
export interface View {
  readonly dtype: DType;
  readonly shape: Shape;
  readonly strides: readonly number[];
  readonly offset: number;
  readonly shifts: readonly Shift[];
  readonly buffer?: Buffer;
  readonly literal?: number | bigint;
  /** Only the operands of loop instructions have one. */
  readonly index?: Index;
}

export const byteSize = (dtype: DType, shape: Shape): number => DTYPE_INFO[dtype].bytes * elementCount(shape);

/** How far an address moves for one element. A view with no buffer counts elements. */
export const unitOf = (view: View): number => (view.buffer ? DTYPE_INFO[view.dtype].bytes : 1);

/** A row-major view; of the counting numbers if there is no buffer. */
export function denseView(dtype: DType, shape: Shape, buffer?: Buffer): View {
  return { dtype, shape, strides: stridesOf(shape), offset: 0, shifts: [], buffer };
}

export function literalView(dtype: DType, literal: number | bigint, shape: Shape = []): View {
  return { dtype, shape, strides: shape.map(() => 0), offset: 0, shifts: [], literal };
}

/** Equal for views of one shape that read the same elements. */
export function keyOf(view: View): string {
  if (view.literal !== undefined) return `${view.dtype} ${Object.is(view.literal, -0) ? "-0" : view.literal}`;
  let key = `${view.buffer?.id ?? view.dtype}+${view.offset}:${view.strides}`;
  for (const { by, stride } of view.shifts) key += `+(${keyOf(by)})*${stride}`;
  return view.index ? `${key}[${keyOf(view.index.positions)}]*${view.index.stride}` : key;
}

/** Calls `visit` for each buffer that reading the view reads. */
export function eachBuffer(view: View, visit: (buffer: Buffer) => void): void {
  if (view.buffer) visit(view.buffer);
  for (const { by } of view.shifts) eachBuffer(by, visit);
  if (view.index) eachBuffer(view.index.positions, visit);
}

/** Whether the elements lie side by side in memory, in row-major order. */
export function isDense({ buffer, shape, strides, index }: View): boolean {
  return !!buffer && !index && stridesOf(shape).every((stride, axis) => shape[axis] === 1 || stride === strides[axis]);
}

/** Whether the view is dense and covers its buffer. */
export function isWhole(view: View): boolean {
  return (
    isDense(view) && !view.offset && !view.shifts.length && view.buffer?.bytes === byteSize(view.dtype, view.shape)
  );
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

export function broadcast(view: View, shape: Shape): View {
  const lead = shape.length - view.shape.length;
  const strides = shape.map((_, axis) =>
    axis < lead || view.shape[axis - lead] === 1 ? 0 : view.strides[axis - lead],
  );
  return { ...view, shape, strides };
}

/** `count` positions `start + i * step` along one axis. */
export function windowed(view: View, axis: number, start: number | View, count: number, step = 1): View {
  const stride = view.strides[axis];
  const sized = {
    ...view,
    shape: withSize(view.shape, axis, count),
    strides: withSize(view.strides, axis, stride * step),
  };
  const known = typeof start === "number" ? start : start.literal;
  if (known !== undefined) return { ...sized, offset: view.offset + Number(known) * stride };
  return stride === 0 ? sized : { ...sized, shifts: [...view.shifts, { by: start as View, stride }] };
}

/** The view in another shape, if strides can express that. */
export function reshaped(view: View, shape: Shape): View | undefined {
  const strides = shape.map(() => 0);
  if (elementCount(shape) === 0) return { ...view, shape, strides };
  // Hands out the old axes from the last, each to as many new axes as it takes, merging where strides allow.
  let from = view.shape.length;
  let left = 1;
  let stride = 0;
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    while (left % shape[axis] !== 0) {
      if (view.shape[--from] === 1) continue;
      if (left > 1 && view.strides[from] !== stride * left) return undefined;
      if (left === 1) stride = view.strides[from];
      left *= view.shape[from];
    }
    strides[axis] = stride;
    stride *= shape[axis];
    left /= shape[axis];
  }
  return { ...view, shape, strides };
}
