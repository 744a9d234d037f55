// The geometry that convolutions and pools share.
import { type Extent, prim, range, size, type Variable } from "@tensorloom/ir/internal";
import { ints, word } from "./attributes.ts";
import { demandRank } from "./helpers.ts";
import { demand } from "./refusal.ts";

export interface SlidingAttributes {
  readonly auto_pad?: "NOTSET" | "SAME_UPPER" | "SAME_LOWER" | "VALID";
  readonly pads: readonly number[] | undefined;
  readonly strides: readonly number[] | undefined;
  readonly dilations?: readonly number[] | undefined;
}

export const SLIDING_ATTRIBUTES = {
  auto_pad: word("NOTSET", "SAME_UPPER", "SAME_LOWER", "VALID"),
  pads: ints(undefined),
  strides: ints(undefined),
};

export type Padding = readonly [before: Extent, after: Extent];

export interface Sliding {
  readonly strides: readonly number[];
  readonly dilations: readonly number[];
  /** How far the dilated kernel reaches along each spatial axis. */
  readonly spans: readonly Extent[];
  /** The pads that the attribute lists. */
  readonly pads: readonly Padding[];
}

export function slidingOf(kernel: readonly Extent[], attributes: SlidingAttributes): Sliding {
  const count = kernel.length;
  const ones = range(count).fill(1);
  const { strides = ones, dilations = ones, pads = range(2 * count).fill(0) } = attributes;
  const fits = strides.length === count && dilations.length === count && pads.length === 2 * count;
  demand(fits, `strides, dilations and pads do not fit ${count} spatial axes`);
  demand(
    [...strides, ...dilations].every((step) => step > 0),
    "strides and dilations must be positive",
  );
  demand(
    pads.every((pad) => pad >= 0),
    "pads cannot be negative",
  );
  demand((attributes.auto_pad ?? "NOTSET") === "NOTSET" || !pads.some(Boolean), "auto_pad and pads are both given");
  const spans = kernel.map((length, i) => size.add(size.mul(size.sub(length, 1), dilations[i]), 1));
  return { strides, dilations, spans, pads: range(count).map((i) => [pads[i], pads[count + i]]) };
}

/** An odd element goes at the end for SAME_UPPER, and otherwise at the start. */
export function splitPadding(total: Extent, { auto_pad }: SlidingAttributes): Padding {
  const half = size.floorDiv(total, 2);
  return auto_pad === "SAME_UPPER" ? [half, size.sub(total, half)] : [size.sub(total, half), half];
}

/** The padding of each spatial axis of `x`, from `pads` or `auto_pad`. */
export function paddingOf(
  x: Variable,
  { strides, spans, pads }: Sliding,
  attributes: SlidingAttributes,
): readonly Padding[] {
  demandRank(x, spans.length + 2, spans.length + 2);
  if (!attributes.auto_pad?.startsWith("SAME")) return pads;
  return spans.map((span, i) => {
    const length = size.of(x, 2 + i);
    const lastStride =
      strides[i] === 1 ? 1 : size.sub(length, size.mul(size.floorDiv(size.sub(length, 1), strides[i]), strides[i]));
    return splitPadding(size.maximum(size.sub(span, lastStride), 0), attributes);
  });
}

/** Pads the trailing axes. */
export function padded(x: Variable, padding: readonly Padding[], fill: Variable | number = 0): Variable {
  const lead = x.ndim - padding.length;
  return padding.reduce((y, [before, after], i) => prim.pad(y, lead + i, before, after, fill), x);
}
