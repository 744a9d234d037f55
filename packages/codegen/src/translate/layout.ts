import { type SlidingParams, withSize } from "@tensorloom/ir/internal";
import { add, le, mul, product, type Size, sub } from "../sizes/index.ts";
import { broadcast, denseView, type Sizes, shuffled, type View, windowed } from "../steps/index.ts";
import { checkIndices, checkStart } from "./checks.ts";
import { compacted } from "./compaction.ts";
import type { Rules, Site } from "./rule.ts";

/** Every place of a window over the trailing axes, in the shape `[...leading, ...places, ...window]`. */
function patches(view: View, shape: Sizes, { strides, dilations }: SlidingParams): View {
  const lead = view.shape.length - strides.length;
  const scaled = (factors: readonly number[]): Size[] =>
    factors.map((factor, i) => mul(view.strides[lead + i], factor));
  return { ...view, shape, strides: [...view.strides.slice(0, lead), ...scaled(strides), ...scaled(dilations)] };
}

/** `x` at the positions that `indices` gives along one axis, in this shape. */
function indexed(site: Site<unknown>, x: View, indices: View, axis: number, shape: Sizes): View {
  const length = x.shape[axis];
  checkIndices(site, indices, length);
  const index = { positions: broadcast(site.block.stored(indices), shape), stride: x.strides[axis], length };
  return { ...broadcast({ ...x, shape: withSize(x.shape, axis, 1) }, shape), index };
}

/** What is written into `x`, copied first if it is a piece of `x` itself, so that `x` can be updated in place. */
function apart({ block }: Site<unknown>, values: View, x: View): View {
  return values.buffer && values.buffer === x.buffer ? block.copy(values) : values;
}

/** Ops that arrange elements. Most only make a view; the rest copy their first input and write into the copy. */
export const layoutRules = {
  dim: ({ block, params }, x) => block.scalar("int64", x.shape[params.axis]),
  iota: ({ shape }) => denseView("int64", shape),
  assertShape: (_, x) => x,
  reshape: ({ block, shape }, x) => block.reshape(x, shape),
  broadcast: ({ shape }, x) => broadcast(x, shape),
  dimshuffle: ({ params }, x) => shuffled(x, params.axes),
  unfold: ({ params, shape }, x) => patches(x, shape, params),

  window(site, x) {
    const { axis, step } = site.params;
    const start = site.sizeAt(1);
    checkStart(site, start, site.shape[axis], step, x.shape[axis]);
    return windowed(x, axis, start, site.shape[axis], step);
  },

  putWindow(site, x, given) {
    const { axis, step, mode } = site.params;
    const start = site.sizeAt(2);
    const values = apart(site, given, x);
    checkStart(site, start, values.shape[axis], step, x.shape[axis]);
    const result = site.walk.successorOf(x);
    site.block.write(windowed(result, axis, start, values.shape[axis], step), values, mode);
    return result;
  },

  concat({ block, dtype, shape, params: { axis } }, ...parts) {
    const result = block.allocate(dtype, shape);
    let start: Size = 0;
    for (const part of parts) {
      block.write(windowed(result, axis, start, part.shape[axis]), part);
      start = add(start, part.shape[axis]);
    }
    return result;
  },

  gather: (site, x, indices) =>
    site.block.copy(indexed(site, site.block.stored(x), indices, site.params.axis, site.shape)),

  scatter(site, x, indices, given) {
    const { block, params } = site;
    const listed = compacted(site, x);
    if (listed) return listed;
    const values = apart(site, given, x);
    // Before the copy, which can then be made in place even on a shared value.
    checkIndices(site, indices, x.shape[params.axis]);
    const result = site.walk.successorOf(x);
    const revisits = values.shape.map((_, axis) => axis === params.axis);
    block.write(indexed(site, result, indices, params.axis, values.shape), values, params.mode, revisits);
    return result;
  },

  fold({ block, dtype, shape, params }, values) {
    const lead = shape.length - params.strides.length;
    const window = values.shape.slice(shape.length);
    const overlaps = window.map((size, i) => le(params.strides[i], mul(sub(size, 1), params.dilations[i])) !== 0);
    const isTiled = !overlaps.includes(true) && product(values.shape) === product(shape);
    const result = isTiled ? block.allocate(dtype, shape) : block.zeros(dtype, shape);
    const revisits = [...new Array<boolean>(lead).fill(false), ...overlaps, ...overlaps];
    block.write(patches(result, values.shape, params), values, overlaps.includes(true) ? "add" : "set", revisits);
    return result;
  },
} satisfies Rules;
