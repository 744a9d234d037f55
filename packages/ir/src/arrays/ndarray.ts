import { DTypeError, ShapeError, ValueError } from "../base/errors.ts";
import { LIMITS } from "../base/limits.ts";
import { DTYPE_INFO, type DType, isComplex, type TypedArray } from "./dtype.ts";
import { formatArray, formatRows } from "./format.ts";

export type Shape = readonly number[];

export interface Complex {
  readonly re: number;
  readonly im: number;
}

/** One element as JavaScript sees it. */
export type Element = number | boolean | Complex;
export type Nested<T> = T | readonly Nested<T>[];

/** The number of elements in an array of this shape. */
export function elementCount(shape: Shape): number {
  let count = 1;
  for (let axis = 0; axis < shape.length; axis++) count *= shape[axis];
  return count;
}

/** Row-major strides, in elements. */
export function stridesOf(shape: Shape): number[] {
  const strides = new Array<number>(shape.length);
  for (let axis = shape.length - 1, stride = 1; axis >= 0; stride *= shape[axis--]) strides[axis] = stride;
  return strides;
}

/** Whether two shapes, static or concrete, are the same. */
export function sameShape<S>(a: readonly S[], b: readonly S[]): boolean {
  if (a.length !== b.length) return false;
  for (let axis = 0; axis < a.length; axis++) if (a[axis] !== b[axis]) return false;
  return true;
}

/** A shape as text, with `?` for an unknown size. */
export function formatShape(shape: readonly unknown[]): string {
  return `[${shape.map((size) => (typeof size === "number" ? size : "?")).join(", ")}]`;
}

/** A dense row-major array of values. It is garbage-collected like any other object. */
export class NDArray {
  declare readonly dtype: DType;
  declare readonly shape: Shape;
  /** The elements in row-major order: booleans as bytes, complex numbers interleaved. */
  declare readonly data: TypedArray;

  /** Wraps `data` with no copy and no check. `array` is the checked way to make one. */
  constructor(dtype: DType, shape: Shape, data: TypedArray) {
    this.dtype = dtype;
    this.shape = shape;
    this.data = data;
  }

  /** A new array of zeros. */
  static zeros(dtype: DType, shape: Shape): NDArray {
    const length = elementCount(shape) * (isComplex(dtype) ? 2 : 1);
    try {
      if (length > LIMITS.elements) throw new RangeError(`more than ${LIMITS.elements} elements`);
      return new NDArray(dtype, shape, new DTYPE_INFO[dtype].storage(length));
    } catch (cause) {
      const bytes = elementCount(shape) * DTYPE_INFO[dtype].bytes;
      throw new ValueError(`cannot allocate ${dtype}${formatShape(shape)}, which needs ${bytes} bytes`, { cause });
    }
  }

  /** The number of axes. */
  get ndim(): number {
    return this.shape.length;
  }

  /** The number of elements. */
  get size(): number {
    return elementCount(this.shape);
  }

  /** An array with the same contents and its own storage. */
  copy(): NDArray {
    // Not `slice`, which on a Node.js Buffer makes a view.
    const data = new DTYPE_INFO[this.dtype].storage(this.data.length);
    (data as Float64Array).set(this.data as Float64Array);
    return new NDArray(this.dtype, this.shape, data);
  }

  /** The only element. Throws for a 64-bit integer past 2^53. */
  item<T extends Element = number>(): T {
    if (this.size !== 1) throw new ShapeError(`item() needs exactly one element, got ${this}`);
    return elementAt(this, 0) as T;
  }

  /** The elements as nested arrays. Throws for a 64-bit integer past 2^53. */
  toArray<T extends Nested<Element> = Nested<number>>(): T {
    let next = 0;
    const build = (axis: number): Nested<Element> =>
      axis === this.ndim ? elementAt(this, next++) : Array.from({ length: this.shape[axis] }, () => build(axis + 1));
    return build(0) as T;
  }

  /** What Node's `console.log` shows. */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `NDArray ${this}${this.ndim > 1 ? `\n${formatRows(this)}` : ` ${formatArray(this)}`}`;
  }

  /** Refuses `loss < 0.1`, which would quietly be false. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint !== "number") return this.toString();
    throw new DTypeError(`this ${this} array is not a number; read it with item() or toArray()`);
  }

  toString(): string {
    return `${this.dtype}${formatShape(this.shape)}`;
  }
}

/** Whether the storage is of the kind and length that the dtype and shape say. */
export function isIntact({ dtype, shape, data }: NDArray): boolean {
  if (data?.length !== elementCount(shape) * (isComplex(dtype) ? 2 : 1)) return false;
  const { storage } = DTYPE_INFO[dtype];
  if (data.constructor === storage) return true;
  // A Buffer, a canvas's clamped bytes, or an array from another realm.
  return data[Symbol.toStringTag]?.replace("Clamped", "") === new storage(0)[Symbol.toStringTag];
}

function elementAt({ dtype, data }: NDArray, index: number): Element {
  if (isComplex(dtype)) return { re: data[2 * index] as number, im: data[2 * index + 1] as number };
  const cell = data[index];
  if (typeof cell === "number") return dtype === "bool" ? cell !== 0 : cell;
  if (cell > 2n ** 53n || cell < -(2n ** 53n)) {
    throw new DTypeError(`the ${dtype} value ${cell} is past 2^53 and does not fit a number; read it from .data`);
  }
  return Number(cell);
}
