import { describeValue, type NDArray, ValueError, type Variable } from "@tensorloom/ir/internal";
import type { TensorLike } from "../core/operands.ts";
import { isRecord } from "../core/options.ts";
import type { Layout, Tree } from "../core/tree.ts";

/** Tensors, alone or nested in arrays and records. `null` holds nothing. */
export type Structure = TensorLike | null | readonly Structure[] | { readonly [key: string]: Structure };

type Plain = number | boolean | bigint | readonly Plain[];
type Leaf = Variable | number | bigint | boolean | ArrayBufferView | NDArray;

/** The same nesting, with a variable for each tensor. `Data` names the arrays that are one tensor. */
export type Variables<S, Data = never> = Structure extends S
  ? Tree<Variable>
  : S extends null | undefined
    ? null
    : S extends Leaf | Data
      ? Variable
      : { -readonly [K in keyof S]: Variables<S[K], Data> };

/** As `Variables`, where an array of plain numbers is one tensor. */
export type DataVariables<S> = Variables<S, readonly Plain[]>;

/** Whether `value` is a nested array of plain numbers, and not of variables. */
export function isPlainArray(value: unknown): boolean {
  const isPlain = (item: unknown): boolean =>
    Array.isArray(item) ? item.every(isPlain) : ["number", "boolean", "bigint"].includes(typeof item);
  return Array.isArray(value) && value.length > 0 && isPlain(value);
}

/** The leaves of `value`, which must be nested as `layout` says. Records match by key, in any order. */
export function leavesLike(layout: Layout, value: unknown, what: string): TensorLike[] {
  const refuse = (expected: string): never => {
    throw new ValueError(`${what} must be ${expected}, got ${describeValue(value)}`);
  };
  if (layout === null) return value === null || value === undefined ? [] : refuse("null");
  if (typeof layout === "number") {
    const isNested = isRecord(value) || (Array.isArray(value) && !isPlainArray(value));
    return value === null || value === undefined || isNested ? refuse("a tensor") : [value as TensorLike];
  }
  if (!("record" in layout)) {
    if (!Array.isArray(value) || value.length !== layout.length) return refuse(`an array of ${layout.length}`);
    return layout.flatMap((item, i) => leavesLike(item, value[i], `${what}[${i}]`));
  }
  const keys = layout.record.map(([key]) => key);
  if (!isRecord(value) || Object.keys(value).some((key) => !keys.includes(key)))
    return refuse(`{ ${keys.join(", ")} }`);
  return layout.record.flatMap(([key, item]) => leavesLike(item, value[key], `${what}.${key}`));
}
