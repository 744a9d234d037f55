import {
  type AxesParams,
  type AxisParams,
  type CumulativeParams,
  type DType,
  elementCount,
  isBigInteger,
  type KernelTable,
  NDArray,
  type Perform,
  range,
  type Shape,
  type TypedArray,
} from "@tensorloom/ir/internal";
import { type Cell, type Combine, type Combiner, combiner } from "./combiners.ts";
import { axesLast, transposed } from "./strides.ts";

/** A new array with one element for each lane of `x` along `axes`. */
function perLane(
  x: NDArray,
  axes: readonly number[],
  dtype: DType,
  shape: Shape,
  of: (lane: TypedArray) => Cell,
): NDArray[] {
  const { data } = transposed(x, axesLast(x.ndim, axes));
  const length = elementCount(axes.map((axis) => x.shape[axis]));
  const result = NDArray.zeros(dtype, shape);
  for (let i = 0; i < result.data.length; i++) result.data[i] = of(data.subarray(i * length, (i + 1) * length));
  return [result];
}

/** A new array of the shape of `x`, filled one lane along `axis` at a time. */
function laneByLane(
  x: NDArray,
  axis: number,
  dtype: DType,
  fill: (lane: TypedArray, target: TypedArray) => void,
): NDArray[] {
  const order = axesLast(x.ndim, [axis]);
  const source = transposed(x, order);
  const result = NDArray.zeros(dtype, source.shape);
  for (let start = 0, length = x.shape[axis]; start < source.data.length; start += length) {
    fill(source.data.subarray(start, start + length), result.data.subarray(start, start + length));
  }
  const back = range(x.ndim).map((own) => order.indexOf(own));
  return [transposed(result, back)];
}

const PAIRWISE_BLOCK = 32;

/** Combines halves, so that a sum's rounding error grows with the logarithm of its length. */
function pairwise(lane: TypedArray, start: number, end: number, combine: Combine): Cell {
  if (end - start > PAIRWISE_BLOCK) {
    const middle = Math.floor((start + end) / 2);
    return combine(pairwise(lane, start, middle, combine), pairwise(lane, middle, end, combine));
  }
  let total = lane[start];
  for (let i = start + 1; i < end; i++) total = combine(total, lane[i]);
  return total;
}

function reduce(name: Combiner, whenEmpty = 0): Perform<AxesParams> {
  return ([x], { axes }, [shape]) => {
    const combine = combiner(name, x.dtype);
    const empty = isBigInteger(x.dtype) ? BigInt(whenEmpty) : whenEmpty;
    return perLane(x, axes, x.dtype, shape, (lane) => (lane.length ? pairwise(lane, 0, lane.length, combine) : empty));
  };
}

function position(beats: (a: Cell, b: Cell) => boolean): Perform<AxisParams> {
  return ([x], { axis }, [shape]) =>
    perLane(x, [axis], "int64", shape, (lane) => {
      let best = 0;
      for (let i = 1; i < lane.length && !Number.isNaN(lane[best]); i++) {
        if (beats(lane[i], lane[best]) || Number.isNaN(lane[i])) best = i;
      }
      return BigInt(best);
    });
}

function accumulate(name: Combiner): Perform<CumulativeParams> {
  return ([x], { axis, reverse }) => {
    const combine = combiner(name, x.dtype);
    return laneByLane(x, axis, x.dtype, (lane, target) => {
      let total: Cell = 0;
      for (let step = 0; step < lane.length; step++) {
        const i = reverse ? lane.length - 1 - step : step;
        total = step === 0 ? lane[i] : combine(total, lane[i]);
        target[i] = total;
      }
    });
  };
}

function ascending(a: Cell, b: Cell): number {
  return a < b ? -1 : a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

const sum = reduce("add");

export const reductionKernels = {
  sum,
  prod: reduce("mul", 1),
  max: reduce("maximum"),
  min: reduce("minimum"),
  all: reduce("and", 1),
  any: reduce("or"),
  argmax: position((a, b) => a > b),
  argmin: position((a, b) => a < b),
  cumsum: accumulate("add"),
  cumprod: accumulate("mul"),

  sumTo([x], _, [shape]) {
    const lead = x.ndim - shape.length;
    const axes = range(x.ndim).filter((axis) => axis < lead || shape[axis - lead] !== x.shape[axis]);
    return axes.length ? sum([x], { axes }, [shape]) : [x];
  },

  argsort: ([x], { axis }) =>
    laneByLane(x, axis, "int64", (lane, target) => {
      const order = range(lane.length).sort((i, j) => ascending(lane[i], lane[j]));
      for (const [i, index] of order.entries()) target[i] = BigInt(index);
    }),
} satisfies KernelTable;
