import {
  type ArrayData,
  constantOf,
  type DType,
  DTypeError,
  describeValue,
  type Extent,
  isComplex,
  isInexact,
  isInteger,
  isVariable,
  LIMITS,
  literal,
  ownDType,
  prim,
  promoteTypes,
  ShapeError,
  type SizeLike,
  size,
  TensorType,
  toNDArray,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { Composite } from "./composite.ts";
import { config } from "./config.ts";

/** A variable, or data that is copied into a constant. */
export type TensorLike = Variable | ArrayData | readonly TensorLike[];
/** A size as users give it: a number, or an integer scalar. */
export type SizeArgument = number | Variable;

const holdsVariables = (x: unknown): x is readonly TensorLike[] =>
  Array.isArray(x) && x.some((item) => isVariable(item) || holdsVariables(item));

/** `x` as a tensor variable. Plain numbers become `dtype`, or `floatX`; nested arrays of variables are stacked. */
export function asVariable(x: TensorLike, dtype?: DType): Variable {
  if (isVariable(x)) {
    if (x.type instanceof TensorType) return x;
    throw new DTypeError(`expected a tensor, got ${x}`);
  }
  if (x instanceof Composite) throw new DTypeError(`expected a plain tensor, got ${x}; ${x.kind.advice}`);
  if (!holdsVariables(x)) return constantOf(toNDArray(x, { dtype: ownDType(x) ?? dtype, floatX: config.floatX }));
  const parts = dtype ? x.map((part) => asVariable(part, dtype)) : x;
  return prim.concat(
    promote(parts).map((part) => prim.expandDims(part, [0])),
    0,
  );
}

/** `x` as a variable whose plain numbers keep all their digits, whatever `floatX` is. */
export function asExact(x: TensorLike): Variable {
  return isVariable(x) || x instanceof Composite || holdsVariables(x) ? asVariable(x) : constantOf(toNDArray(x));
}

/** JavaScript numbers have no dtype of their own: they adapt to the tensors beside them. */
export function isWeak(x: unknown): x is number | bigint {
  return typeof x === "number" || typeof x === "bigint";
}

/** A whole number that fits no 64-bit integer is taken for the float that it is. */
const isWhole = (x: number | bigint, beside: DType): boolean =>
  typeof x === "bigint" || (Number.isInteger(x) && x >= -(2 ** 63) && x < 2 ** (beside === "uint64" ? 64 : 63));

/** The dtype that operands promote to. */
export function resultType(operands: readonly (Variable | number | bigint)[]): DType {
  const strong = operands.filter(isVariable).map(({ type }) => type.dtype);
  const weak = operands.filter(isWeak);
  const dtype = strong.length ? strong.reduce(promoteTypes) : "bool";
  if (weak.length === 0 || isInexact(dtype)) return dtype;
  if (!weak.every((x) => isWhole(x, dtype))) return config.floatX;
  return dtype === "bool" ? "int64" : dtype;
}

/** The operands as variables of one dtype: their `resultType`, passed through `adjust`. */
export function promote(operands: readonly TensorLike[], adjust?: (dtype: DType) => DType): Variable[] {
  const lifted = operands.map((operand) => (isWeak(operand) ? operand : asVariable(operand)));
  const common = resultType(lifted);
  const dtype = adjust ? adjust(common) : common;
  return lifted.map((operand) => (isWeak(operand) ? literal(operand, dtype) : prim.cast(operand, dtype)));
}

/** The dtype in which a float function works on `dtype`. */
export function inexactType(dtype: DType): DType {
  return isInexact(dtype) ? dtype : config.floatX;
}

/** `x` as a float or complex variable. */
export function asInexact(x: TensorLike): Variable {
  return promote([x], inexactType)[0];
}

const rankOfKind = (dtype: DType): number =>
  Number(dtype !== "bool") + Number(isInexact(dtype)) + Number(isComplex(dtype));

/** `x` as a value to store in a tensor of `dtype`. It may lose precision, but not its fractional or imaginary part. */
export function asStored(x: TensorLike, dtype: DType): Variable {
  const value = asVariable(x, dtype);
  if (rankOfKind(value.type.dtype) > rankOfKind(dtype)) {
    throw new DTypeError(`${value.type.dtype} values do not fit a tensor of ${dtype}; cast them first`);
  }
  return prim.cast(value, dtype);
}

/** The items of an argument that must be a list with something in it. */
export function asList<T>(items: readonly T[], what = "tensors"): readonly T[] {
  if (Array.isArray(items) && items.length > 0) return items;
  throw new ValueError(`expected an array of one or more ${what}, got ${describeValue(items)}`);
}

/** Whether each element is not zero. */
export function asBool(x: TensorLike): Variable {
  return prim.cast(asExact(x), "bool");
}

/** Whether `x` is a boolean, or a nested array that starts with one. */
export function holdsBooleans(x: unknown): boolean {
  let first = x;
  for (let depth = 0; depth <= LIMITS.rank && Array.isArray(first); depth++) first = first[0];
  return typeof first === "boolean" || (isVariable(first) && first.type.dtype === "bool");
}

/** `x` as int64, where indices or counts are expected. Plain numbers must be whole. */
export function asIntegers(x: TensorLike, what = "indices"): Variable {
  const variable = asVariable(x, holdsBooleans(x) ? undefined : "int64");
  const { dtype } = variable.type;
  if (!isInteger(dtype)) throw new DTypeError(`${what} must be integers, got ${variable.type}`);
  // Clamped, so that a huge unsigned value stays out of range instead of turning negative.
  return prim.cast(dtype === "uint64" ? prim.minimum(variable, 2n ** 63n - 1n) : variable, "int64");
}

/** One size, or any other integer that may be symbolic. */
export function asSize(x: SizeArgument | SizeLike, what = "a size"): Extent {
  if (x instanceof size.SymbolicSize || Number.isSafeInteger(x)) return x as Extent;
  if (typeof x !== "bigint" && (typeof x !== "object" || x === null)) {
    throw new DTypeError(`${what} must be an integer, got ${describeValue(x)}`);
  }
  const variable = asIntegers(x, what);
  if (variable.ndim > 0) throw new ShapeError(`${what} must be a scalar, got ${variable.type}`);
  return size.from(variable);
}

/** A position in `0 .. rank - 1` from an axis that may count from the end. */
export function normalizeAxis(axis: number, rank: number): number {
  if (!Number.isInteger(axis)) throw new ShapeError(`an axis must be an integer, got ${describeValue(axis)}`);
  if (axis < -rank || axis >= rank) throw new ShapeError(`axis ${axis} is out of range for ${rank} axes`);
  return axis < 0 ? axis + rank : axis + 0;
}

/** One axis or several; `null` stands for all. */
export type Axes = number | readonly number[] | null;

/** The positions of distinct axes, in the order given. */
export function normalizeAxes(axes: Axes | undefined, rank: number): number[] {
  if (axes === undefined || axes === null) return Array.from({ length: rank }, (_, axis) => axis);
  const positions = [axes].flat().map((axis) => normalizeAxis(axis, rank));
  if (new Set(positions).size < positions.length) throw new ShapeError(`axes [${axes}] repeat`);
  return positions;
}

/** A variable of any type as it is, and data as a constant. */
export function anyVariable(x: TensorLike): Variable {
  return isVariable(x) ? x : asVariable(x);
}
