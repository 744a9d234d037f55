import {
  type Extent,
  indexOutOfRange,
  isConstant,
  prim,
  range,
  type SlidingParams,
  size,
  type Variable,
  type WindowParams,
  type WriteMode,
  withSize,
} from "@tensorloom/ir/internal";
import { guard } from "./faults.ts";
import { type Emit, expressed, type Rules, type Site } from "./rule.ts";
import { BEFORE_START, PAST_END, type Value } from "./value.ts";

function guardIndex(value: Value, violated: Value, index: Value, length: Value, { node }: Site<unknown>): Value {
  return guard(value, {
    violated,
    description: `${node.origin?.name ?? node.op.name}: an index is out of range`,
    failure: ([position, limit]) => indexOutOfRange(position, Number(limit)).at(node.origin),
    details: [index, length],
  });
}

/**
 * The indices of a gather or scatter. Out of range they are an error in ONNX too, so an exported model needs no more.
 * For the backend the first such index is reported, and 0 is used instead.
 */
function safeIndices(indices: Value, site: Site<{ axis: number }>): Value {
  const [x, operand] = site.node.inputs;
  const count = x.type.shape[site.params.axis] as number;
  const { writer } = indices;
  const isKnownSafe = operand.type.shape.includes(0) || indices.isAlways((index) => index >= -count && index < count);
  if (!writer.isInternal || isKnownSafe) return indices;
  const isOutside = indices.lt(-count).or(indices.gt(count - 1));
  const flat = (value: Value): Value => value.reshape(writer.ints([-1]));
  const first = flat(isOutside).cast("int32").op("ArgMax", [], { keepdims: 0 }, "int64");
  const violated = flat(isOutside).op("Gather", [first]);
  const index = flat(indices).op("Gather", [first]);
  return guardIndex(indices.unless(isOutside, 0), violated, index, indices.like(count), site);
}

/** The start of a window, which is checked since Slice would clamp it. */
function safeStart(operand: Variable, count: Extent, site: Site<WindowParams>): Value {
  const { node, scope, params } = site;
  const start = size.from(operand);
  const length = size.of(node.inputs[0], params.axis);
  const end = size.add(start, size.mul(size.sub(count, 1), params.step));
  const isWithin = (index: Extent): boolean =>
    typeof index === "number" && typeof length === "number" && index >= 0 && index < length;
  if (count === 0) return scope.size(0);
  if (isWithin(start) && isWithin(end)) return scope.value(operand);
  const first = scope.value(operand);
  const limit = scope.size(length);
  const isOutside = (index: Value): Value => index.lt(0).or(limit.le(index));
  const culprit = scope.size(end).unless(isOutside(first), first);
  const isEmpty = scope.size(count).eq(0);
  const safe = first.unless(isOutside(culprit).or(isEmpty), params.step > 0 ? 0 : limit.sub(1));
  return guardIndex(safe, isOutside(culprit).and(isEmpty.not()), culprit, limit, site);
}

/** Whether a static window is too long to lie within its axis, wherever it starts. */
function cannotFit(count: Extent, { node, params: { axis, step } }: Site<WindowParams>): boolean {
  const length = node.inputs[0].type.shape[axis];
  return typeof count === "number" && length !== null && count > 0 && (count - 1) * Math.abs(step) >= length;
}

function positions(start: Value, count: Extent, { scope, params }: Site<WindowParams>): Value {
  return scope.value(prim.iota(count)).mul(params.step).add(start);
}

function readWindow(x: Value, start: Value, count: Extent, site: Site<WindowParams>): Value {
  const { axis, step } = site.params;
  if (step < 0) return x.op("Gather", [positions(start, count, site)], { axis });
  const span = size.mul(count, step);
  const isStatic = start.constant && typeof span === "number";
  return x.slice(axis, start, isStatic ? start.constant.item() + span : start.add(site.scope.size(span)), step);
}

const window: Emit<WindowParams> = ([x], site) => {
  const { node, scope } = site;
  const count = size.from(node.inputs[2]);
  const start = safeStart(node.inputs[1], count, site);
  if (scope.writer.isInternal && cannotFit(count, site)) return scope.zerosLike(node.outputs[0]);
  return readWindow(x, start, count, site);
};

const putWindow: Emit<WindowParams & { mode: WriteMode }> = ([x, given], site) => {
  const { node, scope, params } = site;
  const { axis, step, mode } = params;
  const shape = size.shapeOf(node.inputs[1]);
  const start = safeStart(node.inputs[2], shape[axis], site);
  if (shape.includes(0) || (scope.writer.isInternal && cannotFit(shape[axis], site))) return x;
  const values = mode === "add" ? readWindow(x, start, shape[axis], site).add(given) : given;
  if (step === 1) {
    const after = x.slice(axis, start.add(scope.size(shape[axis])), PAST_END);
    return x.slice(axis, 0, start).op("Concat", [values, after], { axis });
  }
  const indices = positions(start, shape[axis], site).unsqueeze(otherAxes(shape.length, axis));
  return x.op("ScatterElements", [indices.op("Expand", [scope.shape(shape)]), values], { axis });
};

