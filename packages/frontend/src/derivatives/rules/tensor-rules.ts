import {
  elementCount,
  NEW_AXIS,
  type PoolParams,
  prim,
  range,
  size,
  type Variable,
  withSize,
} from "@tensorloom/ir/internal";
import { linear, pullback, type RuleTable } from "./rule.ts";

const { broadcast, cast, div, eq, exp, expandDims, mul, sub, sum, sumTo, where } = prim;
const { shapeOf } = size;

const keptSum = (x: Variable, axes: readonly number[]): Variable => expandDims(sum(x, axes), axes);

/** Tied extremes share equally. */
const extreme = pullback<{ axes: readonly number[] }>((g, [x], { axes }, z) => [
  () => {
    const hit = eq(x, expandDims(z, axes));
    const ties = prim.maximum(keptSum(cast(hit, x.type.dtype), axes), 1);
    return where(hit, div(expandDims(g, axes), ties), 0);
  },
]);

/** Of the values written to one place only the last is seen, so only it has a gradient. */
function survivingValues(g: Variable, indices: Variable, values: Variable, axis: number): Variable {
  const others = range(g.ndim).filter((other) => other !== axis);
  const turn = broadcast(expandDims(prim.iota(size.of(values, axis)), others), shapeOf(indices));
  const blank = prim.full(withSize(shapeOf(indices), axis, size.of(g, axis)), -1, "int64");
  const lastTurn = prim.gather(prim.scatter(blank, indices, turn, axis, "set"), indices, axis);
  return where(eq(turn, lastTurn), prim.gather(g, indices, axis), 0);
}

/** Up to this many windows over one element, their patches are about as small as the input, and faster to fold. */
const FEW_OVERLAPS = 9;

/** The adjoint of `avgPool`: each element of `x` gets an equal share of `g` from every window that it is in. */
function sharesOfWindows(g: Variable, x: Variable, { window, strides, dilations }: PoolParams): Variable {
  const lead = x.ndim - window.length;
  const spatial = shapeOf(x).slice(lead);
  const shares = div(g, elementCount(window));
  if (elementCount(window) <= FEW_OVERLAPS * elementCount(strides)) {
    const windowAxes = window.map((_, i) => x.ndim + i);
    const patches = broadcast(expandDims(shares, windowAxes), [...shapeOf(g), ...window]);
    return prim.fold(patches, spatial, { strides, dilations });
  }
  const planes = prim.reshape(shares, [size.product(shapeOf(g).slice(0, lead)), 1, ...shapeOf(g).slice(lead)]);
  const none = window.map(() => 0);
  const params = { strides, dilations, padBefore: none, padAfter: none, groups: 1 };
  const ones = prim.full([1, 1, ...window], 1, x.type.dtype);
  return prim.reshape(prim.convInputGrad(planes, ones, spatial, params), shapeOf(x));
}

export const tensorRules = {
  identity: linear((g) => [() => g]),
  check: linear((g) => [() => g]),
  assertShape: linear((g) => [() => g]),
  reshape: linear((g, [x]) => [() => prim.reshape(g, shapeOf(x))]),
  broadcast: linear((g, [x]) => [() => sumTo(g, shapeOf(x))]),
  sumTo: linear((g, [x]) => [() => broadcast(g, shapeOf(x))]),
  // An axis that was dropped is not found, and -1 asks for a new one.
  dimshuffle: linear((g, [x], { axes }) => [
    () =>
      prim.dimshuffle(
        g,
        range(x.ndim).map((axis) => (axes.includes(axis) ? axes.indexOf(axis) : NEW_AXIS)),
      ),
  ]),
  concat: linear((g, parts, { axis }) => {
    let end: size.Extent = 0;
    return parts.map((part) => {
      const start = end;
      end = size.add(start, size.of(part, axis));
      return () => prim.window(g, axis, start, size.of(part, axis));
    });
  }),

  window: linear((g, [x, start], { axis, step }) => [
    () => prim.putWindow(prim.zerosLike(x), g, axis, start, step, "add"),
  ]),
  putWindow: linear((g, [, values, start], { axis, step, mode }) => [
    () => (mode === "add" ? g : prim.putWindow(g, prim.zerosLike(values), axis, start, step)),
    () => prim.window(g, axis, start, size.of(values, axis), step),
  ]),
  gather: linear((g, [x, indices], { axis }) => [
    () => {
      const blank = prim.full(withSize(shapeOf(g), axis, size.of(x, axis)), 0, x.type.dtype);
      return sumTo(prim.scatter(blank, indices, g, axis, "add"), shapeOf(x));
    },
  ]),
  scatter: linear((g, [, indices, values], { axis, mode }) => [
    () => (mode === "add" ? g : prim.scatter(g, indices, prim.zerosLike(values), axis, "set")),
    undefined,
    () => (mode === "add" ? prim.gather(g, indices, axis) : survivingValues(g, indices, values, axis)),
  ]),
  unfold: linear((g, [x, ...window], params) => [() => prim.fold(g, shapeOf(x).slice(-window.length), params)]),
  fold: linear((g, [patches, ...sizes], params) => [
    () => prim.unfold(g, shapeOf(patches).slice(-sizes.length), params),
  ]),
  slice: "decompose",
  sort: "decompose",

  sum: linear((g, [x], { axes }) => [() => broadcast(expandDims(g, axes), shapeOf(x))]),
  max: extreme,
  min: extreme,
  cumsum: linear((g, _, { axis, reverse }) => [() => prim.cumsum(g, axis, !reverse)]),

  softmax: pullback((g, _, { axis }, z) => [() => mul(z, sub(g, keptSum(mul(g, z), [axis])))]),
  logSoftmax: pullback((g, _, { axis }, z) => [() => sub(g, mul(exp(z), keptSum(g, [axis])))]),
  logsumexp: pullback((g, [x], { axis }) => [() => mul(expandDims(g, [axis]), prim.softmax(x, axis))]),

  maxPool: pullback((g, [x], params, z) => [() => prim.maxPoolGrad(x, z, g, params)]),
  maxPoolGrad: "decompose",
  avgPool: linear((g, [x], params) => [() => sharesOfWindows(g, x, params)]),
} satisfies RuleTable;
