import { type Extent, postorder, type size } from "@tensorloom/ir/internal";

/** What a size is ultimately read from: an axis of a variable, or an integer scalar. */
export type SizeSource = Extract<size.SizeTerm, { kind: "dim" | "value" }>;

/** A test of whether any size of a shape is computed from a source that `matches`. It remembers its answers. */
export function sizesDependOn(matches: (source: SizeSource) => boolean): (shape: readonly Extent[]) => boolean {
  const known = new Map<Extent, boolean>();
  const partsOf = (extent: Extent): Extent[] =>
    typeof extent !== "number" && "left" in extent.term && !known.has(extent)
      ? [extent.term.left, extent.term.right]
      : [];
  return (shape) => {
    for (const extent of postorder(shape, partsOf)) {
      if (typeof extent === "number" || known.has(extent)) continue;
      const { term } = extent;
      known.set(extent, "variable" in term ? matches(term) : partsOf(extent).some((part) => known.get(part)));
    }
    return shape.some((extent) => known.get(extent));
  };
}
