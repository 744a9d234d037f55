import { describeValue, ShapeError, ValueError } from "@tensorloom/ir/internal";
import { isRecord, suggest } from "../core/options.ts";

/** One name or several. */
export type Dims<D extends string> = D | readonly D[];

/** The names that are left. Nothing is known of them unless both sets are literals. */
export type Without<D extends string, Gone extends string> = string extends D | Gone ? string : Exclude<D, Gone>;

/** The names of an operand, or of any in a union. */
export type DimsOf<X> = X extends { readonly dims: readonly (infer D extends string)[] } ? D : never;

/** A record whose keys must all be among `D`. */
export type KeyedBy<R, D extends string> = R &
  (string extends D ? unknown : { readonly [K in Exclude<keyof R, D>]: never });

export const formatDims = (dims: readonly string[]): string => `(${dims.join(", ")})`;

/** Distinct names, as a list. Digits alone are refused since a record would reorder them. */
export function readDims<D extends string>(given: Dims<D>): D[] {
  const dims = (Array.isArray(given) ? [...given] : [given]) as D[];
  for (const [i, dim] of dims.entries()) {
    if (typeof dim !== "string" || /^(\d*|\.\.\.)$/.test(dim)) {
      throw new ValueError(`a dimension's name must be text other than digits or "...", got ${describeValue(dim)}`);
    }
    if (dims.indexOf(dim) !== i) throw new ShapeError(`the dimension "${dim}" comes twice in ${formatDims(dims)}`);
  }
  return dims;
}

/** A name for each of `rank` axes. */
export function namesFor<D extends string>(given: Dims<D>, rank: number): readonly D[] {
  const dims = readDims(given);
  if (dims.length !== rank) throw new ShapeError(`got the names ${formatDims(dims)} for ${rank} axes`);
  return Object.freeze(dims);
}

/** The position of a dimension that must exist. */
export function axisOf(dims: readonly string[], dim: string): number {
  if (dims.includes(dim)) return dims.indexOf(dim);
  throw new ShapeError(
    `there is no dimension ${describeValue(dim)} in ${formatDims(dims)}; ${suggest(String(dim), dims)}`,
  );
}

/** The position in `dims` of each of `order`, which must be the same names. */
export function permutation(dims: readonly string[], order: readonly string[]): number[] {
  if (order.length === dims.length && order.every((dim) => dims.includes(dim)))
    return order.map((dim) => dims.indexOf(dim));
  throw new ShapeError(`expected the dimensions ${formatDims(order)} in any order, got ${formatDims(dims)}`);
}

/** The entries of an argument that is a record by dimension. */
export function byDimension<T>(record: Readonly<Record<string, T>>): [string, T][] {
  if (isRecord(record)) return Object.entries(record);
  throw new ValueError(`expected a record by dimension, got ${describeValue(record)}`);
}
