import {
  constantOf,
  describeValue,
  type Extent,
  IndexError,
  indexOutOfRange,
  isConstant,
  isInteger,
  NDArray,
  prim,
  type SliceParams,
  size,
  sliceRange,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import {
  asIntegers,
  asSize,
  asVariable,
  holdsBooleans,
  type SizeArgument,
  type TensorLike,
} from "../../core/operands.ts";
import { countOf, flat } from "../../core/shapes.ts";

const ZERO_STEP = "the step of a slice cannot be 0";

/** Python's `start:stop:step`, with bounds that may be symbolic. `slice` makes one. */
export class Slice {
  readonly start: Extent | null;
  readonly stop: Extent | null;
  readonly step: Extent;

  constructor(start: SizeArgument | null, stop: SizeArgument | null, step: SizeArgument | null) {
    // No axis is this long, so a larger bound means the same.
    const limited = (n: number): number => Math.max(Math.min(n, 2 ** 48), -(2 ** 48));
    const [first, end, stride] = [start, stop, step].map((bound) => {
      if (bound === null) return null;
      const extent = Number.isInteger(bound) ? (bound as number) : asSize(bound, "a bound of a slice");
      return typeof extent === "number" ? limited(extent) + 0 : extent;
    });
    if (stride === 0) throw new ValueError(ZERO_STEP);
    this.start = first;
    this.stop = end;
    this.step = stride ?? 1;
  }

  /** The bounds, if all are numbers. */
  get constant(): Omit<SliceParams, "axis"> | undefined {
    const { start, stop, step } = this;
    const isFixed = (bound: Extent | null): bound is number | null => bound === null || typeof bound === "number";
    return isFixed(start) && isFixed(stop) && typeof step === "number" ? { start, stop, step } : undefined;
  }

  /** The first position and the number of positions that it takes from an axis. */
  rangeIn(length: Extent): [Extent, Extent] {
    if (this.constant) return sliceRange(length, this.constant);
    const [n, given] = prim.sizeVariables([length, this.step]);
    const step = isConstant(given)
      ? given
      : prim.check(given, prim.ne(given, 0), { error: "value", message: ZERO_STEP });
    const forward = prim.lt(0, step);
    const floor = prim.sub(prim.cast(forward, "int64"), 1);
    const ceiling = prim.add(n, floor);
    const place = (bound: Extent | null, ifForward: Variable, ifBackward: Variable): Variable => {
      if (bound === null) return prim.where(forward, ifForward, ifBackward);
      const index = prim.sizeVariable(bound);
      return prim.where(prim.lt(index, 0), prim.maximum(prim.add(index, n), floor), prim.minimum(index, ceiling));
    };
    const first = place(this.start, floor, ceiling);
    const end = place(this.stop, ceiling, floor);
    return [size.from(first), size.from(prim.maximum(prim.neg(prim.floorDiv(prim.sub(first, end), step)), 0))];
  }
}

/** One entry of a subscript: an integer, a slice or its text, `null`, "...", integers or a mask. */
export type Index = TensorLike | Slice | string | null;

/** An entry by kind. A mask is a bool variable, and an integer may be a symbolic scalar. */
export type ParsedIndex =
  | { readonly kind: "new" | "ellipsis" }
  | { readonly kind: "integer"; readonly index: Extent }
  | { readonly kind: "slice"; readonly slice: Slice }
  | { readonly kind: "array" | "mask"; readonly value: Variable };

function parseText(text: string): ParsedIndex {
  if (text.trim() === "...") return { kind: "ellipsis" };
  const parts = text.split(":").map((part) => part.trim());
  if (parts.length < 2 || parts.length > 3 || !parts.every((part) => /^([+-]?\d+)?$/.test(part))) {
    throw new IndexError(
      `${describeValue(text)} is not a slice such as "1:-1" or "::2", nor "..."; give each axis its own argument`,
    );
  }
  const [start, stop, step = null] = parts.map((part) => (part ? Number(part) : null));
  return { kind: "slice", slice: new Slice(start, stop, step) };
}

/** Tells what kind of index this is. */
export function parseIndex(index: Index): ParsedIndex {
  if (index === null) return { kind: "new" };
  if (typeof index === "string") return parseText(index);
  if (index instanceof Slice) return { kind: "slice", slice: index };
  if (index === undefined || (typeof index === "number" && !Number.isSafeInteger(index))) {
    throw new IndexError(`an index must be an integer, got ${index}`);
  }
  const value = asVariable(index, holdsBooleans(index) ? undefined : "int64");
  if (value.type.dtype === "bool") return { kind: "mask", value };
  if (!isInteger(value.type.dtype)) throw new IndexError(`indices must be integers or booleans, got ${value.type}`);
  return value.ndim ? { kind: "array", value: asIntegers(value) } : { kind: "integer", index: asSize(value) };
}

/** The position that an index stands for. One that is out of range stays as it is, for the error to name. */
export function positionOf(index: Extent, length: Extent): Extent {
  if (typeof index === "number" && typeof length === "number") {
    if (index < -length || index >= length) throw indexOutOfRange(index, length);
    return index < 0 ? index + length : index;
  }
  if (typeof index === "number" && index >= -1) return index < 0 ? size.sub(length, 1) : index;
  const [i, n] = prim.sizeVariables([index, length]);
  const fromEnd = prim.add(i, n);
  return size.from(prim.where(prim.and(prim.lt(i, 0), prim.le(0, fromEnd)), fromEnd, i));
}

/** The indices, after a look at whether constant ones fit an axis of known size. */
export function checkedIndices(indices: Variable, length: Extent): Variable {
  if (!isConstant(indices) || typeof length !== "number") return indices;
  for (const index of indices.value.data) if (index < -length || index >= length) throw indexOutOfRange(index, length);
  return indices;
}

/** The indices counted from the start. Looking them up checks their range, too. */
export function positionsOf(indices: Variable, length: Extent): Variable {
  return prim.reshape(prim.gather(prim.iota(length), flat(checkedIndices(indices, length)), 0), size.shapeOf(indices));
}

/** The row-major positions at which a bool tensor is true. Their number is known if the tensor is a constant. */
export function truePositions(mask: Variable): Variable {
  if (isConstant(mask)) {
    const found = [...mask.value.data.keys()].filter((position) => mask.value.data[position]);
    return constantOf(new NDArray("int64", [found.length], BigInt64Array.from(found, BigInt)));
  }
  const flags = flat(mask);
  const ones = prim.cast(flags, "int64");
  // Each true position goes to its rank, from 1; the others all go to slot 0.
  const slots = prim.mul(prim.cumsum(ones, 0), ones);
  const blank = prim.full([size.add(countOf(flags), 1)], 0, "int64");
  return prim.window(prim.scatter(blank, slots, prim.iota(countOf(flags)), 0, "set"), 0, 1, prim.sum(ones));
}
