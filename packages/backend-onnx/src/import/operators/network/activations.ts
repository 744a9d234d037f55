import { literal, prim, size, type Variable } from "@tensorloom/ir/internal";
import { float, int, since, until, word } from "../../attributes.ts";
import { axisIn, clip, merged, positionsAlong, scalarOf, square } from "../../helpers.ts";
import { type AnyOperator, arityFrom, fromOpset, type Operators, operator } from "../../operator.ts";
import { Unsupported } from "../../refusal.ts";
import { unary } from "../tensor/elementwise.ts";

const { add, div, gt, lt, mul, sub, where } = prim;

export const relu = (x: Variable): Variable => prim.maximum(x, 0);
export const softsign = (x: Variable): Variable => div(x, add(1, prim.abs(x)));
export const leakyRelu = (x: Variable, slope: Variable | number): Variable => where(lt(x, 0), mul(slope, x), x);
export const hardSigmoid = (x: Variable, alpha: number, beta: number): Variable => clip(add(mul(alpha, x), beta), 0, 1);

/** The exponential never sees a positive value, whose overflow would spoil the gradient. */
export function elu(x: Variable, alpha: number): Variable {
  const isPositive = gt(x, 0);
  return where(isPositive, x, mul(alpha, prim.expm1(where(isPositive, 0, x))));
}

function gelu(x: Variable, approximate: boolean): Variable {
  if (!approximate) return mul(x, prim.ndtr(x));
  const cubic = add(x, mul(0.044715, mul(x, square(x))));
  return mul(x, prim.sigmoid(mul(2 * Math.sqrt(2 / Math.PI), cubic)));
}

function hardmax(x: Variable, axis: number): Variable {
  return prim.cast(prim.eq(positionsAlong(x, axis), prim.expandDims(prim.argmax(x, axis), [axis])), x.type.dtype);
}

/** Before opset 13 these work on all the axes from `axis` on, taken as one. */
function alongAxis(build: (x: Variable, axis: number) => Variable): AnyOperator {
  return operator(1, { axis: int(undefined) }, ([x], { axis }, { opset }) => {
    if (opset >= 13) return build(x, axisIn(axis ?? -1, x.ndim));
    const first = axisIn(axis ?? 1, x.ndim);
    return prim.reshape(build(merged(x, first), first), size.shapeOf(x));
  });
}

const RANDOM_DROPOUT = "random dropout (training_mode with a ratio above 0)";

const dropout = operator(
  arityFrom(12, [1, 3], 1),
  { ratio: until(11, float(0.5)), seed: since(12, int(0)) },
  ([x, ratio = literal(0.5, "float32"), training], _, context) => {
    const mask = prim.full(size.shapeOf(x), 1, context.opset < 10 ? x.type.dtype : "bool");
    const isTraining = training ? context.known(training)?.[0] : 0;
    const rate = context.known(ratio)?.[0];
    if (isTraining === 0 || rate === 0) return [x, mask];
    if (isTraining && rate) throw new Unsupported(RANDOM_DROPOUT);
    const isIdentity = prim.or(prim.not(scalarOf(training)), prim.eq(scalarOf(ratio), 0));
    const failure = { error: "value", message: `${RANDOM_DROPOUT} is not supported` } as const;
    return [x, mask].map((output) => prim.check(output, isIdentity, failure));
  },
);

export const activationOperators: Operators = {
  Relu: unary(relu),
  Sigmoid: unary(prim.sigmoid),
  Softplus: unary(prim.softplus),
  Softsign: unary(softsign),
  Mish: unary((x) => mul(x, prim.tanh(prim.softplus(x)))),
  HardSwish: unary((x) => mul(x, hardSigmoid(x, 1 / 6, 0.5))),
  Swish: operator(1, { alpha: float(1) }, ([x], { alpha }) => mul(x, prim.sigmoid(mul(alpha, x)))),
  Gelu: operator(1, { approximate: word("none", "tanh") }, ([x], { approximate }) => gelu(x, approximate === "tanh")),
  Elu: operator(1, { alpha: float(1) }, ([x], { alpha }) => elu(x, alpha)),
  Celu: operator(1, { alpha: float(1) }, ([x], { alpha }) =>
    where(gt(x, 0), x, mul(alpha, prim.expm1(div(where(gt(x, 0), 0, x), alpha)))),
  ),
  Selu: fromOpset(
    6,
    operator(1, { alpha: float(1.6732631921768188), gamma: float(1.0507010221481323) }, ([x], { alpha, gamma }) =>
      mul(gamma, elu(x, alpha)),
    ),
  ),
  LeakyRelu: operator(1, { alpha: float(Math.fround(0.01)) }, ([x], { alpha }) => leakyRelu(x, alpha)),
  PRelu: fromOpset(
    7,
    operator(2, {}, ([x, slope]) => leakyRelu(x, slope)),
  ),
  ThresholdedRelu: operator(1, { alpha: float(1) }, ([x], { alpha }) => where(gt(x, alpha), x, 0)),
  HardSigmoid: operator(1, { alpha: float(Math.fround(0.2)), beta: float(0.5) }, ([x], { alpha, beta }) =>
    hardSigmoid(x, alpha, beta),
  ),
  Shrink: operator(1, { bias: float(0), lambd: float(0.5) }, ([given], { bias, lambd }) => {
    const x = prim.cast(given, given.type.dtype === "float32" ? "float32" : "float64");
    return prim.cast(where(lt(x, -lambd), add(x, bias), where(gt(x, lambd), sub(x, bias), 0)), given.type.dtype);
  }),
  Softmax: alongAxis(prim.softmax),
  LogSoftmax: alongAxis(prim.logSoftmax),
  Hardmax: alongAxis(hardmax),
  Dropout: fromOpset(7, dropout),
};
