import { elementCount, type Shape, type SlidingParams, withSize } from "@tensorloom/ir/internal";
import { broadcast, denseView, literalView, shuffled, type View, windowed } from "../plan/view.ts";
import { checkIndices, checkStart } from "./checks.ts";
import type { Rules, Site } from "./rule.ts";

/** Every place of a window over the trailing axes, in the shape `[...leading, ...places, ...window]`. */
function patches(view: View, shape: Shape, { strides, dilations }: SlidingParams): View {
  const lead = view.shape.length - strides.length;
  const scaled = (factors: readonly number[]): number[] => factors.map((factor, i) => factor * view.strides[lead + i]);
  return { ...view, shape, strides: [...view.strides.slice(0, lead), ...scaled(strides), ...scaled(dilations)] };
}

/** `x` at the positions that `indices` gives along one axis, in this shape. */
function indexed(site: Site<unknown>, x: View, indices: View, axis: number, shape: Shape): View {
  const length = x.shape[axis];
  checkIndices(site, indices, length);
  const index = { positions: broadcast(site.block.stored(indices), shape), stride: x.strides[axis], length };
  return { ...broadcast({ ...x, shape: withSize(x.shape, axis, 1) }, shape), index };
}

/** Ops that arrange elements. Most only make a view; the rest copy their first input and write into the copy. */
export const layoutRules = {
  iota: ({ shape }) => denseView("int64", shape),
  assertShape: (_, x) => x,
  reshape: ({ block, shape }, x) => block.reshape(x, shape),
  broadcast: ({ shape }, x) => broadcast(x, shape),
  dimshuffle: ({ params }, x) => shuffled(x, params.axes),
  unfold: ({ params, shape }, x) => patches(x, shape, params),

  window(site, x, start) {
    const { axis, step } = site.params;
    checkStart(site, start, site.shape[axis], step, x.shape[axis]);
    return windowed(x, axis, start, site.shape[axis], step);
  },

  putWindow(site, x, values, start) {
    const { axis, step, mode } = site.params;
    checkStart(site, start, values.shape[axis], step, x.shape[axis]);
    const result = site.block.copy(x);
    site.block.write(windowed(result, axis, start, values.shape[axis], step), values, mode);
    return result;
  },

  concat({ block, dtype, shape, params: { axis } }, ...parts) {
    const result = block.allocate(dtype, shape);
    let start = 0;
    for (const part of parts) {
      block.write(windowed(result, axis, start, part.shape[axis]), part);
      start += part.shape[axis];
    }
    return result;
  },

  gather: (site, x, indices) =>
    site.block.copy(indexed(site, site.block.stored(x), indices, site.params.axis, site.shape)),

  scatter(site, x, indices, values) {
    const { block, params } = site;
    // Before the copy, which can then be made in place even on a shared value.
    checkIndices(site, indices, x.shape[params.axis]);
    const result = block.copy(x);
    const revisits = values.shape.map((_, axis) => axis === params.axis);
    block.write(indexed(site, result, indices, params.axis, values.shape), values, params.mode, revisits);
    return result;
  },

  fold({ block, dtype, shape, params }, values) {
    const lead = shape.length - params.strides.length;
    const window = values.shape.slice(shape.length);
    const overlaps = window.map((size, i) => (size - 1) * params.dilations[i] >= params.strides[i]);
    const tiles = !overlaps.includes(true) && elementCount(values.shape) === elementCount(shape);
    const result = tiles ? block.allocate(dtype, shape) : block.copy(literalView(dtype, 0, shape));
    const revisits = [...new Array<boolean>(lead).fill(false), ...overlaps, ...overlaps];
    block.write(patches(result, values.shape, params), values, overlaps.includes(true) ? "add" : "set", revisits);
    return result;
  },
} satisfies Rules;