const otherAxes = (rank: number, axis: number): number[] => range(rank).toSpliced(axis, 1);

const gather: Emit<{ axis: number }> = ([x, given], site) => {
  const { node, scope, params } = site;
  const { axis } = params;
  const [source, picks] = node.inputs;
  const [result] = node.outputs;
  const indices = safeIndices(given, site);
  if (scope.writer.isInternal && [source, result].some(({ type }) => type.shape.includes(0))) {
    return scope.zerosLike(result);
  }
  const others = otherAxes(source.ndim, axis);
  if (others.every((other) => picks.type.shape[other] === 1))
    return x.op("Gather", [indices.squeeze(others)], { axis });
  const stretched = (value: Value, own: Variable, partner: Variable): Value => {
    const wanted = withSize(scope.shapes.of(partner), axis, 1);
    const fits = others.every((other) => wanted[other] === 1 || wanted[other] === scope.shapes.of(own)[other]);
    return fits ? value : value.op("Expand", [scope.shape(wanted)]);
  };
  return stretched(x, source, picks).op("GatherElements", [stretched(indices, picks, source)], { axis });
};

const scatter: Emit<{ axis: number; mode: WriteMode }> = ([x, given, values], site) => {
  const { node, scope, params } = site;
  const { axis, mode } = params;
  const [target, picks, written] = node.inputs;
  const checked = safeIndices(given, site);
  if (scope.writer.isInternal && node.inputs.some(({ type }) => type.shape.includes(0))) return x;
  const shape = scope.shape(size.shapeOf(written));
  const indices = checked.op("Expand", [shape]);
  if (mode === "add") return x.op("ScatterElements", [indices, values], { axis, reduction: "add" });
  if (scope.writer.opset < 18 || isDistinct(picks)) return x.op("ScatterElements", [indices, values], { axis });
  // ONNX does not order duplicate indices, so each is given the value of the last.
  const turns = scope.value(prim.iota(size.of(written, axis))).unsqueeze(otherAxes(target.ndim, axis));
  const last = scope
    .value(prim.full(size.shapeOf(target), 0, "int64"))
    .op("ScatterElements", [indices, turns.op("Expand", [shape])], { axis, reduction: "max" })
    .op("GatherElements", [indices], { axis });
  return x.op("ScatterElements", [indices, values.op("GatherElements", [last], { axis })], { axis });
};

function isDistinct(indices: Variable): boolean {
  if (!isConstant(indices)) return indices.type.shape.every((length) => length === 1);
  const data = indices.value.data as BigInt64Array;
  return data.every((index) => index >= 0n) && new Set(data).size === data.length;
}

const unfold: Emit<SlidingParams> = ([x], { node, scope, params: { strides, dilations } }) => {
  const count = strides.length;
  const lead = node.inputs[0].ndim - count;
  const shape = scope.shapes.of(node.outputs[0]);
  const steps = (length: Extent, step: number): Value => scope.value(prim.iota(length)).mul(step);
  const interleaved = range(count).reduceRight((patches, i) => {
    const starts = steps(shape[lead + i], strides[i]);
    const offsets = steps(shape[lead + count + i], dilations[i]);
    return patches.op("Gather", [starts.unsqueeze([1]).add(offsets)], { axis: lead + i });
  }, x);
  const places = range(count).map((i) => lead + 2 * i);
  return interleaved.transpose([...range(lead), ...places, ...places.map((axis) => axis + 1)]);
};

/** Unfolding the positions of the result tells where each element of a patch belongs. */
const fold = expressed<SlidingParams>(([patches, ...operands], params) => {
  const shape = size.shapeOf(patches);
  const sizes = operands.map(size.from);
  const lead = shape.slice(0, -2 * sizes.length);
  const rows = size.product(lead);
  const columns = size.product(sizes);
  const terms = size.product(shape.slice(lead.length));
  const targets = prim.unfold(prim.reshape(prim.iota(columns), sizes), shape.slice(-sizes.length), params);
  const zeros = prim.full([rows, columns], 0, patches.type.dtype);
  const sums = prim.scatter(zeros, prim.reshape(targets, [1, terms]), prim.reshape(patches, [rows, terms]), 1, "add");
  return prim.reshape(sums, [...lead, ...sizes]);
});

export const indexingRules = {
  window: { enforces: ["atMost"], emit: window },
  putWindow: { enforces: ["equal"], emit: putWindow },
  gather,
  scatter: { enforces: ["equal", "stretch"], emit: scatter },
  unfold: { enforces: ["atMost"], emit: unfold },
  fold: { enforces: ["equal"], emit: fold },

  slice: {
    // Going backwards from before the first element takes nothing in Python, but that element in ONNX.
    when: (_, { start, step }) => step > 0 || start === null,
    emit: ([x], { params: { axis, start, stop, step } }) =>
      x.slice(axis, start ?? (step > 0 ? 0 : -1), stop ?? (step > 0 ? PAST_END : BEFORE_START), step),
  },
} satisfies Rules;
