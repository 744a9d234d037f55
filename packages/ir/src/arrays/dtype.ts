import { DTypeError, describeValue } from "../base/errors.ts";

/** The typed array that holds each dtype. Booleans are bytes; complex numbers are interleaved. */
export interface StorageOf {
  bool: Uint8Array;
  int8: Int8Array;
  int16: Int16Array;
  int32: Int32Array;
  int64: BigInt64Array;
  uint8: Uint8Array;
  uint16: Uint16Array;
  uint32: Uint32Array;
  uint64: BigUint64Array;
  float32: Float32Array;
  float64: Float64Array;
  complex64: Float32Array;
  complex128: Float64Array;
}

export type DType = keyof StorageOf;
export type FloatDType = "float32" | "float64";
export type TypedArray = StorageOf[DType];
export type DTypeKind = "bool" | "int" | "uint" | "float" | "complex";

export interface StorageConstructor {
  new (length: number): TypedArray;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): TypedArray;
  readonly BYTES_PER_ELEMENT: number;
}

export interface DTypeInfo {
  readonly kind: DTypeKind;
  /** Bytes in one element; a complex element counts both parts. */
  readonly bytes: number;
  readonly storage: StorageConstructor;
}

export const DTYPE_INFO: Readonly<Record<DType, DTypeInfo>> = {
  bool: { kind: "bool", bytes: 1, storage: Uint8Array },
  uint8: { kind: "uint", bytes: 1, storage: Uint8Array },
  int8: { kind: "int", bytes: 1, storage: Int8Array },
  uint16: { kind: "uint", bytes: 2, storage: Uint16Array },
  int16: { kind: "int", bytes: 2, storage: Int16Array },
  uint32: { kind: "uint", bytes: 4, storage: Uint32Array },
  int32: { kind: "int", bytes: 4, storage: Int32Array },
  uint64: { kind: "uint", bytes: 8, storage: BigUint64Array },
  int64: { kind: "int", bytes: 8, storage: BigInt64Array },
  float32: { kind: "float", bytes: 4, storage: Float32Array },
  float64: { kind: "float", bytes: 8, storage: Float64Array },
  complex64: { kind: "complex", bytes: 8, storage: Float32Array },
  complex128: { kind: "complex", bytes: 16, storage: Float64Array },
};

/** Every dtype, ordered so that none can be safely cast to an earlier one. */
export const DTYPES = Object.keys(DTYPE_INFO) as readonly DType[];

/** Whether the dtype is a signed or unsigned integer. */
export function isInteger(dtype: DType): boolean {
  const { kind } = DTYPE_INFO[dtype];
  return kind === "int" || kind === "uint";
}

/** Whether the dtype is a real floating-point one. */
export function isFloat(dtype: DType): dtype is FloatDType {
  return dtype === "float32" || dtype === "float64";
}

/** Whether the dtype is complex. */
export function isComplex(dtype: DType): boolean {
  return dtype === "complex64" || dtype === "complex128";
}

/** Whether the dtype is float or complex, and so can carry a derivative. */
export function isInexact(dtype: DType): boolean {
  return isFloat(dtype) || isComplex(dtype);
}

/** Whether elements of the dtype are stored as `bigint`. */
export function isBigInteger(dtype: DType): boolean {
  return dtype === "int64" || dtype === "uint64";
}

/** The dtype of a complex number's parts; any other dtype is its own. */
export function realDType(dtype: DType): DType {
  return dtype === "complex64" ? "float32" : dtype === "complex128" ? "float64" : dtype;
}

/** The complex dtype of the same precision. */
export function complexDType(dtype: DType): DType {
  return realDType(dtype) === "float32" ? "complex64" : "complex128";
}

/** The least and greatest value of an integer or boolean dtype. */
export function integerRange(dtype: DType): readonly [bigint, bigint] {
  const { kind, bytes } = DTYPE_INFO[dtype];
  const count = kind === "bool" ? 2n : 1n << BigInt(8 * bytes);
  return kind === "int" ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n];
}

/** NumPy's "safe" casting: whether `to` is wide enough for every value of `from`. */
export function canCastSafely(from: DType, to: DType): boolean {
  if (from === to || from === "bool") return true;
  const source = DTYPE_INFO[realDType(from)];
  const target = DTYPE_INFO[realDType(to)];
  if (isComplex(from) && !isComplex(to)) return false;
  if (source.kind === target.kind) return target.bytes >= source.bytes;
  if (target.kind === "float") return target.bytes > source.bytes || target.bytes === 8;
  return source.kind === "uint" && target.kind === "int" && target.bytes > source.bytes;
}

/** The dtype of a result: NumPy's, except that an integer with a float keeps the float's dtype. */
export function promoteTypes(a: DType, b: DType): DType {
  if (a === b) return a;
  if (isInexact(a) !== isInexact(b)) return isInexact(a) ? a : b;
  return DTYPES.find((dtype) => canCastSafely(a, dtype) && canCastSafely(b, dtype)) as DType;
}

/** Returns `value` if it names a dtype, and throws otherwise. */
export function checkDType(value: unknown): DType {
  if (typeof value === "string" && Object.hasOwn(DTYPE_INFO, value)) return value as DType;
  throw new DTypeError(`${describeValue(value)} is not a dtype; use one of ${DTYPES.join(", ")}`);
}

const where = (test: (dtype: DType) => boolean): readonly DType[] => DTYPES.filter(test);

/** The groups of dtypes that ops accept and backends declare. */
export const DTYPE_GROUPS = {
  all: DTYPES,
  bool: where((dtype) => dtype === "bool"),
  integer: where(isInteger),
  bits: where((dtype) => !isInexact(dtype)),
  float: where(isFloat),
  complex: where(isComplex),
  inexact: where(isInexact),
  number: where((dtype) => dtype !== "bool"),
  realNumber: where((dtype) => dtype !== "bool" && !isComplex(dtype)),
  /** All that a backend can meet: complex numbers are lowered to pairs of floats first. */
  real: where((dtype) => !isComplex(dtype)),
} as const;
