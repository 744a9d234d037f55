import { checkFailure, NEW_AXIS, prim, range, size } from "@tensorloom/ir/internal";
import { guard } from "./faults.ts";
import type { Emit, Rules } from "./rule.ts";

/** An axis that may or may not be summed is split in two, `[1, n]` or `[n, 1]`, of which the first is summed. */
const sumTo: Emit<unknown> = (_, { node, scope }) => {
  const [x, ...sizes] = node.inputs;
  const from = scope.shapes.of(x);
  const to = scope.shapes.of(node.outputs[0]);
  const lead = from.length - to.length;
  const parts = from.flatMap((length, axis): { length: size.SizeLike; isSummed: boolean }[] => {
    const wanted = axis < lead ? 1 : to[axis - lead];
    if (wanted === length || wanted === 1) return [{ length: size.of(x, axis), isSummed: wanted !== length }];
    const own = prim.sizeVariable(size.of(x, axis));
    const kept = sizes[axis - lead];
    return [
      { length: prim.where(prim.eq(own, kept), 1, own), isSummed: true },
      { length: kept, isSummed: false },
    ];
  });
  const split = prim.reshape(
    x,
    parts.map(({ length }) => length),
  );
  const summed = range(parts.length).filter((axis) => parts[axis].isSummed);
  return scope.value(prim.sum(split, summed)).reshape(scope.shape(sizes.map(size.from)));
};

export const layoutRules = {
  reshape: {
    enforces: ["atMost"],
    emit: ([x], { node, scope }) => x.reshape(scope.shape(node.inputs.slice(1).map(size.from))),
  },

  broadcast: {
    enforces: ["atMost", "stretch"],
    emit: ([x], { node, scope }) => x.op("Expand", [scope.shape(node.inputs.slice(1).map(size.from))]),
  },

  sumTo: { enforces: ["stretch"], emit: sumTo },

  dimshuffle([x], { node, params: { axes } }) {
    const kept = axes.filter((axis) => axis !== NEW_AXIS);
    const remaining = kept.toSorted((a, b) => a - b);
    return x
      .squeeze(range(node.inputs[0].ndim).filter((axis) => !kept.includes(axis)))
      .transpose(kept.map((axis) => remaining.indexOf(axis)))
      .unsqueeze(range(axes.length).filter((axis) => axes[axis] === NEW_AXIS));
  },

  // onnxruntime does not compare the sizes of an empty operand.
  concat: {
    enforces: ["equal"],
    emit: (parts, { scope, params: { axis } }) => scope.writer.op("Concat", parts, { axis }),
  },

  dim([x], { node, scope, params: { axis } }) {
    const known = node.inputs[0].type.shape[axis];
    return known === null ? x.op("Shape", [], {}, "int64").op("Gather", [axis]) : scope.size(known);
  },

  iota: { enforces: ["atMost"], emit: ([count]) => count.like(0).op("Range", [count, 1]) },

  assertShape: { enforces: ["equal"], emit: ([x]) => x },

  check: ([x, condition, ...details], { node: { origin }, params }) =>
    guard(x, {
      violated: condition.not(),
      description: `${origin?.name ?? "check"}: ${params.message}`,
      failure: (values) => checkFailure(params, values.slice(0, details.length)).at(origin),
      details,
    }),
} satisfies Rules;
