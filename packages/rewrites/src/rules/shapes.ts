import { type Extent, literal, prim, range, sameShape, size, type Variable } from "@tensorloom/ir/internal";
import { uniformValue } from "../inspect.ts";
import { nodeRule, type Rule } from "../rule.ts";

const holdsSize = ({ type }: Variable): boolean => type.dtype === "int64" && type.ndim === 0;

/** Whether `small` is not stretched on the way to `large`: a known size other than 1 never is. */
const staysAsItIs = (small: Extent, large: Extent): boolean =>
  small === large || (typeof small === "number" && small !== 1);

/** Whatever a removed node required of its sizes is checked still: see `keepShapeErrors`. */
export const shapeRules = (): Rule[] => [
  nodeRule("inferSize", ["dim"], ({ op, inputs: [x] }, context) => {
    const inferred = context.shapeOf(x)[op.params.axis];
    return (typeof inferred === "number" || inferred !== size.of(x, op.params.axis)) && context.sizeVariable(inferred);
  }),

  nodeRule("compareEqualSizes", ["eq", "le", "ne", "lt"], ({ op, inputs: [a, b] }, context) => {
    if (!holdsSize(a) || !holdsSize(b)) return undefined;
    const held = context.sizeIn(a);
    // Numbers past 2^53 would compare equal when they are not; folding takes care of constants.
    return typeof held !== "number" && held === context.sizeIn(b) && literal(["eq", "le"].includes(op.name), "bool");
  }),

  nodeRule("passedCheck", ["check"], ({ inputs: [x, condition] }) => uniformValue(condition) === 1 && x),
  nodeRule("knownShape", ["assertShape"], ({ inputs: [x], outputs: [asserted] }) => asserted.type.isSuper(x.type) && x),

  nodeRule(
    "uselessReshape",
    ["reshape"],
    ({ inputs: [x], outputs: [result] }, context) => sameShape(context.shapeOf(x), context.shapeOf(result)) && x,
  ),

  nodeRule("uselessBroadcast", ["broadcast"], ({ inputs: [x], outputs: [result] }, context) => {
    const padded = [...range(result.ndim - x.ndim).fill(1), ...context.shapeOf(x)];
    return context.shapeOf(result).every((to, axis) => staysAsItIs(padded[axis], to)) && prim.padRank(x, result.ndim);
  }),

  nodeRule("sumToAsSum", ["sumTo"], ({ inputs: [x], outputs: [result] }, context) => {
    const from = context.shapeOf(x);
    const to = context.shapeOf(result);
    const lead = x.ndim - result.ndim;
    const summed = range(result.ndim).filter((axis) => !staysAsItIs(to[axis], from[lead + axis]));
    if (summed.some((axis) => to[axis] !== 1)) return undefined;
    return prim.expandDims(prim.sum(x, [...range(lead), ...summed.map((axis) => lead + axis)]), summed);
  }),
];
