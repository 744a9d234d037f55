import { type Extent, isFloat, prim, range, size, type Variable } from "@tensorloom/ir/internal";
import { flag, int, ints, since, until } from "../../attributes.ts";
import { ascending, axesIn, axisIn, divide, isNumber, sizeAs, square } from "../../helpers.ts";
import { alongMasked, axisMask, dropAxes, sizeVector } from "../../open-axes.ts";
import { type AnyOperator, arityFrom, type Operators, operator } from "../../operator.ts";
import { demand } from "../../refusal.ts";

type Reducer = (x: Variable, axes: readonly number[]) => Variable;

interface Stages {
  readonly before?: (x: Variable) => Variable;
  /** `count` is the number of elements that each result stands for. */
  readonly after?: (reduced: Variable, count: Extent) => Variable;
  /** The opset in which the axes became an input. */
  readonly axesMoved?: number;
}

/** Integers go through float64 and are cut back. */
function inFloats(x: Variable, compute: (x: Variable) => Variable): Variable {
  return isFloat(x.type.dtype) ? compute(x) : prim.cast(compute(prim.cast(x, "float64")), x.type.dtype);
}

function reduction(reduce: Reducer, { before = (x) => x, after = (x) => x, axesMoved = 18 }: Stages = {}): AnyOperator {
  const attributes = {
    axes: until(axesMoved - 1, ints([])),
    keepdims: flag(true),
    noop_with_empty_axes: since(axesMoved, flag()),
  };
  return operator(arityFrom(axesMoved, [1, 2], 1), attributes, ([data, listed], settings, context) => {
    const x = before(data);
    const given = listed ? context.sizes(listed) : settings.axes;
    if (given.every(isNumber)) {
      const axes = given.length || settings.noop_with_empty_axes ? ascending(axesIn(given, x.ndim)) : range(x.ndim);
      const result = after(reduce(x, axes), size.product(axes.map((axis) => size.of(x, axis))));
      return settings.keepdims ? prim.expandDims(result, axes) : result;
    }
    const mask = axisMask(given, x.ndim);
    const reduced = alongMasked(x, mask, (value, axis) => prim.expandDims(reduce(value, [axis]), [axis]));
    const result = after(reduced, size.from(prim.prod(prim.where(mask, sizeVector(size.shapeOf(x)), 1))));
    return settings.keepdims ? result : dropAxes(result, given);
  });
}

const logSumExp: Reducer = (x, axes) => inFloats(x, (y) => axes.reduceRight((z, axis) => prim.logsumexp(z, axis), y));

/** A position in the reversed axis, as one in the axis itself. */
const mirrored = (positions: Variable, x: Variable, axis: number): Variable =>
  prim.sub(prim.sizeVariable(size.sub(size.of(x, axis), 1)), positions);

function position(find: (x: Variable, axis: number) => Variable): AnyOperator {
  const attributes = { axis: int(0), keepdims: flag(true), select_last_index: since(12, flag()) };
  return operator(1, attributes, ([x], settings) => {
    const axis = axisIn(settings.axis, x.ndim);
    const found = settings.select_last_index ? mirrored(find(prim.flip(x, axis), axis), x, axis) : find(x, axis);
    return settings.keepdims ? prim.expandDims(found, [axis]) : found;
  });
}

/** Stable, like `argsort`: ties stay in their order. */
export function argsortDescending(x: Variable, axis: number): Variable {
  return mirrored(prim.flip(prim.argsort(prim.flip(x, axis), axis), axis), x, axis);
}

function cumulativeSum(x: Variable, axis: number, exclusive: boolean, reverse: boolean): Variable {
  const sums = prim.cumsum(x, axis, reverse);
  if (!exclusive) return sums;
  return prim.window(prim.pad(sums, axis, +!reverse, +reverse), axis, +reverse, size.of(x, axis));
}

export const reductionOperators: Operators = {
  ReduceSum: reduction(prim.sum, { axesMoved: 13 }),
  ReduceProd: reduction(prim.prod),
  ReduceMax: reduction((x, axes) => (x.type.dtype === "bool" ? prim.any : prim.max)(x, axes)),
  ReduceMin: reduction((x, axes) => (x.type.dtype === "bool" ? prim.all : prim.min)(x, axes)),
  ReduceMean: reduction(prim.sum, { after: (sum, count) => divide(sum, sizeAs(count, sum.type.dtype)) }),
  ReduceL1: reduction(prim.sum, { before: prim.abs }),
  ReduceL2: reduction(prim.sum, { before: square, after: (sum) => inFloats(sum, prim.sqrt) }),
  ReduceSumSquare: reduction(prim.sum, { before: square }),
  ReduceLogSum: reduction(prim.sum, { after: (sum) => inFloats(sum, prim.log) }),
  ReduceLogSumExp: reduction(logSumExp),
  ArgMax: position(prim.argmax),
  ArgMin: position(prim.argmin),

  CumSum: operator(2, { exclusive: flag(), reverse: flag() }, ([x, operand], { exclusive, reverse }, context) => {
    const axes = context.sizes(operand);
    demand(axes.length === 1, `it takes one axis, got ${axes.length}`);
    const step = (value: Variable, axis: number): Variable => cumulativeSum(value, axis, exclusive, reverse);
    return isNumber(axes[0]) ? step(x, axisIn(axes[0], x.ndim)) : alongMasked(x, axisMask(axes, x.ndim), step);
  }),

  TopK: operator(
    arityFrom(10, 2, 1),
    { axis: int(-1), k: until(9, int(undefined)), largest: since(11, flag(true)), sorted: since(11, flag(true)) },
    ([x, operand], settings, context) => {
      const axis = axisIn(settings.axis, x.ndim);
      const k = operand ? context.sizes(operand)[0] : settings.k;
      demand(k !== undefined, "k is missing");
      const indices = prim.window((settings.largest ? argsortDescending : prim.argsort)(x, axis), axis, 0, k);
      return [prim.gather(x, indices, axis), indices];
    },
  ),
};
