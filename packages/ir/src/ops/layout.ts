import { DTYPE_GROUPS } from "../arrays/dtype.ts";
import { ShapeError } from "../base/errors.ts";
import { type NoParams, type OpDef, type Operand, type OpTraits, opDef, type Requirements } from "../graph/op.ts";
import * as param from "../graph/params.ts";
import { sizeValues, withSize } from "../graph/shape-rules.ts";
import type { Size } from "../graph/size.ts";
import * as size from "../graph/size.ts";
import { checkAxes, checkSameRank, checkSizeOperands, commonDType } from "../graph/type-rules.ts";

/** An op `(x, ...sizes)` whose result has those sizes. */
function resizing(
  name: string,
  traits: OpTraits,
  require: (from: readonly Size[], to: readonly Size[], must: Requirements) => void,
  dtypes = DTYPE_GROUPS.all,
): OpDef<NoParams> {
  return {
    name,
    arity: [1, Infinity],
    params: {},
    ...traits,
    types([x, ...sizes]) {
      checkSizeOperands(sizes);
      return [commonDType([x], dtypes)];
    },
    shapes([x, ...sizes], _, must) {
      const shape = sizeValues(sizes, must);
      require(x.shape, shape, must);
      return [shape];
    },
  };
}

function requireStretch(small: readonly Size[], large: readonly Size[], must: Requirements): void {
  const lead = large.length - small.length;
  if (lead < 0) throw new ShapeError(`${small.length} axes do not broadcast to ${large.length}`);
  for (const [axis, own] of small.entries()) must.stretch(own, large[lead + axis], "the sizes do not broadcast");
}

function concatShape(inputs: readonly Operand[], axis: number, must: Requirements): Size[] {
  const total = inputs.reduce<Size>((sum, { shape }) => size.add(sum, shape[axis]), 0);
  const agreed = (other: number): Size =>
    inputs.map(({ shape }) => shape[other]).reduce((a, b) => must.equal(a, b, `the sizes of axis ${other} differ`));
  return withSize(
    inputs[0].shape.map((_, other) => (other === axis ? null : agreed(other))),
    axis,
    total,
  );
}

/** In `dimshuffle`'s axes, a new axis of size 1. */
export const NEW_AXIS = -1;

/** Ops that arrange elements without changing them, and the adjoint of broadcasting. */
export const layoutOps = {
  /** Row-major. No size may be -1. */
  reshape: resizing("reshape", { view: "whole" }, (from, to, must) =>
    must.equal(size.product(from), size.product(to), "the numbers of elements differ"),
  ),

  /** As NumPy's `broadcast_to`. */
  broadcast: resizing("broadcast", { view: "whole" }, requireStretch),

  /** Sums the axes that broadcasting from the given sizes would stretch. Binding shapes turns it into `sum`. */
  sumTo: resizing("sumTo", { linear: true }, (from, to, must) => requireStretch(to, from, must), DTYPE_GROUPS.number),

  /** Output axis `i` is input axis `axes[i]`, or new. Axes that are left out must have size 1. */
  dimshuffle: opDef<{ axes: readonly number[] }>({
    name: "dimshuffle",
    arity: 1,
    view: "whole",
    params: { axes: param.listOf(param.integer) },
    types([x], { axes }) {
      const kept = axes.filter((axis) => axis !== NEW_AXIS);
      if (kept.some((axis) => axis < 0 || axis >= x.ndim) || new Set(kept).size < kept.length) {
        throw new ShapeError(`axes [${axes}] must exist and not repeat`);
      }
      return [commonDType([x])];
    },
    shapes([{ shape }], { axes }, must) {
      for (let axis = 0; axis < shape.length; axis++) {
        if (!axes.includes(axis)) must.equal(shape[axis], 1, `axis ${axis} can be dropped only if its size is 1`);
      }
      return [axes.map((axis) => (axis === NEW_AXIS ? 1 : shape[axis]))];
    },
  }),

  concat: opDef<{ axis: number }>({
    name: "concat",
    arity: [1, Infinity],
    exact: true,
    linear: true,
    cost: "cheap",
    params: { axis: param.natural },
    types(inputs, { axis }) {
      checkSameRank(inputs);
      checkAxes(inputs[0], axis);
      return [commonDType(inputs)];
    },
    shapes: (inputs, { axis }, must) => [concatShape(inputs, axis, must)],
  }),
};
