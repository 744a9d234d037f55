import { range } from "@tensorloom/ir/internal";
import { add, and, eq, le, lt, minimum, mul, or, product, type Size, sub, where } from "../sizes/index.ts";
import { keyOf, shuffled, type View } from "../steps/index.ts";
import type { Rules, Site } from "./rule.ts";

const OUT_OF_RANGE = { error: "outOfRange" } as const;

/** Checks all the indices before any is used, so that the loops that use them cannot fail. */
export function checkIndices({ block, walk }: Site<unknown>, indices: View, length: Size): void {
  const key = `${keyOf(indices)} ${indices.shape} ${length}`;
  if (indices.shape.includes(0) || block.checked.has(key)) return;
  block.checked.add(key);
  if (walk.positionsWithin.get(indices.buffer) === length) {
    block.guard(or(eq(product(indices.shape), 0), lt(0, length)), OUT_OF_RANGE, [0, length]);
    return;
  }
  const { measured } = walk;
  const shape = indices.shape.map((size, axis) => (indices.strides[axis] === 0 ? minimum(size, 1) : size));
  const distinct = { ...indices, shape };
  const only = shape.every((size) => size === 1) ? measured(shuffled(distinct, [])) : undefined;
  const extremes = only
    ? []
    : (["minimum", "maximum"] as const).map((combine) =>
        block.reduce(combine, "copy", [distinct], range(shape.length)),
      );
  const [least, greatest] = only ? [only, only] : extremes.map(measured);
  const isLow = lt(least, sub(0, length));
  block.guard(and(sub(1, isLow), lt(greatest, length)), OUT_OF_RANGE, [where(isLow, least, greatest), length]);
}

/** Checks that `count` positions from `start` on lie within `length`. */
export function checkStart({ block }: Site<unknown>, start: Size, count: Size, step: number, length: Size): void {
  const isInside = (position: Size): Size => and(le(0, position), lt(position, length));
  const last = add(start, mul(sub(count, 1), step));
  const condition = or(eq(count, 0), and(isInside(start), isInside(last)));
  block.guard(condition, OUT_OF_RANGE, [where(isInside(start), last, start), length]);
}

export const checkRules = {
  check({ block, node, params, sizeAt }, x) {
    block.guard(sizeAt(1), params, range(node.inputs.length).slice(2).map(sizeAt));
    return x;
  },
} satisfies Rules;
