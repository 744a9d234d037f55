// Direct convolution. An element of a patch lies at the offset of its place plus that of its tap, so two short tables
// stand for the matrix of patches.
import {
  type ConvParams,
  type DType,
  elementCount,
  isBigInteger,
  isFloat,
  type KernelTable,
  NDArray,
  type Shape,
  stridesOf,
} from "@tensorloom/ir/internal";
import { cast } from "./elementwise/index.ts";
import { offsetsOf, pick, reshaped, slidingOffsets } from "./strides.ts";

/** A dtype's arithmetic, in storage wide enough that a sum is rounded only at the end. */
interface Arithmetic<Cells = never> {
  readonly dtype: DType;
  /** Adds to `totals[at]` the inner product of `row` from `start` with `image` at `corner` plus each offset. */
  gather(
    totals: Cells,
    at: number,
    row: Cells,
    start: number,
    image: Cells,
    corner: number,
    offsets: Uint32Array,
  ): void;
  /** The adjoint: adds `factors[at]` times `row` from `start` to `image` at `corner` plus each offset. */
  spread(
    factors: Cells,
    at: number,
    row: Cells,
    start: number,
    image: Cells,
    corner: number,
    offsets: Uint32Array,
  ): void;
}

const FLOATS: Arithmetic<Float64Array> = {
  dtype: "float64",
  gather(totals, at, row, start, image, corner, offsets) {
    let total = 0;
    for (let k = 0; k < offsets.length; k++) total += row[start + k] * image[corner + offsets[k]];
    totals[at] += total;
  },
  spread(factors, at, row, start, image, corner, offsets) {
    const factor = factors[at];
    for (let k = 0; k < offsets.length; k++) image[corner + offsets[k]] += factor * row[start + k];
  },
};

const INTEGERS: Arithmetic<Int32Array> = {
  dtype: "int32",
  gather(totals, at, row, start, image, corner, offsets) {
    for (let k = 0; k < offsets.length; k++) totals[at] += Math.imul(row[start + k], image[corner + offsets[k]]);
  },
  spread(factors, at, row, start, image, corner, offsets) {
    for (let k = 0; k < offsets.length; k++) image[corner + offsets[k]] += Math.imul(factors[at], row[start + k]);
  },
};

const BIG_INTEGERS: Arithmetic<BigInt64Array> = {
  dtype: "int64",
  gather(totals, at, row, start, image, corner, offsets) {
    for (let k = 0; k < offsets.length; k++) totals[at] += row[start + k] * image[corner + offsets[k]];
  },
  spread(factors, at, row, start, image, corner, offsets) {
    for (let k = 0; k < offsets.length; k++) image[corner + offsets[k]] += factors[at] * row[start + k];
  },
};

const arithmeticOf = ({ dtype }: NDArray): Arithmetic =>
  isFloat(dtype) ? FLOATS : isBigInteger(dtype) ? BIG_INTEGERS : INTEGERS;

const converted = (x: NDArray, dtype: DType): NDArray => (x.dtype === dtype ? x : cast(x, dtype));

/** Where the operands of one convolution meet. The input is taken with its padding, as a frame. */
class Geometry {
  readonly #input: Shape;
  readonly #output: Shape;
  readonly #channelsPerGroup: number;
  readonly #params: ConvParams;
  readonly frame: Shape;
  /** Within a frame, the corner of each patch. */
  readonly places: Uint32Array;
  /** From a corner, each element of the patch, over the channels of a group. */
  readonly taps: Uint32Array;

  constructor(input: Shape, filters: Shape, output: Shape, params: ConvParams) {
    const { padBefore, padAfter, strides, dilations } = params;
    this.#input = input;
    this.#output = output;
    this.#channelsPerGroup = filters[1];
    this.#params = params;
    this.frame = input.map((length, axis) => (axis < 2 ? length : length + padBefore[axis - 2] + padAfter[axis - 2]));
    this.places = slidingOffsets(this.frame, output.slice(2), strides);
    this.taps = slidingOffsets(this.frame, filters.slice(1), [1, ...dilations]);
  }

  /** Visits each filter for each example, with where its weights, its input channels and its outputs start. */
  forEachPlane(visit: (weights: number, channels: number, outputs: number) => void): void {
    const [examples, filters] = this.#output;
    const [perExample, perChannel] = stridesOf(this.frame);
    for (let example = 0; example < examples; example++) {
      for (let filter = 0; filter < filters; filter++) {
        const group = Math.floor((filter * this.#params.groups) / filters);
        const channels = example * perExample + group * this.#channelsPerGroup * perChannel;
        visit(filter * this.taps.length, channels, (example * filters + filter) * this.places.length);
      }
    }
  }

  /** The input within its padding of zeros. */
  framed(input: NDArray): NDArray {
    if (input.size === elementCount(this.frame)) return input;
    const result = NDArray.zeros(input.dtype, this.frame);
    const inside = this.#inside();
    for (let i = 0; i < inside.length; i++) result.data[inside[i]] = input.data[i];
    return result;
  }

  /** The adjoint of `framed`. */
  cropped(frame: NDArray): NDArray {
    return frame.size === elementCount(this.#input)
      ? reshaped(frame, this.#input)
      : pick(frame, this.#input, this.#inside());
  }

  #inside(): Uint32Array {
    const strides = stridesOf(this.frame);
    const start = this.#params.padBefore.reduce((offset, before, i) => offset + before * strides[2 + i], 0);
    return offsetsOf(this.#input, strides, start);
  }
}

const cellsOf = (...arrays: NDArray[]): never[] => arrays.map(({ data }) => data as never);

export const convolutionKernels = {
  conv([x, w], params, [shape]) {
    const { dtype, gather } = arithmeticOf(x);
    const geometry = new Geometry(x.shape, w.shape, shape, params);
    const { places, taps } = geometry;
    const result = NDArray.zeros(dtype, shape);
    const [image, filters, totals] = cellsOf(geometry.framed(converted(x, dtype)), converted(w, dtype), result);
    geometry.forEachPlane((weights, channels, outputs) => {
      for (let i = 0; i < places.length; i++)
        gather(totals, outputs + i, filters, weights, image, channels + places[i], taps);
    });
    return [converted(result, x.dtype)];
  },

  convInputGrad([g, w], params, [shape]) {
    const { dtype, spread } = arithmeticOf(g);
    const geometry = new Geometry(shape, w.shape, g.shape, params);
    const { places, taps } = geometry;
    const frame = NDArray.zeros(dtype, geometry.frame);
    const [image, filters, factors] = cellsOf(frame, converted(w, dtype), converted(g, dtype));
    geometry.forEachPlane((weights, channels, outputs) => {
      for (let i = 0; i < places.length; i++)
        spread(factors, outputs + i, filters, weights, image, channels + places[i], taps);
    });
    return [converted(geometry.cropped(frame), g.dtype)];
  },

  convFilterGrad([x, g], params, [shape]) {
    const { dtype, gather } = arithmeticOf(x);
    const geometry = new Geometry(x.shape, shape, g.shape, params);
    const { places, taps } = geometry;
    const result = NDArray.zeros(dtype, shape);
    const [image, factors, totals] = cellsOf(geometry.framed(converted(x, dtype)), converted(g, dtype), result);
    geometry.forEachPlane((weights, channels, outputs) => {
      for (let k = 0; k < taps.length; k++)
        gather(totals, weights + k, factors, outputs, image, channels + taps[k], places);
    });
    return [converted(result, x.dtype)];
  },
} satisfies KernelTable;
