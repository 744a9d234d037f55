import { DTYPE_GROUPS } from "../arrays/dtype.ts";
import { DTypeError, IndexError, ShapeError } from "../base/errors.ts";
import { opDef, type Requirements } from "../graph/op.ts";
import * as param from "../graph/params.ts";
import { sizeValues, withSize } from "../graph/shape-rules.ts";
import type { Size } from "../graph/size.ts";
import * as size from "../graph/size.ts";
import type { TensorType } from "../graph/type.ts";
import { checkAxes, checkSameRank, checkSizeOperands, commonDType } from "../graph/type-rules.ts";

/** Whether new values replace the old ones or are added to them. */
export type WriteMode = "set" | "add";
export type WindowParams = { readonly axis: number; readonly step: number };
/** One entry for each of the trailing axes that a window slides over. */
export type SlidingParams = { readonly strides: readonly number[]; readonly dilations: readonly number[] };

const mode = param.oneOf<WriteMode>("set", "add");
const windowParams = { axis: param.natural, step: param.nonzero };
export const slidingParams = { strides: param.listOf(param.positive), dilations: param.listOf(param.positive) };
const writable = (write: WriteMode) => (write === "add" ? DTYPE_GROUPS.number : DTYPE_GROUPS.all);

/** The error that every backend throws for an index outside its axis. */
export function indexOutOfRange(index: number | bigint, length: number): IndexError {
  return new IndexError(`index ${index} is out of range for an axis of size ${length}`);
}

/** Throws unless all `count` positions `start + i * step` lie within `length`. */
export function checkWindow(start: number, count: number, step: number, length: number): void {
  if (count === 0) return;
  for (const index of [start, start + (count - 1) * step]) {
    if (index < 0 || index >= length) throw indexOutOfRange(index, length);
  }
}

/** How many places a window can take along each of the given sizes. */
export function slidingShape<S extends Size>(
  sizes: readonly S[],
  window: readonly S[],
  { strides, dilations }: SlidingParams,
  must: Requirements,
): S[] {
  return sizes.map((length, i) => {
    must.atMost(1, window[i], "a window cannot be empty");
    const span = size.add(size.mul(size.sub(window[i], 1), dilations[i]), 1);
    must.atMost(span, length, "the window is larger than the input");
    return size.add(size.floorDiv(size.sub(length, span), strides[i]), 1) as S;
  });
}

/** Each list must have an entry for each of `count` sliding axes, and `x` must have `rank` axes at least. */
export function checkSliding(x: TensorType, rank: number, count: number, ...lists: (readonly unknown[])[]): void {
  if (x.ndim < rank) throw new ShapeError(`needs at least ${rank} axes`);
  if (lists.some((list) => list.length !== count)) throw new ShapeError(`each window setting needs ${count} entries`);
}

function checkIndices(x: TensorType, indices: TensorType, axis: number): void {
  if (indices.dtype !== "int64") throw new DTypeError("indices must be int64");
  checkSameRank([x, indices]);
  checkAxes(x, axis);
}

function agreeOffAxis(a: readonly Size[], b: readonly Size[], axis: number, must: Requirements): Size[] {
  return a.map((own, other) => (other === axis ? own : must.equal(own, b[other], `the sizes of axis ${other} differ`)));
}

/** Primitives that pick elements, each beside its adjoint. A position out of range is an `IndexError`. */
export const indexingOps = {
  /** `(x, start, count)`: positions `start + i * step` along one axis. `start` may vary without changing any shape. */
  window: opDef<WindowParams>({
    name: "window",
    arity: 3,
    view: "strided",
    fallible: true,
    params: windowParams,
    types([x, ...sizes], { axis }) {
      checkAxes(x, axis);
      checkSizeOperands(sizes);
      return [commonDType([x])];
    },
    shapes: ([x, , count], { axis }, must) => [withSize(x.shape, axis, sizeValues([count], must)[0])],
  }),

  /** `(x, values, start)`: `x` with `values` written to the window that they fill. */
  putWindow: opDef<WindowParams & { mode: WriteMode }>({
    name: "putWindow",
    arity: 3,
    fallible: true,
    linear: true,
    params: { ...windowParams, mode },
    types([x, values, start], params) {
      checkSameRank([x, values]);
      checkAxes(x, params.axis);
      checkSizeOperands([start]);
      return [commonDType([x, values], writable(params.mode))];
    },
    shapes: ([x, values], { axis }, must) => [agreeOffAxis(x.shape, values.shape, axis, must)],
  }),

  /** `(x, indices)`: NumPy's `take_along_axis`. The other axes broadcast; negative indices count from the end. */
  gather: opDef<{ axis: number }>({
    name: "gather",
    arity: 2,
    view: "indexed",
    fallible: true,
    params: { axis: param.natural },
    types([x, indices], { axis }) {
      checkIndices(x, indices, axis);
      return [commonDType([x])];
    },
    shapes: ([x, indices], { axis }, must) => [
      indices.shape.map((own, other) => (other === axis ? own : must.broadcast(x.shape[other], own))),
    ],
  }),

  /** `(x, indices, values)`: writes where `gather` reads, in order. The indices broadcast to `values` off the axis. */
  scatter: opDef<{ axis: number; mode: WriteMode }>({
    name: "scatter",
    arity: 3,
    fallible: true,
    linear: true,
    params: { axis: param.natural, mode },
    types([x, indices, values], params) {
      checkIndices(x, indices, params.axis);
      checkSameRank([x, values]);
      return [commonDType([x, values], writable(params.mode))];
    },
    shapes([x, indices, values], { axis }, must) {
      for (const [other, own] of indices.shape.entries()) {
        must[other === axis ? "equal" : "stretch"](own, values.shape[other], "the indices do not fit the values");
      }
      return [agreeOffAxis(x.shape, values.shape, axis, must)];
    },
  }),

  /** `(x, ...window)`: every place of a window over the trailing axes, as `[...leading, ...places, ...window]`. */
  unfold: opDef<SlidingParams>({
    name: "unfold",
    arity: [2, Infinity],
    view: "strided",
    params: slidingParams,
    types([x, ...window], { strides, dilations }) {
      checkSliding(x, window.length, window.length, strides, dilations);
      checkSizeOperands(window);
      return [commonDType([x])];
    },
    shapes([{ shape }, ...sizes], params, must) {
      const window = sizeValues(sizes, must);
      const places = slidingShape(shape.slice(-window.length), window, params, must);
      return [[...shape.slice(0, -window.length), ...places, ...window]];
    },
  }),

  /** `(patches, ...sizes)`: adds each patch back where `unfold` took it from, giving `[...leading, ...sizes]`. */
  fold: opDef<SlidingParams>({
    name: "fold",
    arity: [2, Infinity],
    linear: true,
    params: slidingParams,
    types([patches, ...sizes], { strides, dilations }) {
      checkSliding(patches, 2 * sizes.length, sizes.length, strides, dilations);
      checkSizeOperands(sizes);
      return [commonDType([patches], DTYPE_GROUPS.number)];
    },
    shapes([{ shape }, ...operands], params, must) {
      const sizes = sizeValues(operands, must);
      const lead = shape.length - 2 * sizes.length;
      for (const [i, places] of slidingShape(sizes, shape.slice(-sizes.length), params, must).entries()) {
        must.equal(places, shape[lead + i], "the patches do not tile the result");
      }
      return [[...shape.slice(0, lead), ...sizes]];
    },
  }),
};
