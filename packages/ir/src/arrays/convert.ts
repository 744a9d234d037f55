import { DTypeError, describeValue, ShapeError } from "../base/errors.ts";
import { LIMITS } from "../base/limits.ts";
import {
  checkDType,
  complexDType,
  DTYPE_INFO,
  DTYPES,
  type DType,
  type FloatDType,
  integerRange,
  isBigInteger,
  isComplex,
  isInexact,
  type TypedArray,
} from "./dtype.ts";
import { type Complex, elementCount, formatShape, NDArray, type Nested, type Shape } from "./ndarray.ts";

/** Anything that can be made into an array. */
export type ArrayData = Nested<number | bigint | boolean | Complex | TypedArray | Uint8ClampedArray | NDArray>;

export interface ConvertOptions {
  /** By default a typed array keeps its dtype, and numbers become `floatX`. */
  readonly dtype?: DType;
  /** Gives the elements this shape. One size may be -1. */
  readonly shape?: Shape;
  /** The dtype of plain numbers, float64 unless given. */
  readonly floatX?: FloatDType;
  /** Lets fractions be cut and integers wrap, where that would be an error. */
  readonly allowDowncast?: boolean;
}

type Cell = number | bigint | boolean | Complex;

const DTYPE_OF_STORAGE = new Map<string, DType>([
  ...DTYPES.filter((dtype) => dtype !== "bool" && !isComplex(dtype)).map(
    (dtype) => [new DTYPE_INFO[dtype].storage(0)[Symbol.toStringTag], dtype] as const,
  ),
  ["Uint8ClampedArray", "uint8"],
]);

/** The dtype that a typed array or an `NDArray` carries; plain JavaScript values have none. */
export function ownDType(data: unknown): DType | undefined {
  if (data instanceof NDArray) return data.dtype;
  return ArrayBuffer.isView(data) ? DTYPE_OF_STORAGE.get((data as TypedArray)[Symbol.toStringTag]) : undefined;
}

/** Copies `data` into a new array. Ragged nesting and values that the dtype cannot hold are errors. */
export function toNDArray(data: unknown, options: ConvertOptions = {}): NDArray {
  const asked = options.dtype === undefined ? undefined : checkDType(options.dtype);
  const flat = ownDType(data) ? viewOf(data as NDArray | TypedArray, asked) : undefined;
  let result: NDArray;
  if (flat && flat.dtype === (asked ?? flat.dtype)) {
    result = NDArray.zeros(flat.dtype, [...flat.shape]);
    (result.data as Float64Array).set(flat.data as Float64Array);
  } else {
    const { cells, shape, dtype } = flat ? { ...flat, cells: cellsOf(flat) } : flatten(data);
    result = NDArray.zeros(asked ?? dtype ?? guessDType(cells, options.floatX ?? "float64"), [...shape]);
    store(cells, result, options.allowDowncast ?? false);
  }
  return options.shape === undefined ? result : withShape(result, options.shape);
}

/** A float typed array that is given a complex dtype is read as interleaved parts. */
function viewOf(data: NDArray | TypedArray, asked: DType | undefined): NDArray {
  if (data instanceof NDArray) return data;
  const dtype = ownDType(data) as DType;
  if (!asked || !isComplex(asked) || !isInexact(dtype)) return new NDArray(dtype, [data.length], data);
  if (data.length % 2) throw new ShapeError(`interleaved ${asked} data needs an even length, got ${data.length}`);
  return new NDArray(complexDType(dtype), [data.length / 2], data);
}

function cellsOf({ dtype, data }: NDArray): ArrayLike<Cell> {
  if (!isComplex(dtype)) return data;
  return Array.from({ length: data.length / 2 }, (_, i) => ({ re: Number(data[2 * i]), im: Number(data[2 * i + 1]) }));
}

function isCell(value: unknown): value is Cell {
  if (typeof value !== "object") return ["number", "bigint", "boolean"].includes(typeof value);
  return typeof (value as Complex | null)?.re === "number" && typeof (value as Complex).im === "number";
}

function leadingShape(data: unknown): number[] {
  const shape: number[] = [];
  let first = data;
  for (; Array.isArray(first); first = first[0]) {
    if (shape.push(first.length) > LIMITS.rank) throw new ShapeError(`arrays nest at most ${LIMITS.rank} deep`);
  }
  return ownDType(first) ? [...shape, ...viewOf(first as TypedArray, undefined).shape] : shape;
}

