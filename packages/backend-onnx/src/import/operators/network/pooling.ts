import {
  elementCount,
  integerRange,
  isFloat,
  literal,
  type PoolParams,
  prim,
  range,
  size,
  type Variable,
} from "@tensorloom/ir/internal";
import { flag, int, ints, since } from "../../attributes.ts";
import { axesFrom, demandRank, meanKeeping, merged } from "../../helpers.ts";
import { fromOpset, type Operators, operator } from "../../operator.ts";
import {
  type Padding,
  padded,
  paddingOf,
  SLIDING_ATTRIBUTES,
  type SlidingAttributes,
  slidingOf,
} from "../../sliding.ts";

type PoolAttributes = SlidingAttributes & { readonly kernel_shape: readonly number[]; readonly ceil_mode: boolean };

interface Pool {
  readonly params: PoolParams;
  readonly padding: readonly Padding[];
  /** What `ceil_mode` adds after the padding, so that a last partial window fits. */
  readonly overhang: readonly Padding[];
}

function poolOf(x: Variable, attributes: PoolAttributes): Pool {
  const sliding = slidingOf(attributes.kernel_shape, attributes);
  const { strides, dilations, spans } = sliding;
  const padding = paddingOf(x, sliding, attributes);
  const overhang = padding.map(([before, after], i): Padding => {
    if (!attributes.ceil_mode) return [0, 0];
    const end = size.add(size.of(x, 2 + i), before);
    const slack = size.sub(size.add(end, after), spans[i]);
    // A window may not start in the padding at the end.
    const last = size.minimum(size.ceilDiv(slack, strides[i]), size.floorDiv(size.sub(end, 1), strides[i]));
    return [0, size.maximum(size.sub(size.mul(last, strides[i]), slack), 0)];
  });
  return { params: { window: attributes.kernel_shape, strides, dilations }, padding, overhang };
}

const framed = (x: Variable, { padding, overhang }: Pool, fill: Variable | number = 0): Variable =>
  padded(padded(x, padding, fill), overhang, fill);

/** The offset of each element of `x`, with the spatial axes in row-major or column-major order. */
function offsetsOf(x: Variable, columnMajor: boolean): Variable {
  const axes = columnMajor ? [0, 1, ...axesFrom(2, x).reverse()] : range(x.ndim);
  const shape = axes.map((axis) => size.of(x, axis));
  return prim.dimshuffle(prim.reshape(prim.iota(size.product(shape)), shape), axes);
}

const poolAttributes = (ceilSince: number, dilationsSince: number) => ({
  ...SLIDING_ATTRIBUTES,
  kernel_shape: ints(),
  ceil_mode: since(ceilSince, flag()),
  dilations: since(dilationsSince, ints(undefined)),
});

const maxPool = operator(
  1,
  { ...poolAttributes(10, 10), storage_order: since(8, flag()) },
  ([x], attributes, context) => {
    const pool = poolOf(x, attributes);
    const { dtype } = x.type;
    const input = framed(x, pool, literal(isFloat(dtype) ? -Infinity : integerRange(dtype)[0], dtype));
    const peaks = prim.maxPool(input, pool.params);
    if (context.outputCount < 2) return peaks;
    const windows = (y: Variable): Variable => merged(prim.unfold(y, pool.params.window, pool.params), x.ndim);
    const offsets = windows(framed(offsetsOf(x, attributes.storage_order), pool, -1));
    const values = windows(input);
    const isPeak = prim.or(prim.eq(values, prim.expandDims(peaks, [x.ndim])), prim.ne(values, values));
    const first = prim.expandDims(prim.argmax(prim.and(isPeak, prim.le(0, offsets)), x.ndim), [x.ndim]);
    return [peaks, prim.squeeze(prim.gather(offsets, first, x.ndim), [x.ndim])];
  },
);

const averagePool = operator(
  1,
  { ...poolAttributes(10, 19), count_include_pad: since(7, flag()) },
  ([x], attributes) => {
    const pool = poolOf(x, attributes);
    const input = framed(x, pool);
    const means = prim.avgPool(input, pool.params);
    if (input === x) return means;
    const ones = prim.full([1, 1, ...size.shapeOf(x).slice(2)], 1, x.type.dtype);
    const counted = padded(padded(ones, pool.padding, Number(attributes.count_include_pad)), pool.overhang);
    return prim.div(means, prim.avgPool(counted, pool.params));
  },
);

const norm = (x: Variable, p: number, sum: (powers: Variable) => Variable): Variable =>
  prim.pow(sum(prim.pow(prim.abs(x), p)), 1 / p);

function globally(x: Variable, reduce: prim.Reducer): Variable {
  demandRank(x, 2);
  return prim.expandDims(reduce(x, axesFrom(2, x)), axesFrom(2, x));
}

const maxUnpool = operator(
  [2, 3],
  { kernel_shape: ints(), pads: ints(undefined), strides: ints(undefined) },
  ([x, indices, requested], attributes, context) => {
    const { strides, spans, pads } = slidingOf(attributes.kernel_shape, attributes);
    demandRank(x, spans.length + 2, spans.length + 2);
    const spatial = spans.map((span, i) =>
      size.sub(size.add(size.mul(size.sub(size.of(x, 2 + i), 1), strides[i]), span), size.add(...pads[i])),
    );
    const shape = [size.of(x, 0), size.of(x, 1), ...spatial];
    const zeros = prim.full([size.product(shape)], 0, x.type.dtype);
    const y = prim.reshape(prim.scatter(zeros, merged(indices, 0), merged(x, 0), 0, "set"), shape);
    // As in ONNX's reference, the indices refer to the inferred shape, which is then padded.
    const lengths = requested ? context.sizes(prim.reshape(requested, [x.ndim])) : shape;
    return padded(
      y,
      lengths.map((length, axis) => [0, size.sub(length, shape[axis])]),
    );
  },
);

export const poolingOperators: Operators = {
  MaxPool: maxPool,
  AveragePool: averagePool,
  MaxUnpool: maxUnpool,
  LpPool: fromOpset(
    2,
    operator(1, { ...poolAttributes(18, 18), p: int(2) }, ([x], attributes) => {
      const pool = poolOf(x, attributes);
      const count = elementCount(pool.params.window);
      return norm(x, attributes.p, (powers) => prim.mul(prim.avgPool(framed(powers, pool), pool.params), count));
    }),
  ),
  GlobalMaxPool: operator(1, {}, ([x]) => globally(x, prim.max)),
  GlobalAveragePool: operator(1, {}, ([x]) => meanKeeping(x, axesFrom(2, x))),
  GlobalLpPool: fromOpset(
    2,
    operator(1, { p: int(2) }, ([x], { p }) => norm(x, p, (powers) => globally(powers, prim.sum))),
  ),
};
