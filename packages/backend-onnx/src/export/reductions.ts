import {
  type AxesParams,
  type AxisParams,
  type CumulativeParams,
  isFloat,
  prim,
  range,
  size,
  type Variable,
} from "@tensorloom/ir/internal";
import { bitsOf, ordered, widened } from "./dtypes.ts";
import { expressed, type Rule, type Rules, type Site } from "./rule.ts";
import type { Value } from "./value.ts";

/** Runtimes add one term after another. Float32 sums that may be longer than this are accumulated in float64. */
const SHORT_SUM = 1024;

function accumulator(x: Value, axes: readonly number[], { node }: Site<unknown>): Value {
  const terms = size.product(axes.map((axis) => node.inputs[0].type.shape[axis]));
  const isShort = typeof terms === "number" && terms <= SHORT_SUM;
  return x.dtype === "float32" && !isShort ? x.cast("float64") : widened(x);
}

/** Reduces `axes` through a function from a matrix to the totals of its columns. */
function byColumns(x: Variable, axes: readonly number[], totals: (matrix: Variable) => Variable): Variable {
  const others = range(x.ndim).filter((axis) => !axes.includes(axis));
  const reduced = axes.map((axis) => size.of(x, axis));
  const kept = others.map((axis) => size.of(x, axis));
  const matrix = prim.reshape(prim.dimshuffle(x, [...axes, ...others]), [size.product(reduced), size.product(kept)]);
  return prim.reshape(totals(matrix), kept);
}

/** The running products of the slices along the first axis, and the last of them. */
function products(x: Variable, reverse: boolean, keepsAll: boolean): prim.ScanResults {
  const [steps, ...rest] = size.shapeOf(x);
  const carries = [prim.full(rest, 1, x.type.dtype)];
  return prim.loop({ steps, carries, sequences: [x], reverse }, ([product], [factor]) => {
    const next = [prim.mul(product, factor)];
    return { carries: next, emitted: keepsAll ? next : [] };
  });
}

// onnxruntime's integer ReduceSum and ReduceProd go through a double and saturate, where ours wrap.
const integerSum = expressed<AxesParams>(([x], { axes }) =>
  byColumns(x, axes, (matrix) => prim.matmul(prim.full([1, size.of(matrix, 0)], 1, x.type.dtype), matrix)),
);
const integerProduct = expressed<AxesParams>(([x], { axes }) =>
  byColumns(x, axes, (matrix) => products(matrix, false, false).carries[0]),
);

/** An empty axis gives the least int32, so it counts as false. */
const anyAlong = (x: Value, axes: readonly number[]): Value => x.cast("int32").reduce("ReduceMax", axes).gt(0);

function extremum(kind: "Max" | "Min"): Rule<AxesParams> {
  return {
    enforces: ["atMost"],
    emit([x], { params: { axes } }) {
      if (isFloat(x.dtype)) return x.reduce(`Reduce${kind}`, axes).unless(anyAlong(x.isNaN(), axes), NaN);
      if (x.dtype === "int32" || bitsOf(x.dtype) < 32) return widened(x).reduce(`Reduce${kind}`, axes).cast(x.dtype);
      // onnxruntime's ReduceMax and ReduceMin misorder int64 values that differ in bit 31.
      const pick = (rest: Value, axis: number): Value =>
        rest.op("GatherElements", [ordered(rest).op(`Arg${kind}`, [], { axis }, "int64")], { axis });
      return axes.reduce(pick, x).squeeze(axes);
    },
  };
}

function position(opType: string): Rule<AxisParams> {
  return {
    enforces: ["atMost"],
    emit([x], { params: { axis } }) {
      const find = (type: string, keys: Value): Value => ordered(keys).op(type, [], { axis, keepdims: 0 }, "int64");
      if (!isFloat(x.dtype)) return find(opType, x);
      const isMissing = x.isNaN();
      return find(opType, x).unless(anyAlong(isMissing, [axis]), find("ArgMax", isMissing));
    },
  };
}

/** TopK breaks ties by position, so it is stable. It has no place for NaN, which a second pass moves to the end. */
function argsort([x]: readonly Value[], { node, scope, params: { axis } }: Site<AxisParams>): Value {
  const { writer } = scope;
  const length = scope.shape([size.of(node.inputs[0], axis)]);
  const order = (keys: Value): Value => {
    const outputs = [writer.declare("sorted", keys.dtype), writer.declare("order", "int64")];
    writer.define("TopK", [keys, length], outputs, { axis, largest: 0 });
    return outputs[1];
  };
  if (!isFloat(x.dtype)) return order(ordered(x));
  const isMissing = x.isNaN();
  const byValue = order(x.unless(isMissing, 0));
  const byPresence = order(isMissing.cast("int32").op("GatherElements", [byValue], { axis }));
  return byValue.op("GatherElements", [byPresence], { axis });
}

/**
 * onnxruntime's optimizer folds a scalar factor into a MatMul beside it as a float32. A Sum of one term keeps them apart.
 * The backend has the optimizer off, and constants need no fence.
 */
function fenced(x: Value): Value {
  return x.dtype === "float64" && !x.writer.isInternal && !x.constant ? x.op("Sum") : x;
}

/** onnxruntime cannot broadcast a batch axis of size 1 to size 0, so axes that may need it are stretched first. */
function matmul([a, b]: readonly Value[], { node, scope }: Site<unknown>): Value {
  const [result] = node.outputs;
  if (node.inputs[0].type.shape.at(-1) === 0) return scope.zerosLike(result);
  const batch = scope.shapes.of(result).slice(0, -2);
  const stretched = (x: Value, operand: Variable): Value => {
    const own = scope.shapes.of(operand);
    const isSafe = batch.every((length, axis) => length === own[axis] || (typeof length === "number" && length > 0));
    return widened(isSafe ? x : x.op("Expand", [scope.shape([...batch, 1, 1])]));
  };
  const isOneMatrix = node.inputs[1].type.shape.slice(0, -2).every((length) => length === 1);
  const right = isOneMatrix ? widened(b.squeeze(range(batch.length))) : stretched(b, node.inputs[1]);
  return fenced(fenced(stretched(a, node.inputs[0])).op("MatMul", [fenced(right)])).cast(a.dtype);
}

export const reductionRules = {
  sum([x], site) {
    const { axes } = site.params;
    return isFloat(x.dtype)
      ? accumulator(x, axes, site).reduce("ReduceSum", axes).cast(x.dtype)
      : integerSum([x], site);
  },
  prod: ([x], site) => (isFloat(x.dtype) ? x.reduce("ReduceProd", site.params.axes) : integerProduct([x], site)),
  max: extremum("Max"),
  min: extremum("Min"),
  all: ([x], { params }) => anyAlong(x.not(), params.axes).not(),
  any: ([x], { params }) => anyAlong(x, params.axes),
  argmax: position("ArgMax"),
  argmin: position("ArgMin"),
  argsort,

  cumsum([x], site) {
    const { axis, reverse } = site.params;
    const sums = accumulator(x, [axis], site).op("CumSum", [x.writer.scalar(axis, "int64")], { reverse: +reverse });
    return sums.cast(x.dtype);
  },

  cumprod: expressed<CumulativeParams>(([x], { axis, reverse }) =>
    prim.moveAxis(products(prim.moveAxis(x, axis, 0), reverse, true).emitted[0], 0, axis),
  ),

  matmul,
} satisfies Rules;
