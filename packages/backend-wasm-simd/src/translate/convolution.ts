import { type ConvParams, elementCount, isFloat, NEW_AXIS, range, type Shape } from "@tensorloom/ir/internal";
import type { BlockBuilder } from "../block-builder.ts";
import { literalView, reshaped, shuffled, type View, windowed } from "../plan/view.ts";
import { factorOf, multiply } from "./products.ts";
import type { Rule, Rules } from "./rule.ts";

// The matrix of patches is never built. It is a view, whose offsets the product's packing step reads from tables.

/** With fewer rows than this in each group's product, the decomposition's plain loops do better. */
const FEWEST_FILTERS = 2;

/** `x` with zeros around its spatial axes. A negative amount cuts instead. */
function framed(block: BlockBuilder, x: View, before: readonly number[], after: readonly number[]): View {
  const cropped = before.reduce((view, amount, i) => {
    const front = Math.max(-amount, 0);
    const back = Math.max(-after[i], 0);
    return windowed(view, 2 + i, front, view.shape[2 + i] - front - back);
  }, x);
  if ([...before, ...after].every((amount) => amount <= 0)) return block.stored(cropped);
  const shape = x.shape.map((size, axis) => (axis < 2 ? size : size + before[axis - 2] + after[axis - 2]));
  const result = block.copy(literalView(x.dtype, 0, shape));
  const inside = before.reduce(
    (view, amount, i) => windowed(view, 2 + i, Math.max(amount, 0), cropped.shape[2 + i]),
    result,
  );
  block.write(inside, cropped);
  return result;
}

/** Splits one axis into groups and the members of each. */
function grouped(view: View, axis: number, groups: number): View {
  return reshaped(view, view.shape.toSpliced(axis, 1, groups, view.shape[axis] / groups)) as View;
}

/** The patches of `x` as `[batch, group, channel, ...window, ...places]`, with the numbers of the last two kinds of axes. */
function patchesOf(block: BlockBuilder, x: View, window: Shape, places: Shape, p: ConvParams) {
  const source = grouped(framed(block, x, p.padBefore, p.padAfter), 1, p.groups);
  const scaled = (factors: readonly number[]): number[] => factors.map((factor, i) => factor * source.strides[3 + i]);
  const view: View = {
    ...source,
    shape: [...source.shape.slice(0, 3), ...window, ...places],
    strides: [...source.strides.slice(0, 3), ...scaled(p.dilations), ...scaled(p.strides)],
  };
  const axesFrom = (first: number): number[] => range(window.length).map((i) => first + i);
  return { view, windowAxes: axesFrom(3), placeAxes: axesFrom(3 + window.length) };
}

/** Correlates `x` with filters given as `[group, filter, channel, ...window]`. */
function correlate(block: BlockBuilder, x: View, filters: View, shape: Shape, p: ConvParams): View {
  const { view, windowAxes, placeAxes } = patchesOf(block, x, filters.shape.slice(3), shape.slice(2), p);
  const rows = factorOf(block.dense(filters), [NEW_AXIS, 0], [1], [2, ...windowAxes]);
  const columns = factorOf(view, [0, 1], placeAxes, [2, ...windowAxes]);
  return block.reshape(multiply(block, rows, columns, [shape[0], p.groups], x.dtype), shape);
}

/** Leaves integers, empty operands and thin groups to the decomposition. */
function whereWorthwhile(
  rowsOf: (a: View, b: View, p: ConvParams) => number,
  rule: Rule<ConvParams>,
): Rule<ConvParams> {
  return (site, a, b) => {
    const isEmpty = [a, b, site].some(({ shape }) => elementCount(shape) === 0);
    return isFloat(site.dtype) && !isEmpty && rowsOf(a, b, site.params) >= FEWEST_FILTERS
      ? rule(site, a, b)
      : undefined;
  };
}

export const convolutionRules = {
  conv: whereWorthwhile(
    (_, w, p) => w.shape[0] / p.groups,
    ({ block, shape, params }, x, w) => correlate(block, x, grouped(w, 0, params.groups), shape, params),
  ),

  /** With stride 1 it is a correlation with flipped filters. With more, a product and a fold do less work. */
  convInputGrad: whereWorthwhile(
    (_, w) => w.shape[1],
    ({ block, shape, params }, g, w) => {
      const window = w.shape.slice(2);
      const reach = window.map((size, i) => (size - 1) * params.dilations[i]);
      const [padBefore, padAfter] = [params.padBefore, params.padAfter].map((pads) =>
        pads.map((pad, i) => reach[i] - pad),
      );
      if (params.strides.some((stride) => stride > 1)) return undefined;
      const swapped = shuffled(grouped(w, 0, params.groups), [0, 2, 1, ...window.map((_, i) => 3 + i)]);
      const flipped = window.reduce((view, size, i) => windowed(view, 3 + i, size - 1, size, -1), swapped);
      return correlate(block, g, flipped, shape, { ...params, padBefore, padAfter });
    },
  ),

  convFilterGrad: whereWorthwhile(
    (_, g, p) => g.shape[1] / p.groups,
    ({ block, shape, dtype, params }, x, g) => {
      const { view, windowAxes, placeAxes } = patchesOf(block, x, shape.slice(2), g.shape.slice(2), params);
      const rows = factorOf(grouped(block.stored(g), 1, params.groups), [1], [2], [0, ...windowAxes]);
      const columns = factorOf(view, [1], [2, ...windowAxes], [0, ...placeAxes]);
      return block.reshape(multiply(block, rows, columns, [params.groups], dtype), shape);
    },
  ),
} satisfies Rules;
