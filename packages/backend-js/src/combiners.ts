import { type DType, isBigInteger, isFloat } from "@tensorloom/ir/internal";

/** An element of a typed array. */
export type Cell = number | bigint;
export type Combine = (a: Cell, b: Cell) => Cell;
export type Combiner = "add" | "mul" | "maximum" | "minimum" | "and" | "or";

type Table<T> = { readonly [N in Combiner]?: (a: T, b: T) => T };

const floats: Table<number> = { add: (a, b) => a + b, mul: (a, b) => a * b, maximum: Math.max, minimum: Math.min };

// Integers wrap at each step, so that a long sum stays exact and a long product small.
const integers: Table<number> = {
  ...floats,
  add: (a, b) => (a + b) | 0,
  mul: Math.imul,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
};

const bigIntegers: Table<bigint> = {
  add: (a, b) => a + b,
  mul: (a, b) => BigInt.asIntN(64, a * b),
  maximum: (a, b) => (a > b ? a : b),
  minimum: (a, b) => (a < b ? a : b),
};

/** The function that takes one more element into a running total. */
export function combiner(name: Combiner, dtype: DType): Combine {
  return (isFloat(dtype) ? floats : isBigInteger(dtype) ? bigIntegers : integers)[name] as Combine;
}
