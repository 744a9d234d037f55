// In sqrt(maximum(x, 0)) at x < 0, reverse mode drops the infinite slope, but forward mode multiplies it by 0.
import {
  type Apply,
  allNodes,
  builtBefore,
  isConstant,
  isOp,
  type OpName,
  toposort,
  type Variable,
} from "@tensorloom/ir/internal";
import { isAmong } from "../core/op-traits.ts";

/** Ops that may fill a part of their result with values that do not vary. */
const MASKING: readonly OpName[] = [
  ...(["where", "maximum", "minimum", "max", "min", "maxPool", "ifelse", "cond"] as const),
  ...(["concat", "putWindow", "scatter"] as const),
];

/** Ops whose slope is not finite at some finite point. */
const STEEP: readonly OpName[] = [
  ...(["sqrt", "pow", "div", "hypot", "arctan2", "log", "log1p", "log1mexp", "logit", "xlogy", "xlog1py"] as const),
  ...(["arcsin", "arccos", "arccosh", "arctanh", "erfinv", "erfcinv", "ndtri"] as const),
  ...(["gamma", "gammaln", "digamma", "betaln", "gammainc", "gammaincc", "betainc"] as const),
];

function isSteep(node: Apply): boolean {
  const second = node.inputs[1];
  const value = second?.ndim === 0 && isConstant(second) ? Number(second.value.data[0]) : NaN;
  return isOp(node, "pow") || isOp(node, "div") ? !(value >= 1) : isAmong(node, STEEP);
}

/** Whether, on the way from `wrt` to `y`, a masked value may meet a slope that is not finite. */
export function masksSteepSlope(y: Variable, wrt: readonly Variable[]): boolean {
  const varying = new Set(wrt);
  const masked = new Set<Variable>();
  for (const node of toposort([y], builtBefore(wrt))) {
    if (!node.inputs.some((input) => varying.has(input))) continue;
    const within = allNodes([node]);
    const isMasked = node.inputs.some((input) => masked.has(input)) || within.some((each) => isAmong(each, MASKING));
    if (isMasked && within.some(isSteep)) return true;
    for (const output of node.outputs) {
      varying.add(output);
      if (isMasked) masked.add(output);
    }
  }
  return false;
}
