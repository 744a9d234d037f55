import {
  constantOf,
  type Extent,
  isFloat,
  literal,
  prim,
  size,
  toNDArray,
  type Variable,
} from "@tensorloom/ir/internal";
import { elementType, exactInt, exactInts, float, floats, int, since, tensor } from "../../attributes.ts";
import { along, axisIn, demandRank, itemOf, positionsAlong, scalarOf } from "../../helpers.ts";
import { type Context, type Operators, operator } from "../../operator.ts";
import { demand } from "../../refusal.ts";

function rangeLength([start, limit, delta]: readonly Variable[], context: Context): Extent {
  const { dtype } = start.type;
  if (!isFloat(dtype)) {
    const first = prim.cast(start, "int64");
    const end = prim.cast(limit, "int64");
    const step = prim.cast(delta, "int64");
    const span = prim.sub(end, first);
    const count = context.known(step)?.[0] === 1 ? span : prim.neg(prim.floorDiv(prim.neg(span), step));
    return context.sizes(prim.maximum(count, 0))[0];
  }
  const first = context.known(start)?.[0];
  const end = context.known(limit)?.[0];
  const step = context.known(delta)?.[0];
  if (first === undefined || end === undefined || step === undefined) {
    return size.from(prim.maximum(prim.cast(prim.ceil(prim.div(prim.sub(limit, start), delta)), "int64"), 0));
  }
  const round = dtype === "float32" ? Math.fround : Number;
  return Math.max(Math.ceil(round(round(end - first) / step)), 0);
}

export const generatorOperators: Operators = {
  Constant: operator(
    0,
    {
      value: tensor(undefined),
      value_float: since(12, float(undefined)),
      value_floats: since(12, floats(undefined)),
      value_int: since(12, exactInt(undefined)),
      value_ints: since(12, exactInts(undefined)),
    },
    (_, { value, ...plain }, context) => {
      const given = [value, ...Object.values(plain)].filter((entry) => entry !== undefined);
      demand(given.length === 1, `it needs exactly one value, got ${given.length}`);
      if (value) return constantOf(context.tensor(value));
      const dtype = (plain.value_int ?? plain.value_ints) === undefined ? "float32" : "int64";
      return constantOf(toNDArray(given[0], { dtype }));
    },
  ),

  ConstantOfShape: operator(1, { value: tensor(undefined) }, ([shape], { value }, context) => {
    const fill = value ? scalarOf(constantOf(context.tensor(value))) : literal(0, "float32");
    return prim.broadcast(fill, context.sizes(shape));
  }),

  Range: operator(3, {}, (inputs, _, context) => {
    const operands = inputs.map((input) => (input.ndim ? scalarOf(input) : input));
    const [start, , delta] = operands;
    demand(context.known(delta)?.[0] !== 0, "delta cannot be 0");
    return prim.add(start, prim.mul(prim.cast(prim.iota(rangeLength(operands, context)), start.type.dtype), delta));
  }),

  EyeLike: operator(1, { dtype: elementType(undefined), k: int(0) }, ([x], { dtype = x.type.dtype, k }) => {
    demandRank(x, 2, 2);
    return prim.cast(prim.eq(prim.sub(positionsAlong(x, 1), positionsAlong(x, 0)), k), dtype);
  }),

  OneHot: operator(3, { axis: int(-1) }, ([indices, depth, values], settings, context) => {
    const rank = indices.ndim + 1;
    const axis = axisIn(settings.axis, rank);
    const known = context.known(depth)?.[0];
    const count = known === undefined ? prim.cast(scalarOf(depth), "int64") : literal(Math.trunc(known), "int64");
    const given = prim.expandDims(prim.cast(indices, "int64"), [axis]);
    // Negative indices have counted from the end since opset 11.
    const hot = context.opset < 11 ? given : prim.where(prim.lt(given, 0), prim.add(given, count), given);
    return prim.where(prim.eq(hot, along(prim.iota(count), axis, rank)), itemOf(values, 1), itemOf(values, 0));
  }),
};
