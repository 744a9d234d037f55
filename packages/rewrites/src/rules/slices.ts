import {
  type Apply,
  type Extent,
  isOp,
  type NodeOf,
  Op,
  ownerIf,
  prim,
  type SliceParams,
  size,
  sliceRange,
  type Variable,
} from "@tensorloom/ir/internal";
import { applyLike, isPureElementwise } from "../inspect.ts";
import { nodeRule, type Rule, type RuleContext } from "../rule.ts";

type Bounds = Omit<SliceParams, "axis">;

/** The positions `start + i * step` for `i` below `count`. */
export interface Span {
  readonly start: Extent;
  readonly count: Extent;
  readonly step: number;
}

/** The positions that a `slice` or `window` takes along its axis. */
export function spanOf(node: NodeOf<"slice" | "window">, context: RuleContext): Span {
  const { axis, step } = node.op.params;
  const [start, count] = isOp(node, "slice")
    ? sliceRange(context.shapeOf(node.inputs[0])[axis], node.op.params)
    : (node as Apply).inputs.slice(1).map((operand) => context.sizeIn(operand));
  return { start, count, step };
}

/** The one way to write a span of numbers, if it lies within an axis of known length. */
function boundsOf({ start, count, step: given }: Span, length: Extent): Bounds | undefined {
  if (count === 0) return { start: null, stop: length === 0 ? null : 0, step: 1 };
  if (typeof start !== "number" || typeof count !== "number" || typeof length !== "number" || count < 0)
    return undefined;
  const step = count === 1 ? 1 : given;
  const last = start + (count - 1) * step;
  const within = (position: number): boolean => position >= 0 && position < length;
  if (!within(start) || !within(last)) return undefined;
  return {
    start: start === (step > 0 ? 0 : length - 1) ? null : start,
    stop: within(last + step) ? last + Math.sign(step) : null,
    step,
  };
}

const sliced = (x: Variable, axis: number, { start, stop, step }: Bounds): Variable =>
  prim.slice(x, axis, start, stop, step);

/** One slice for `x[a:b][c:d:step]`, where its bounds do not depend on the length. */
function joinBounds(inner: Bounds, outer: Bounds): Bounds | undefined {
  const a = inner.start ?? 0;
  const b = inner.stop;
  const c = outer.start ?? 0;
  const d = outer.stop;
  if (d === 0 && outer.step > 0) return { start: null, stop: 0, step: 1 };
  if (inner.step !== 1 || outer.step < 0 || a < 0 || c < 0) return undefined;
  const start = a + c;
  const { step } = outer;
  if (d === null) return { start, stop: b, step };
  if (d < 0) return b === null || b < 0 ? { start, stop: (b ?? 0) + d, step } : undefined;
  return b === null || b >= 0 ? { start, stop: Math.min(b ?? Infinity, a + d), step } : undefined;
}

const isFlip = ({ start, stop, step }: Bounds): boolean => start === null && stop === null && step === -1;

/** Where each part of a concatenation starts, and where the last ends. Many slices ask of one wide node. */
const offsetsOf = new WeakMap<Apply, Extent[]>();

function partOfConcat(
  concat: NodeOf<"concat">,
  { start, count, step }: Span,
  context: RuleContext,
): Variable | undefined {
  const { axis } = concat.op.params;
  const parts = concat.inputs;
  const lengthOf = (part: Variable): Extent => context.shapeOf(part)[axis];
  const offsets = offsetsOf.get(concat) ?? [0];
  if (offsets.length === 1) for (const [i, part] of parts.entries()) offsets.push(size.add(offsets[i], lengthOf(part)));
  offsetsOf.set(concat, offsets);
  const whole = step === 1 ? parts.find((part, i) => offsets[i] === start && lengthOf(part) === count) : undefined;
  if (whole || typeof start !== "number") return whole;
  const i = offsets.findLastIndex((offset) => typeof offset === "number" && offset <= start);
  const bounds = parts[i] && boundsOf({ start: start - (offsets[i] as number), count, step }, lengthOf(parts[i]));
  return bounds && sliced(parts[i], axis, bounds);
}

export const sliceRules = (): Rule[] => [
  // x[0:-1:1] = x[:-1], and x[-1::-1] = x[::-1]
  nodeRule("normalizeSlice", ["slice"], (node, context) => {
    const { params, def } = node.op;
    const [x] = node.inputs;
    const { start, stop, step } = boundsOf(spanOf(node, context), context.shapeOf(x)[params.axis]) ?? {
      ...params,
      start: params.start === (params.step > 0 ? 0 : -1) ? null : params.start,
    };
    if (start === null && stop === null && step === 1) return x;
    const isNormal = start === params.start && stop === params.stop && step === params.step;
    return !isNormal && applyLike(node, [x], new Op(def, { axis: params.axis, start, stop, step }) as Op);
  }),

  nodeRule("windowAsSlice", ["window"], (node, context) => {
    const { axis } = node.op.params;
    const [x] = node.inputs;
    const span = spanOf(node, context);
    const length = context.shapeOf(x)[axis];
    if (span.start === 0 && span.count === length && span.step === 1) return x;
    // The slice must know its size as the window did.
    const bounds = x.type.shape[axis] !== null && boundsOf(span, length);
    return bounds && sliced(x, axis, bounds);
  }),

  nodeRule("sliceOfSlice", ["slice"], (node, context) => {
    const inner = ownerIf(node.inputs[0], "slice");
    if (!inner) return undefined;
    const [x] = inner.inputs;
    const first = inner.op.params;
    const second = node.op.params;
    if (first.axis !== second.axis) {
      const swaps = first.axis > second.axis && context.isUsedOnce(node.inputs[0]);
      return swaps && applyLike(inner, applyLike(node, [x]));
    }
    if (isFlip(first) && isFlip(second)) return x;
    const bounds = joinBounds(first, second);
    if (bounds) return sliced(x, first.axis, bounds);
    const outer = spanOf(inner, context);
    const within = spanOf(node, context);
    const start = size.add(outer.start, size.mul(within.start, outer.step));
    const step = outer.step * within.step;
    const fits = Math.abs(step) < 2 ** 31;
    return fits && prim.window(x, first.axis, context.sizeVariable(start), context.sizeVariable(within.count), step);
  }),

  // With the shape rules, this makes unpack(pack(xs)) = xs.
  nodeRule("sliceOfConcat", ["slice", "window"], (node, context) => {
    const concat = ownerIf(node.inputs[0], "concat");
    return concat?.op.params.axis === node.op.params.axis && partOfConcat(concat, spanOf(node, context), context);
  }),

  // f(x, y)[i] = f(x[i], y[i]). An operand whose size may turn out to be 1 prevents it.
  nodeRule("sliceBeforeElementwise", ["slice", "window"], (node, context) => {
    const { axis } = node.op.params;
    const [whole, ...sizes] = node.inputs;
    const work = whole.owner;
    if (!work || !isPureElementwise(work.op.def) || work.outputs.length > 1) return undefined;
    const length = context.shapeOf(whole)[axis];
    const axisIn = (x: Variable): number => axis - (whole.ndim - x.ndim);
    const lengths = work.inputs.map((x) => context.shapeOf(x)[axisIn(x)]);
    if (!lengths.every((own = 1) => own === length || own === 1) || !context.isUsedOnce(whole)) return undefined;
    const cut = (x: Variable): Variable =>
      applyLike(node, [x, ...sizes], new Op(node.op.def, { ...node.op.params, axis: axisIn(x) }) as Op)[0];
    return applyLike(
      work,
      work.inputs.map((x, i) => (lengths[i] === length ? cut(x) : x)),
    );
  }),
];
