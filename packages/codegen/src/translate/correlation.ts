import { type ConvParams, isFloat, NEW_AXIS, range } from "@tensorloom/ir/internal";
import { add, eq, floorDiv, le, levelOf, maximum, minimum, mod, mul, type Size, sub } from "../sizes/index.ts";
import { broadcast, type Sizes, shuffled, type View, windowed } from "../steps/index.ts";
import { factorOf, multiply } from "./products.ts";
import type { Site } from "./rule.ts";

// The matrix of patches is never built. It is a view, which a product's packing step or a plain loop reads.

/** With fewer filters than this in each group, plain loops do better than a product. */
const FEWEST_FILTERS = 2;

/** How a window moves over the spatial axes. The input counts as zeros outside itself. */
interface Sweep {
  readonly strides: readonly number[];
  readonly dilations: readonly number[];
  /** How far before the input the first window starts. If it is negative, that much of the input is passed over. */
  readonly padBefore: Sizes;
  /** Whether any window may reach outside the input. */
  readonly isPadded: boolean;
  readonly groups: number;
}

export const sweepOf = (params: ConvParams): Sweep => ({
  ...params,
  isPadded: [...params.padBefore, ...params.padAfter].some((amount) => amount > 0),
});

/** Whether a condition holds, where the shapes of a call can tell; else `otherwise`. */
export function settled({ walk }: Site<unknown>, condition: Size, otherwise: boolean): boolean {
  return levelOf(condition) > 0 ? otherwise : walk.scope.assumptions.decide(condition);
}

/** The stretch of `x` that starts `before` its spatial axes and has these lengths. */
function framed({ block }: Site<unknown>, x: View, before: Sizes, lengths: Sizes): View {
  const result = block.zeros(x.dtype, [...x.shape.slice(0, 2), ...lengths]);
  let source = x;
  let inside = result;
  for (const [i, amount] of before.entries()) {
    const from = maximum(sub(0, amount), 0);
    const to = maximum(amount, 0);
    const count = maximum(minimum(sub(x.shape[2 + i], from), sub(lengths[i], to)), 0);
    source = windowed(source, 2 + i, from, count);
    inside = windowed(inside, 2 + i, to, count);
  }
  block.write(inside, source);
  return result;
}

/** Splits one axis into groups and the members of each. */
export function grouped({ block }: Site<unknown>, view: View, axis: number, groups: number): View {
  const size = view.shape[axis];
  const members = floorDiv(size, groups);
  block.guard(eq(mod(size, groups), 0), { error: "shape", message: "{0} channels do not divide into {1} groups" }, [
    size,
    groups,
  ]);
  const stride = view.strides[axis];
  return {
    ...view,
    shape: view.shape.toSpliced(axis, 1, groups, members),
    strides: view.strides.toSpliced(axis, 1, mul(stride, members), stride),
  };
}

/** The patches of `x` as `[batch, group, channel, ...window, ...places]`. */
function patchesOf(site: Site<unknown>, x: View, window: Sizes, places: Sizes, sweep: Sweep): View {
  const reach = places.map((count, i) =>
    add(add(mul(sub(count, 1), sweep.strides[i]), mul(sub(window[i], 1), sweep.dilations[i])), 1),
  );
  const lengths = reach.map((length) => maximum(length, 0));
  const input = sweep.isPadded ? framed(site, x, sweep.padBefore, lengths) : site.block.stored(x);
  const source = grouped(site, input, 1, sweep.groups);
  const scaled = (factors: readonly number[]): Size[] => factors.map((factor, i) => mul(source.strides[3 + i], factor));
  return {
    ...source,
    shape: [...source.shape.slice(0, 3), ...window, ...places],
    strides: [...source.strides.slice(0, 3), ...scaled(sweep.dilations), ...scaled(sweep.strides)],
  };
}

export const axesFrom = (first: number, count: number): number[] => range(count).map((i) => first + i);
export const newAxes = (count: number): number[] => range(count).map(() => NEW_AXIS);

export function isWorthPacking(site: Site<unknown>, filters: Size): boolean {
  return isFloat(site.dtype) && settled(site, le(FEWEST_FILTERS, filters), true);
}

/** The sum of `patches * other` along `axes` of the box `[batch, group, filter, channel, ...window, ...places]`. */
function summedProducts({ block }: Site<unknown>, patches: View, other: View, axes: readonly number[]): View {
  const box = patches.shape.toSpliced(2, 0, other.shape[2]);
  const spread = shuffled(patches, range(patches.shape.length).toSpliced(2, 0, NEW_AXIS));
  const fitted = { ...other, shape: other.shape.map((size, axis) => (size === 1 ? 1 : box[axis])) };
  return block.reduce("add", "mul", [broadcast(spread, box), broadcast(fitted, box)], axes);
}

/** Correlates `x` with filters given as `[group, filter, channel, ...window]`, to a result of this shape. */
export function correlate(site: Site<unknown>, x: View, filters: View, shape: Sizes, sweep: Sweep): View {
  const { block } = site;
  const rank = shape.length - 2;
  const patches = patchesOf(site, x, filters.shape.slice(3), shape.slice(2), sweep);
  const depthAxes = axesFrom(2, 1 + rank);
  if (!isWorthPacking(site, filters.shape[1])) {
    const weights = shuffled(filters, [NEW_AXIS, ...range(3 + rank), ...newAxes(rank)]);
    return block.reshape(summedProducts(site, patches, weights, axesFrom(3, 1 + rank)), shape);
  }
  const rows = factorOf(block.dense(filters), [NEW_AXIS, 0], [1], depthAxes);
  const columns = factorOf(patches, [0, 1], axesFrom(3 + rank, rank), depthAxes);
  return block.reshape(multiply(block, rows, columns, [shape[0], sweep.groups], x.dtype), shape);
}

export function filterGradient(site: Site<ConvParams>, x: View, g: View): View {
  const { block, dtype, shape, params } = site;
  const rank = shape.length - 2;
  const patches = patchesOf(site, x, shape.slice(2), g.shape.slice(2), sweepOf(params));
  const outputs = grouped(site, block.stored(g), 1, params.groups);
  const windowAxes = axesFrom(3, rank);
  if (!isWorthPacking(site, outputs.shape[2])) {
    const weights = shuffled(outputs, [0, 1, 2, ...newAxes(1 + rank), ...windowAxes]);
    return block.reshape(summedProducts(site, patches, weights, [0, ...axesFrom(4 + rank, rank)]), shape);
  }
  const rows = factorOf(outputs, [1], [2], [0, ...windowAxes]);
  const columns = factorOf(patches, [1], [2, ...windowAxes], [0, ...axesFrom(3 + rank, rank)]);
  return block.reshape(multiply(block, rows, columns, [params.groups], dtype), shape);
}
