import { type DType, elementCount, isFloat, NEW_AXIS, range, type Shape } from "@tensorloom/ir/internal";
import type { BlockBuilder } from "../block-builder.ts";
import { chooseBlocking } from "../kernels/gemm.ts";
import { broadcast, literalView, reshaped, shuffled, type View } from "../plan/view.ts";
import type { Axis, Factor } from "../plan/work.ts";
import type { Rules } from "./rule.ts";

/** Products with no more multiplications than this are not worth packing. */
const TINY_PRODUCT = 512;
/** A product with too few tasks is cut along its depth into runs of at least this length. */
const LEAST_DEPTH_PER_PART = 512;
const MOST_PARTS = 16;

/** Some axes of a view, as one axis of a matrix. */
function axisOf(view: View, axes: readonly number[]): Axis {
  const { shape, strides } = shuffled(view, axes);
  const size = elementCount(shape);
  const flat = reshaped({ ...view, shape, strides }, [size]);
  if (flat) return { size, stride: flat.strides[0] };
  const offsets = new Int32Array(size);
  for (let axis = shape.length - 1, block = 1; axis >= 0; block *= shape[axis--]) {
    for (let i = block; i < block * shape[axis]; i++) offsets[i] = offsets[i - block] + strides[axis];
  }
  return { size, offsets };
}

/** A view in memory as a batch of matrices, with its axes grouped as given. A new axis in `batch` has size 1. */
export function factorOf(
  view: View,
  batch: readonly number[],
  free: readonly number[],
  depth: readonly number[],
): Factor {
  return { origins: shuffled(view, batch), free: axisOf(view, free), depth: axisOf(view, depth) };
}

/** The products of two factors whose origins broadcast to `batch`, as a dense `[...batch, rows, columns]`. */
export function multiply(block: BlockBuilder, left: Factor, right: Factor, batch: Shape, dtype: DType): View {
  const over = (shape: Shape) => ({
    a: { ...left, origins: broadcast(left.origins, shape) },
    b: { ...right, origins: broadcast(right.origins, shape) },
    out: block.allocate(dtype, [...shape, left.free.size, right.free.size]),
  });
  const whole = over(batch);
  const wanted = Math.min(MOST_PARTS, Math.floor(left.depth.size / LEAST_DEPTH_PER_PART));
  if (wanted < 2 || chooseBlocking(whole).tasks >= 4) {
    block.push(whole);
    return whole.out;
  }
  const depthPerPart = 4 * Math.ceil(left.depth.size / wanted / 4);
  const parts = over([Math.ceil(left.depth.size / depthPerPart), ...batch]);
  block.push({ ...parts, depthPerPart });
  return block.reduce("add", "copy", [parts.out], [0]);
}

export const productRules = {
  matmul({ block, dtype, shape }, a, b) {
    const last = shape.length - 1;
    const batchAxes = range(last - 1);
    const batch = shape.slice(0, -2);
    const m = shape[last - 1];
    const n = shape[last];
    const k = a.shape[last];
    if (elementCount(shape) * k === 0) return literalView(dtype, 0, shape);

    if (!isFloat(dtype) || Math.min(m, n, k) === 1 || m * n * k <= TINY_PRODUCT) {
      // As a sum of products it fuses with its neighbours, and needs no packing.
      const box = [...batch, m, k, n];
      const left = broadcast(shuffled(a, [...batchAxes, last - 1, last, NEW_AXIS]), box);
      const right = broadcast(shuffled(b, [...batchAxes, NEW_AXIS, last - 1, last]), box);
      return block.reduce("add", "mul", [left, right], [last]);
    }
    const left = block.stored(a);
    const right = block.stored(b);
    // Many matrices times the same one are a single taller product.
    const tall = elementCount(b.shape.slice(0, -2)) === 1 && reshaped(left, [elementCount(batch) * m, k]);
    const product = tall
      ? multiply(block, factorOf(tall, [], [0], [1]), factorOf(right, [], [last], [last - 1]), [], dtype)
      : multiply(
          block,
          factorOf(left, batchAxes, [last - 1], [last]),
          factorOf(right, batchAxes, [last], [last - 1]),
          batch,
          dtype,
        );
    return block.reshape(product, shape);
  },
} satisfies Rules;
