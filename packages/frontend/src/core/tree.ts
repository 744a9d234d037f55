import { isRecord } from "./options.ts";

/** Leaves, nested in arrays and records. `null` holds nothing. */
export type Tree<T> = T | null | readonly Tree<T>[] | { readonly [key: string]: Tree<T> };

/** The nesting of a tree without its leaves, as plain JSON. A number is the position of a leaf. */
export type Layout = number | null | readonly Layout[] | { readonly record: readonly (readonly [string, Layout])[] };

/** The leaves of a tree in order, and the layout that puts them back. */
export function flatten<T>(tree: Tree<T>, isLeaf?: (value: unknown) => boolean): { leaves: T[]; layout: Layout } {
  const leaves: T[] = [];
  const visit = (value: unknown): Layout => {
    if (isLeaf?.(value)) return leaves.push(value as T) - 1;
    if (value === null) return null;
    if (Array.isArray(value)) return value.map(visit);
    if (isRecord(value)) return { record: Object.entries(value).map(([key, entry]) => [key, visit(entry)]) };
    return leaves.push(value as T) - 1;
  };
  return { layout: visit(tree), leaves };
}

/** The tree with this layout and these leaves. */
export function unflatten<T>(layout: Layout, leaves: readonly T[]): Tree<T> {
  if (layout === null) return null;
  if (typeof layout === "number") return leaves[layout];
  if (!("record" in layout)) return layout.map((item) => unflatten(item, leaves));
  return Object.fromEntries(layout.record.map(([key, item]) => [key, unflatten(item, leaves)]));
}
