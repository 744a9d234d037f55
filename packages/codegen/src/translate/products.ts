import { type DType, isFloat, NEW_AXIS, range } from "@tensorloom/ir/internal";
import { isThin } from "../lower/product.ts";
import type { BlockBuilder } from "../plan/block-builder.ts";
import { mul, product } from "../sizes/index.ts";
import { broadcast, type Factor, literalView, reshaped, type Sizes, shuffled, type View } from "../steps/index.ts";
import type { Rules } from "./rule.ts";

/** A view in memory as a batch of matrices, with its axes grouped as given. A new axis in `batch` has size 1. */
export function factorOf(
  view: View,
  batch: readonly number[],
  free: readonly number[],
  depth: readonly number[],
): Factor {
  return { origins: shuffled(view, batch), free: shuffled(view, free), depth: shuffled(view, depth) };
}

/** The products of two factors whose origins broadcast to `batch`, as a dense `[...batch, rows, columns]`. */
export function multiply(block: BlockBuilder, left: Factor, right: Factor, batch: Sizes, dtype: DType): View {
  const [a, b] = [left, right].map((factor) => ({ ...factor, origins: broadcast(factor.origins, batch) }));
  const out = block.allocate(dtype, [...batch, product(a.free.shape), product(b.free.shape)]);
  block.push({ a, b, out, node: block.node });
  return out;
}

export const productRules = {
  matmul({ block, dtype, shape }, a, b) {
    const last = shape.length - 1;
    const batchAxes = range(last - 1);
    const batch = shape.slice(0, -2);
    const [m, n] = shape.slice(-2);
    const k = a.shape[last];
    if (shape.includes(0) || k === 0) return literalView(dtype, 0, shape);

    if (!isFloat(dtype) || isThin(m, n, k) === 1) {
      // As a sum of products it fuses with its neighbours, and needs no packing.
      const box = [...batch, m, k, n];
      const left = broadcast(shuffled(a, [...batchAxes, last - 1, last, NEW_AXIS]), box);
      const right = broadcast(shuffled(b, [...batchAxes, NEW_AXIS, last - 1, last]), box);
      return block.reduce("add", "mul", [left, right], [last]);
    }
    const left = block.stored(a);
    const right = block.stored(b);
    // Many matrices times the same one are a single taller product.
    const tall = product(b.shape.slice(0, -2)) === 1 && reshaped(left, [mul(product(batch), m), k]);
    const result = tall
      ? multiply(block, factorOf(tall, [], [0], [1]), factorOf(right, [], [last], [last - 1]), [], dtype)
      : multiply(
          block,
          factorOf(left, batchAxes, [last - 1], [last]),
          factorOf(right, batchAxes, [last], [last - 1]),
          batch,
          dtype,
        );
    return block.reshape(result, shape);
  },
} satisfies Rules;
