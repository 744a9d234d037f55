import {
  type DType,
  type Element,
  FormatError,
  isComplex,
  NDArray,
  type Nested,
  param,
  type Shape,
  stridesOf,
} from "@tensorloom/ir/internal";
import type { CompositeKind, Json } from "../core/composite.ts";
import { isRecord } from "../core/options.ts";
import { formatDims, namesFor, permutation } from "./dims.ts";

/** The value of a labeled tensor: an array, and a name for each axis. */
export class LabeledArray<D extends string = string> {
  readonly values: NDArray;
  readonly dims: readonly D[];

  /** Wraps `values` with no copy. */
  constructor(values: NDArray, dims: readonly D[]) {
    this.values = values;
    this.dims = namesFor(dims, values.ndim);
  }

  get dtype(): DType {
    return this.values.dtype;
  }

  get shape(): Shape {
    return this.values.shape;
  }

  /** The size of each dimension, by name. */
  get sizes(): Record<D, number> {
    return Object.fromEntries(this.dims.map((dim, axis) => [dim, this.shape[axis]])) as Record<D, number>;
  }

  /** The only element. */
  item<T extends Element = number>(): T {
    return this.values.item<T>();
  }

  /** The elements as nested arrays, in the order of `dims`. */
  toArray<T extends Nested<Element> = Nested<number>>(): T {
    return this.values.toArray<T>();
  }

  /** Refuses `loss < 0.1`, which would quietly be false. */
  [Symbol.toPrimitive](hint: string): string {
    return hint === "number" ? this.values[Symbol.toPrimitive](hint) : this.toString();
  }

  toString(): string {
    return `${this.values} ${formatDims(this.dims)}`;
  }
}

function transposed(source: NDArray, axes: readonly number[]): NDArray {
  if (axes.every((axis, i) => axis === i)) return source;
  const result = NDArray.zeros(
    source.dtype,
    axes.map((axis) => source.shape[axis]),
  );
  const strides = stridesOf(source.shape);
  const width = isComplex(source.dtype) ? 2 : 1;
  let next = 0;
  const copy = (depth: number, offset: number): void => {
    if (depth === axes.length)
      for (let part = 0; part < width; part++) result.data[next++] = source.data[width * offset + part];
    else for (let i = 0; i < result.shape[depth]; i++) copy(depth + 1, offset + i * strides[axes[depth]]);
  };
  copy(0, 0);
  return result;
}

function savedDims(traits: Json): readonly string[] {
  if (isRecord(traits) && param.listOf(param.text).accepts(traits.dims)) return traits.dims;
  throw new FormatError("a saved labeled tensor has no dimensions");
}

/** A labeled argument is lined up by name, and plain data is taken to be in order. */
export const LABELED: CompositeKind<LabeledArray> = {
  name: "labeled",
  suffixes: [""],
  advice: "use the functions of tl.labeled, or its toTensor()",
  split: (value, traits) => [
    value instanceof LabeledArray ? transposed(value.values, permutation(value.dims, savedDims(traits))) : value,
  ],
  join: ([values], traits) => new LabeledArray(values, savedDims(traits)),
};
