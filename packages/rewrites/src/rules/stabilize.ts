import { isFloat, NEW_AXIS, ownerIf, prim, range, sameShape, size, type Variable } from "@tensorloom/ir/internal";
import { same, viewOf } from "../inspect.ts";
import { type PatternResult, patternRule } from "../pattern.ts";
import type { Rule } from "../rule.ts";

const rule = (name: string, pattern: string, result: PatternResult): Rule =>
  patternRule(name, pattern, result, {
    phase: "stabilize",
    tags: ["fast_compile"],
    throughViews: true,
    when: (_, root) => isFloat(root.type.dtype),
  });

function negates(x: Variable, y: Variable): boolean {
  const difference = ownerIf(x, "sub")?.inputs;
  const reversed = ownerIf(y, "sub")?.inputs;
  if (difference && reversed) return same(difference[0], reversed[1]) && same(difference[1], reversed[0]);
  return ownerIf(x, "neg")?.inputs[0] === y;
}

/** `x` and the axes, if `total` is `sum(exp(x), axes)`. */
function asSumOfExp(total: Variable): { x: Variable; axes: readonly number[] } | undefined {
  const sum = ownerIf(total, "sum");
  const view = sum && viewOf(sum.inputs[0]);
  const exp = view && ownerIf(view.source, "exp");
  return exp && { x: view.of(exp.inputs[0]), axes: sum.op.params.axes };
}

/** `log(total)`, if that is a view of a sum of exponentials. */
function logsumexpOf(total: Variable): Variable | undefined {
  const view = viewOf(total);
  const found = asSumOfExp(view.source);
  return found && view.of(found.axes.reduceRight(prim.logsumexp, found.x));
}

function softmaxOver(x: Variable, axes: readonly number[]): Variable {
  if (axes.length === 1) return prim.softmax(x, axes[0]);
  const order = [...range(x.ndim).filter((axis) => !axes.includes(axis)), ...axes];
  const shape = order.map((axis) => size.of(x, axis));
  const rows = prim.reshape(prim.dimshuffle(x, order), [
    ...shape.slice(0, -axes.length),
    size.product(shape.slice(-axes.length)),
  ]);
  const back = range(x.ndim).map((axis) => order.indexOf(axis));
  return prim.dimshuffle(prim.reshape(prim.softmax(rows, rows.ndim - 1), shape), back);
}

/** Beside an Infinity the naive form has zeros, which are right. The softmax op would have NaN there. */
function belowInfinity(x: Variable): Variable {
  const greatest = x.type.dtype === "float32" ? 2 ** 128 - 2 ** 104 : Number.MAX_VALUE;
  return prim.where(prim.eq(x, Infinity), greatest, x);
}

/** `exp(x) / total` as a softmax, if `total` sums those exponentials and broadcasts back along the summed axes. */
function softmaxOf(x: Variable, total: Variable): Variable | undefined {
  const shuffle = ownerIf(total, "dimshuffle");
  const sum = ownerIf(shuffle?.inputs[0] ?? total, "sum");
  if (!sum || ownerIf(sum.inputs[0], "exp")?.inputs[0] !== x || total.ndim > x.ndim) return undefined;
  const { axes } = sum.op.params;
  const actual = [...range(x.ndim - total.ndim).fill(NEW_AXIS), ...(shuffle?.op.params.axes ?? range(total.ndim))];
  let next = 0;
  const wanted = range(x.ndim).map((axis) => (axes.includes(axis) ? NEW_AXIS : next++));
  return axes.length && sameShape(actual, wanted) ? softmaxOver(belowInfinity(x), axes) : undefined;
}

/** Operands are rewritten first, so `log(1 - sigmoid(x))` is met as `log(sigmoid(-x))`. */
export const stabilizingRules = (): Rule[] => [
  rule("log1p", "log(1 + x)", "log1p(x)"),
  rule("log1pOfDifference", "log(1 - x)", "log1p(-x)"),
  rule("expm1", "exp(x) - 1", "expm1(x)"),
  rule("expm1OfSum", "exp(x) + -1", "expm1(x)"),
  rule("negatedExpm1", "1 - exp(x)", "-expm1(x)"),
  rule("logOfExp", "log(exp(x))", "x"),
  rule("log1pOfExpm1", "log1p(expm1(x))", "x"),
  rule("softplus", "log1p(exp(x))", "softplus(x)"),
  rule("log1mexp", "log(-expm1(x))", "log1mexp(x)"),
  rule("log1mexpOfLog1p", "log1p(-exp(x))", "log1mexp(x)"),
  rule("logaddexp", "log(exp(x) + exp(y))", "logaddexp(x, y)"),

  rule("sigmoid", "1 / (1 + exp(x))", "sigmoid(-x)"),
  rule("sigmoidOfPower", "(1 + exp(x)) ** -1", "sigmoid(-x)"),
  rule("sigmoidOfOdds", "exp(x) / (1 + exp(x))", "sigmoid(x)"),
  rule("scaledSigmoidOfOdds", "a * exp(x) / (1 + exp(x))", "a * sigmoid(x)"),
  rule("scaledSigmoid", "a / (1 + exp(x))", "a * sigmoid(-x)"),
  rule("sigmoidOfTwoOdds", "exp(x) / (exp(x) + exp(y))", "sigmoid(x - y)"),
  rule("oddsTimesSigmoid", "exp(x) * sigmoid(y)", ({ x, y }) => (negates(x, y) || negates(y, x)) && prim.sigmoid(x)),
  rule("oneMinusSigmoid", "1 - sigmoid(x)", "sigmoid(-x)"),
  rule("sigmoidMinusOne", "sigmoid(x) - 1", "-sigmoid(-x)"),
  rule("logSigmoid", "log(sigmoid(x))", "-softplus(-x)"),
  rule("log1pOfNegatedSigmoid", "log1p(-sigmoid(x))", "-softplus(x)"),

  rule("softmax", "exp(x) / total", ({ x, total }) => softmaxOf(x, total)),
  rule("logSoftmax", "log(p)", ({ p }) => {
    const view = viewOf(p);
    const softmax = ownerIf(view.source, "softmax");
    return softmax && view.of(prim.logSoftmax(softmax.inputs[0], softmax.op.params.axis));
  }),
  rule("logsumexp", "log(total)", ({ total }) => logsumexpOf(total)),
  rule("logMeanExp", "log(total / n)", ({ total, n }) => {
    const logTotal = n.ndim === 0 && logsumexpOf(total);
    return logTotal && prim.sub(logTotal, prim.log(n));
  }),

  rule("logAbsDet", "log(abs(det(a)))", ({ a }) => prim.slogdet(a)[1]),
  rule("logDet", "log(det(a))", ({ a }) => {
    const [sign, logarithm] = prim.slogdet(a);
    return prim.where(prim.lt(sign, 0), NaN, logarithm);
  }),
];
