import {
  type AxesParams,
  type AxisParams,
  type CumulativeParams,
  isConstant,
  isFloat,
  NEW_AXIS,
  ownerIf,
  range,
  type Variable,
} from "@tensorloom/ir/internal";
import type { BlockBuilder } from "../plan/block-builder.ts";
import { identityOf } from "../simd/scalar-ops.ts";
import { eq, product, type Size } from "../sizes/index.ts";
import { broadcast, buffersOf, type Combiner, denseView, literalView, shuffled, type View } from "../steps/index.ts";
import type { Rule, Rules } from "./rule.ts";

function reduced(block: BlockBuilder, combine: Combiner, x: View, axes: readonly number[]): View {
  if (!x.shape.includes(0)) return block.reduce(combine, "copy", [x], axes);
  const kept = x.shape.filter((_, axis) => !axes.includes(axis));
  return literalView(x.dtype, identityOf(combine, x.dtype), kept);
}

/** What `x` is a padding of, if the padding is with `filler` and along one of these axes. */
function unpadded(x: Variable, filler: number | bigint, axes: readonly number[]): Variable | undefined {
  const padding = ownerIf(x, "putWindow");
  const blank = padding && ownerIf(padding.inputs[0], "broadcast")?.inputs[0];
  if (!blank || !isConstant(blank) || blank.ndim > 0 || blank.value.data[0] !== filler) return undefined;
  return padding.op.params.mode === "set" && axes.includes(padding.op.params.axis) ? padding.inputs[1] : undefined;
}

function reduction(combine: Combiner): Rule<AxesParams> {
  return ({ walk, block, node, dtype, shape, params: { axes } }, x) => {
    // A maximum is padded only since it has no value on an empty axis. A kernel needs none, so the copy is dropped.
    const inner = unpadded(node.inputs[0], identityOf(combine, dtype), axes);
    return { ...reduced(block, combine, inner ? walk.evaluate([inner])[0] : x, axes), shape };
  };
}

/** Finds the extreme, then the least position that holds it. Both passes are plain vector loops. */
function position(onNumbers: Combiner, onBooleans: Combiner): Rule<AxisParams> {
  return ({ block, shape, params: { axis } }, x) => {
    const test = (op: "eq" | "ne" | "or", a: View, b: View): View => block.map(op, [a, b], "bool", x.shape);
    const combine = x.dtype === "bool" ? onBooleans : onNumbers;
    const extreme = shuffled(
      block.reduce(combine, "copy", [x], [axis]),
      range(shape.length).toSpliced(axis, 0, NEW_AXIS),
    );
    const hit = isFloat(x.dtype) ? test("or", test("eq", x, extreme), test("ne", x, x)) : test("eq", x, extreme);
    const counting = denseView(
      "uint32",
      x.shape.map((size, other) => (other === axis ? size : 1)),
    );
    const candidates = block.map(
      "where",
      [hit, broadcast(counting, x.shape), literalView("uint32", 2 ** 32 - 1)],
      "uint32",
      x.shape,
    );
    return block.map("cast", [block.reduce("minimum", "copy", [candidates], [axis])], "int64", shape);
  };
}

/** A dense view in another shape. */
const regrouped = ({ dtype, buffer, offset }: View, ...groups: (readonly Size[])[]): View => ({
  ...denseView(dtype, groups.map(product), buffer),
  offset,
});

function cumulative(combine: "add" | "mul"): Rule<CumulativeParams> {
  return ({ block, node, dtype, shape, params: { axis, reverse } }, x) => {
    const operands = [block.dense(x), block.allocate(dtype, shape)];
    const views = operands.map((view) => regrouped(view, shape.slice(0, axis), [shape[axis]], shape.slice(axis + 1)));
    const [reads, writes] = views.map((view) => buffersOf([view]));
    block.push({ kind: "cumulative", combine, reverse, views, reads, writes, nodes: [node] });
    return operands[1];
  };
}

/** Sums an axis down to a size that is either its own or 1, as only the running code can tell. */
function summedIfStretched(block: BlockBuilder, x: View, axis: number, size: Size): View {
  const result = block.allocate(x.dtype, x.shape.with(axis, size));
  const total = (arm: BlockBuilder): View =>
    shuffled(reduced(arm, "add", x, [axis]), range(x.shape.length - 1).toSpliced(axis, 0, NEW_AXIS));
  block.branch(
    eq(size, x.shape[axis]),
    (arm) => arm.finish([[result, x]]),
    (arm) => arm.finish([[result, total(arm)]]),
  );
  return result;
}

export const reductionRules = {
  sum: reduction("add"),
  prod: reduction("mul"),
  max: reduction("maximum"),
  min: reduction("minimum"),
  all: reduction("and"),
  any: reduction("or"),
  argmax: position("maximum", "or"),
  argmin: position("minimum", "and"),
  cumsum: cumulative("add"),
  cumprod: cumulative("mul"),

  sumTo({ block, shape }, x) {
    const lead = x.shape.length - shape.length;
    const axes = range(x.shape.length).filter(
      (axis) => axis < lead || (shape[axis - lead] === 1 && x.shape[axis] !== 1),
    );
    const kept = x.shape.slice(lead).map((size, axis) => (shape[axis] === 1 ? 1 : size));
    const summed = axes.length ? block.reshape(reduced(block, "add", x, axes), kept) : x;
    return shape.reduce(
      (view, size, axis) => (size === kept[axis] ? view : summedIfStretched(block, view, axis, size)),
      summed,
    );
  },

  argsort({ block, node, shape, params: { axis } }, x) {
    const last = shape.length - 1;
    const rows = block.dense(shuffled(x, [...range(shape.length).toSpliced(axis, 1), axis]));
    const out = block.allocate("int64", rows.shape);
    const views = [rows, out].map((view) => regrouped(view, rows.shape.slice(0, -1), [shape[axis]]));
    block.push({ kind: "sort", views, reads: buffersOf([rows]), writes: buffersOf([out]), nodes: [node] });
    return shuffled(out, range(last).toSpliced(axis, 0, last));
  },
} satisfies Rules;
