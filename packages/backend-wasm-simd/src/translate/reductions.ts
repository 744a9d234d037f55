import {
  type AxesParams,
  type AxisParams,
  type CumulativeParams,
  elementCount,
  isFloat,
  range,
} from "@tensorloom/ir/internal";
import { cumulativeStep } from "../kernels/cumulative.ts";
import { identityOf } from "../kernels/nest-body.ts";
import { argsortStep } from "../kernels/sort.ts";
import { broadcast, denseView, literalView, shuffled, type View } from "../plan/view.ts";
import type { Combiner } from "../plan/work.ts";
import type { Rule, Rules } from "./rule.ts";

function reduction(combine: Combiner): Rule<AxesParams> {
  return ({ block, dtype, shape, params: { axes } }, x) =>
    elementCount(x.shape)
      ? block.reduce(combine, "copy", [x], axes)
      : literalView(dtype, identityOf(combine, dtype), shape);
}

/** Finds the extreme, then the least position that holds it. Both passes are plain vector loops. */
function position(onNumbers: Combiner, onBooleans: Combiner): Rule<AxisParams> {
  return ({ block, shape, params: { axis } }, x) => {
    const test = (op: "eq" | "ne" | "or", a: View, b: View): View => block.map(op, [a, b], "bool", x.shape);
    const combine = x.dtype === "bool" ? onBooleans : onNumbers;
    const extreme = shuffled(block.reduce(combine, "copy", [x], [axis]), range(shape.length).toSpliced(axis, 0, -1));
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

function cumulative(combine: "add" | "mul"): Rule<CumulativeParams> {
  return ({ block, dtype, shape, params }, x) => {
    const out = block.allocate(dtype, shape);
    if (elementCount(shape)) block.push(cumulativeStep(combine, block.dense(x), out, params.axis, params.reverse));
    return out;
  };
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

  sumTo(site, x) {
    const lead = x.shape.length - site.shape.length;
    const axes = range(x.shape.length).filter((axis) => axis < lead || x.shape[axis] !== site.shape[axis - lead]);
    return site.block.reshape(reduction("add")({ ...site, params: { axes } }, x) as View, site.shape);
  },

  argsort({ block, shape, params: { axis } }, x) {
    const last = shape.length - 1;
    const rows = block.dense(shuffled(x, [...range(shape.length).toSpliced(axis, 1), axis]));
    const out = block.allocate("int64", rows.shape);
    if (elementCount(shape)) block.push(argsortStep(block, rows, out));
    return shuffled(out, range(last).toSpliced(axis, 0, last));
  },
} satisfies Rules;