/** The cells of nested arrays, with their dtype if all are in typed arrays that agree on one. */
function flatten(data: unknown): { cells: Cell[]; shape: Shape; dtype: DType | undefined } {
  const shape = leadingShape(data);
  const cells: Cell[] = [];
  const dtypes = new Set<DType | undefined>();
  const ragged = (): ShapeError =>
    new ShapeError(`the nested arrays are ragged: their first entries have shape ${formatShape(shape)}, others do not`);
  const visit = (value: unknown, axis: number): void => {
    if (typeof value === "number" || isCell(value)) {
      if (axis !== shape.length) throw ragged();
      cells.push(value);
    } else if (Array.isArray(value)) {
      if (value.length !== shape[axis]) throw ragged();
      for (let i = 0; i < value.length; i++) visit(value[i], axis + 1);
    } else if (ownDType(value)) {
      const block = viewOf(value as TypedArray, undefined);
      if (`${block.shape}` !== `${shape.slice(axis)}`) throw ragged();
      dtypes.add(block.dtype);
      const more = cellsOf(block);
      for (let i = 0; i < more.length; i++) cells.push(more[i]);
      typedCells += more.length;
    } else {
      throw new DTypeError(`expected numbers, booleans or arrays of them, got ${describeValue(value)}`);
    }
  };
  let typedCells = 0;
  visit(data, 0);
  return { cells, shape, dtype: dtypes.size === 1 && typedCells === cells.length ? [...dtypes][0] : undefined };
}

function guessDType(cells: ArrayLike<Cell>, floatX: FloatDType): DType {
  const kinds = new Set<string>();
  for (let i = 0; i < cells.length; i++) kinds.add(typeof cells[i]);
  if (kinds.has("object")) return complexDType(floatX);
  if (kinds.has("number") || kinds.size === 0) return floatX;
  return kinds.has("bigint") ? "int64" : "bool";
}

function store(cells: ArrayLike<Cell>, { dtype, data }: NDArray, lossy: boolean): void {
  if (isComplex(dtype)) {
    for (let i = 0; i < cells.length; i++) {
      const cell = cells[i];
      data[2 * i] = typeof cell === "object" ? cell.re : Number(cell);
      data[2 * i + 1] = typeof cell === "object" ? cell.im : 0;
    }
    return;
  }
  const [least, greatest] = isInexact(dtype) ? [] : integerRange(dtype);
  const big = isBigInteger(dtype);
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    if (typeof cell === "object") throw new DTypeError(`a complex number does not fit ${dtype}`);
    const value = typeof cell === "boolean" ? Number(cell) : cell;
    if (least === undefined || greatest === undefined) {
      data[i] = Number(value);
      continue;
    }
    const whole = typeof value === "bigint" || Number.isInteger(value);
    if (whole && value >= least && value <= greatest) data[i] = big ? BigInt(value) : Number(value);
    else if (!lossy) throw new DTypeError(`the value ${value} does not fit ${dtype}`);
    else if (dtype === "bool") data[i] = 1;
    else data[i] = wrap(value, big);
  }
}

function wrap(value: number | bigint, big: boolean): number | bigint {
  const whole = typeof value === "bigint" ? value : BigInt(Number.isFinite(value) ? Math.trunc(value) : 0);
  return big ? whole : Number(BigInt.asIntN(32, whole));
}

function withShape(source: NDArray, asked: Shape): NDArray {
  const valid =
    Array.isArray(asked) && asked.length <= LIMITS.rank && asked.every((n) => Number.isInteger(n) && n >= -1);
  if (!valid) throw new ShapeError(`a shape is a list of at most ${LIMITS.rank} sizes, got ${String(asked)}`);
  const rest = elementCount(asked.filter((size) => size !== -1));
  const shape = asked.map((size, axis) => (axis === asked.indexOf(-1) ? source.size / rest : size));
  if (elementCount(shape) !== source.size || !shape.every((size) => Number.isInteger(size) && size >= 0)) {
    throw new ShapeError(`${source.size} elements do not fill the shape ${formatShape(asked)}`);
  }
  return new NDArray(source.dtype, shape, source.data);
}
