import { Cell } from "../arrays/cell.ts";
import { ownDType, toNDArray } from "../arrays/convert.ts";
import {
  canCastSafely,
  checkDType,
  type DType,
  isComplex,
  isInexact,
  realDType,
  type TypedArray,
} from "../arrays/dtype.ts";
import { formatShape, isIntact, NDArray, sameShape } from "../arrays/ndarray.ts";
import { DTypeError, describeValue, ShapeError, TensorloomError } from "../base/errors.ts";
import { LIMITS } from "../base/limits.ts";
import { SharedVariable } from "./shared.ts";
import { Constant, Variable } from "./variable.ts";

/** Per axis a size, or `null` where it is not known until the call. */
export type StaticShape = readonly (number | null)[];

export interface FilterOptions {
  /** Accept only a value that needs no conversion. */
  readonly strict?: boolean;
  /** `true` allows any loss and `false` none. By default only plain numbers may be rounded, to a float dtype. */
  readonly allowDowncast?: boolean;
}

export interface Tolerance {
  readonly rtol?: number;
  readonly atol?: number;
}

/** A set of values that a variable may take. Subclass it for values that are not tensors. */
export abstract class Type<V = unknown> {
  /** A value that is not a tensor has no axes. */
  readonly shape: StaticShape = [];

  /** Returns `data` as a value of this type, converted if the options allow, or throws. */
  abstract filter(data: unknown, options?: FilterOptions): V;

  /** Whether `filter` accepts `data`; strictly, unless told otherwise. */
  isValidValue(data: unknown, options: FilterOptions = { strict: true }): boolean {
    try {
      this.filter(data, options);
      return true;
    } catch (error) {
      if (error instanceof TensorloomError || error instanceof TypeError) return false;
      throw error;
    }
  }

  /** Whether both types describe the same values. */
  equals(other: Type): boolean {
    return other.constructor === this.constructor;
  }

  /** Whether every value of `other` is a value of this type. */
  isSuper(other: Type): boolean {
    return this.equals(other);
  }

  /** Whether the types differ at most in what is known about them. */
  inSameClass(other: Type): boolean {
    return this.equals(other);
  }

  /** Whether two values are exactly equal. */
  valuesEq(a: V, b: V): boolean {
    return Object.is(a, b);
  }

  /** Whether two values are equal up to rounding. */
  valuesEqApprox(a: V, b: V, _tolerance?: Tolerance): boolean {
    return this.valuesEq(a, b);
  }

  /** A new symbolic variable of this type. */
  makeVariable(name?: string): Variable<this> {
    return new Variable(this, name);
  }

  /** A constant of this type. */
  makeConstant(data: unknown, name?: string): Constant<this> {
    const value = this.filter(data);
    return new Constant(this, (value instanceof NDArray ? value.copy() : value) as never, name);
  }

  /** A shared variable of this type. */
  makeShared(data: unknown, name?: string): SharedVariable {
    const { type, value } = this.makeConstant(data) as unknown as Constant;
    return new SharedVariable(type, new Cell(value), name);
  }

  /** A value as bytes. With `decode`, it lets constants, defaults and shared values of the type be saved. */
  encode?(value: V): Uint8Array;

  /** The value that `encode` gave these bytes for. They come from a file, and may be anything. */
  decode?(bytes: Uint8Array): V;

  /** Its name in messages and in saved files. */
  toString(): string {
    return this.constructor.name;
  }
}

/** The values of a type. */
export type ValueOf<T extends Type> = ReturnType<T["filter"]>;

/** Dense arrays of one dtype and rank, with some sizes known. */
export class TensorType extends Type<NDArray> {
  readonly dtype: DType;
  override readonly shape: StaticShape;

  constructor(dtype: DType, shape: StaticShape) {
    super();
    this.dtype = checkDType(dtype);
    if (!Array.isArray(shape) || !shape.every((size) => size === null || (Number.isSafeInteger(size) && size >= 0))) {
      throw new ShapeError(`a shape lists a whole size or null for each axis, got ${JSON.stringify(shape)}`);
    }
    if (shape.length > LIMITS.rank) throw new ShapeError(`at most ${LIMITS.rank} axes, got ${shape.length}`);
    this.shape = shape;
  }

  /** The number of axes. */
  get ndim(): number {
    return this.shape.length;
  }

  /** Whether every size is known. */
  get isStatic(): boolean {
    return !this.shape.includes(null);
  }

  /** This type with another dtype or shape. */
  clone({ dtype = this.dtype, shape = this.shape }: { dtype?: DType; shape?: StaticShape } = {}): TensorType {
    return new TensorType(dtype, shape);
  }

  /** The result shares storage with `data` when no conversion is needed. */
  filter(data: unknown, options?: FilterOptions): NDArray {
    const value = this.#asIs(data, options) ?? this.#convert(data, options);
    if (!this.admits(value.shape)) throw new ShapeError(`expected ${this}, got shape ${formatShape(value.shape)}`);
    return value;
  }

