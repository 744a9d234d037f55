import { type DType, prim, range, size, type Variable } from "@tensorloom/ir/internal";
import { choice, elementType, flag, float, int, ints, since, until } from "../../attributes.ts";
import { ascending, axesFrom, axesIn, axisIn, demandRank, meanKeeping, square } from "../../helpers.ts";
import { fromOpset, type Operators, operator } from "../../operator.ts";
import { demand, Unsupported } from "../../refusal.ts";

const { add, div, mul, sqrt, sub } = prim;

const epsilon = float(Math.fround(1e-5));

function moments(x: Variable, axes: readonly number[]): [mean: Variable, variance: Variable] {
  const mean = meanKeeping(x, axes);
  return [mean, meanKeeping(square(sub(x, mean)), axes)];
}

function standardized(x: Variable, [mean, variance]: readonly Variable[], offset: number): Variable {
  return div(sub(x, mean), sqrt(add(variance, offset)));
}

/** Lays per-channel parameters along the channel axis of `x`, in its dtype. */
function perChannel(x: Variable, ...parameters: Variable[]): Variable[] {
  const lay = (p: Variable): Variable => prim.expandDims(p, [0, ...range(x.ndim).slice(1 + p.ndim)]);
  return parameters.map((parameter) => prim.cast(lay(parameter), x.type.dtype));
}

function affine(x: Variable, scale: Variable, bias: Variable): Variable {
  const [factor, offset] = perChannel(x, scale, bias);
  return add(mul(x, factor), offset);
}

/** `stash_type` is the least precision to compute in; float64 is never narrowed to it. */
const stashed = (x: Variable, dtype: DType): Variable => (x.type.dtype === "float64" ? x : prim.cast(x, dtype));

const batchNormalization = operator(
  5,
  { epsilon, momentum: float(Math.fround(0.9)), spatial: until(8, flag(true)), training_mode: since(14, flag()) },
  ([x, scale, bias, ...running], { epsilon, momentum, training_mode }, { opset, outputCount }) => {
    demandRank(x, 2);
    if (opset < 14 && outputCount > 1) throw new Unsupported("training before opset 14");
    if (!training_mode) return affine(standardized(x, perChannel(x, ...running), epsilon), scale, bias);
    const axes = range(x.ndim).toSpliced(1, 1);
    const current = moments(x, axes);
    const blend = (old: Variable, i: number): Variable =>
      add(mul(old, momentum), mul(prim.cast(prim.squeeze(current[i], axes), old.type.dtype), 1 - momentum));
    return [affine(standardized(x, current, epsilon), scale, bias), ...running.map(blend)];
  },
);

const layerNormalization = operator(
  [2, 3],
  { axis: int(-1), epsilon, stash_type: elementType("float32") },
  ([x, scale, bias], { axis, epsilon, stash_type }) => {
    const wide = stashed(x, stash_type);
    const [mean, variance] = moments(wide, axesFrom(axisIn(axis, x.ndim), x));
    const inverse = div(1, sqrt(add(variance, epsilon)));
    const scaled = mul(prim.cast(mul(sub(wide, mean), inverse), x.type.dtype), scale);
    return [bias ? add(scaled, bias) : scaled, prim.cast(mean, stash_type), prim.cast(inverse, stash_type)];
  },
);

/** The scale and the bias were per group at first, and have been per channel since opset 21. */
const groupNormalization = operator(
  3,
  { epsilon, num_groups: int(), stash_type: since(21, elementType("float32")) },
  ([x, scale, bias], { epsilon, num_groups, stash_type }, { opset }) => {
    demandRank(x, 2);
    demand(num_groups > 0, "num_groups must be positive");
    const shape = size.shapeOf(x);
    const grouped = prim.reshape(
      stashed(x, stash_type),
      shape.toSpliced(1, 1, num_groups, size.floorDiv(shape[1], num_groups)),
    );
    const y = prim.cast(standardized(grouped, moments(grouped, axesFrom(2, grouped)), epsilon), x.type.dtype);
    return opset < 21 ? prim.reshape(affine(y, scale, bias), shape) : affine(prim.reshape(y, shape), scale, bias);
  },
);

export const normalizationOperators: Operators = {
  BatchNormalization: fromOpset(7, batchNormalization),
  LayerNormalization: layerNormalization,
  GroupNormalization: groupNormalization,

  InstanceNormalization: operator(3, { epsilon }, ([x, scale, bias], { epsilon }) => {
    demandRank(x, 3);
    return affine(standardized(x, moments(x, axesFrom(2, x)), epsilon), scale, bias);
  }),

  RMSNormalization: operator(
    2,
    { axis: int(-1), epsilon, stash_type: elementType("float32") },
    ([x, scale], settings) => {
      const wide = stashed(x, settings.stash_type);
      const meanSquare = meanKeeping(square(wide), axesFrom(axisIn(settings.axis, x.ndim), x));
      return mul(prim.cast(div(wide, sqrt(add(meanSquare, settings.epsilon))), scale.type.dtype), scale);
    },
  ),

  MeanVarianceNormalization: operator(1, { axes: ints([0, 2, 3]) }, ([x], { axes }) => {
    const [mean, variance] = moments(x, ascending(axesIn(axes, x.ndim)));
    return div(sub(x, mean), add(sqrt(variance), 1e-9));
  }),

  LpNormalization: operator(1, { axis: int(-1), p: choice(2, 1) }, ([x], { axis, p }) => {
    const axes = [axisIn(axis, x.ndim)];
    const total = prim.expandDims(prim.sum(p === 1 ? prim.abs(x) : square(x), axes), axes);
    const divisor = prim.where(prim.eq(total, 0), 1, total);
    return div(x, p === 1 ? divisor : sqrt(divisor));
  }),

  LRN: operator(
    1,
    { alpha: float(Math.fround(1e-4)), beta: float(0.75), bias: float(1), size: int() },
    ([x], settings) => {
      demandRank(x, 2);
      const { alpha, beta, bias, size: width } = settings;
      const last = x.ndim - 1;
      const squares = prim.pad(
        prim.moveAxis(square(x), 1, last),
        last,
        Math.floor((width - 1) / 2),
        Math.floor(width / 2),
      );
      const means = prim.moveAxis(prim.avgPool(squares, { window: [width], strides: [1], dilations: [1] }), last, 1);
      return div(x, prim.pow(add(bias, mul(alpha, means)), beta));
    },
  ),
};
