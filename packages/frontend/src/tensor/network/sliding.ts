import {
  describeValue,
  type Extent,
  param,
  prim,
  range,
  type SlidingParams,
  size,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";

/** One number for all spatial axes, or one for each. */
export type PerAxis = number | readonly number[];

/**
 * What is added around the spatial axes: an amount for both sides, for all axes or for each; `[before, after]` for each
 * axis; "valid" for none; "same" for an output of `ceil(size / stride)`; or "full" for every overlap.
 */
export type Padding = "valid" | "same" | "full" | number | readonly (number | readonly [number, number])[];

export interface SlidingOptions {
  readonly stride?: PerAxis;
  /** None by default. */
  readonly padding?: Padding;
  /** The distance between the taps of the window, 1 by default. */
  readonly dilation?: PerAxis;
}

/** A positive setting for each of `count` axes. */
export function perAxis(value: PerAxis, count: number, what: string): readonly number[] {
  const list = typeof value === "number" ? range(count).map(() => value) : value;
  if (param.listOf(param.positive).accepts(list) && list.length === count) return [...list];
  const got = Array.isArray(value) ? `[${value}]` : describeValue(value);
  throw new ValueError(`${what} must be a positive integer or a list of ${count}, got ${got}`);
}

/** The amounts before and after one axis. */
export type Margins = readonly [Extent, Extent];

function namedMargins(padding: Padding, length: Extent, reach: Extent, stride: number): Margins {
  if (padding === "full") return [reach, reach];
  const lastStart = size.mul(size.sub(size.ceilDiv(length, stride), 1), stride);
  const total = stride === 1 ? reach : size.maximum(size.sub(size.add(size.add(lastStart, 1), reach), length), 0);
  return [size.floorDiv(total, 2), size.ceilDiv(total, 2)];
}

/** The margins of each of the last axes of `x`, over which a window slides. */
export function marginsOf(
  x: Variable,
  window: readonly Extent[],
  padding: Padding,
  { strides, dilations }: SlidingParams,
): Margins[] {
  if (padding === "same" || padding === "full") {
    return window.map((taps, i) =>
      namedMargins(padding, size.of(x, i - window.length), size.mul(size.sub(taps || 1, 1), dilations[i]), strides[i]),
    );
  }
  const list = Array.isArray(padding) ? padding : window.map(() => (padding === "valid" ? 0 : padding));
  const pairs = list.map((entry) => (Array.isArray(entry) ? entry : [entry, entry]));
  const isPair = (pair: unknown[]): pair is [number, number] => pair.length === 2 && pair.every(param.natural.accepts);
  if (pairs.length === window.length && pairs.every(isPair)) return pairs;
  const got = Array.isArray(padding) ? `[${padding}]` : describeValue(padding);
  throw new ValueError(
    `padding must be "valid", "same", "full", an amount, or ${window.length} amounts or pairs, got ${got}`,
  );
}

/** `x` with `fill` in the margins of its last axes. */
export function framed(x: Variable, margins: readonly Margins[], fill: Variable | number): Variable {
  return margins.reduce((y, [before, after], i) => prim.pad(y, x.ndim - margins.length + i, before, after, fill), x);
}