  /** The common arguments of a call, with as little work as can be. */
  #asIs(data: unknown, options: FilterOptions | undefined): NDArray | undefined {
    const { dtype } = this;
    if (data instanceof NDArray) {
      if (data.dtype !== dtype) return undefined;
      if (isIntact(data)) return data;
      throw new ShapeError(`the data of this ${data} array has another length or dtype, or has been transferred`);
    }
    if (options?.strict) return undefined;
    if (typeof data === "number") {
      if (dtype !== "float64" && (dtype !== "float32" || options?.allowDowncast === false)) return undefined;
      const cell = dtype === "float64" ? new Float64Array(1) : new Float32Array(1);
      cell[0] = data;
      return new NDArray(dtype, [], cell);
    }
    const exact = (dtype === "float64" && data instanceof Float64Array) || ownDType(data) === dtype;
    return exact ? new NDArray(dtype, [(data as TypedArray).length], data as TypedArray) : undefined;
  }

  #convert(data: unknown, { strict, allowDowncast }: FilterOptions = {}): NDArray {
    const { dtype } = this;
    if (strict) {
      const got = data instanceof NDArray ? data : describeValue(data);
      throw new DTypeError(`expected exactly an NDArray of ${this}, got ${got}`);
    }
    const own = ownDType(data);
    if (own && !allowDowncast && !canCastSafely(own, dtype) && !(dtype === "bool" && data instanceof Uint8Array)) {
      throw new DTypeError(`expected ${this}, got ${own} data, which may not fit; convert it or allow downcasting`);
    }
    const value = toNDArray(data, { dtype, allowDowncast });
    if (allowDowncast === false && !own && realDType(dtype) === "float32") {
      const exact = toNDArray(data, { dtype: isComplex(dtype) ? "complex128" : "float64" });
      if (exact.data.some((cell, i) => !Object.is(cell, value.data[i]))) {
        throw new DTypeError(`the value would be rounded in ${dtype}, and downcasting is not allowed`);
      }
    }
    return value;
  }

  /** Whether this rank and these sizes agree with all that the type knows. */
  admits(shape: StaticShape): boolean {
    const own = this.shape;
    if (shape.length !== own.length) return false;
    for (let axis = 0; axis < own.length; axis++) if (own[axis] !== null && own[axis] !== shape[axis]) return false;
    return true;
  }

  override equals(other: Type): boolean {
    return other instanceof TensorType && other.dtype === this.dtype && sameShape(other.shape, this.shape);
  }

  override isSuper(other: Type): boolean {
    return other instanceof TensorType && other.dtype === this.dtype && this.admits(other.shape);
  }

  override inSameClass(other: Type): boolean {
    return other instanceof TensorType && other.dtype === this.dtype && other.ndim === this.ndim;
  }

  /** The type of the values that both types admit, if there are any. */
  intersect(other: Type): TensorType | undefined {
    if (!this.inSameClass(other)) return undefined;
    const narrower = this.clone({ shape: this.shape.map((size, axis) => size ?? other.shape[axis]) });
    return other.isSuper(narrower) ? narrower : undefined;
  }

  /** NaN equals NaN here. */
  override valuesEq(a: NDArray, b: NDArray): boolean {
    return this.valuesEqApprox(a, b, { rtol: 0, atol: 0 });
  }

  override valuesEqApprox(a: NDArray, b: NDArray, tolerance: Tolerance = {}): boolean {
    if (a.dtype !== b.dtype || !sameShape(a.shape, b.shape)) return false;
    const single = realDType(a.dtype) === "float32";
    const { rtol = single ? 1e-4 : 1e-8, atol = single ? 1e-5 : 1e-10 } = tolerance;
    const close = (x: number, y: number): boolean => Number.isFinite(y) && Math.abs(x - y) <= atol + rtol * Math.abs(y);
    const inexact = isInexact(a.dtype);
    return a.data.every((x, i) => {
      const y = b.data[i];
      return x === y || Object.is(x, y) || (inexact && close(x as number, y as number));
    });
  }

  override toString(): string {
    return this.ndim ? `${this.dtype}${formatShape(this.shape)}` : this.dtype;
  }
}

/** A constant that owns `value`, with every size known. */
export function constantOf(value: NDArray, name?: string): Constant {
  return new Constant(new TensorType(value.dtype, value.shape), value, name);
}

/** A scalar constant of the given dtype. */
export function literal(value: number | bigint | boolean, dtype: DType): Constant {
  if (dtype !== "float64" && dtype !== "float32") return constantOf(toNDArray(value, { dtype }));
  const cell = Number(value);
  return constantOf(new NDArray(dtype, [], dtype === "float64" ? Float64Array.of(cell) : Float32Array.of(cell)));
}
