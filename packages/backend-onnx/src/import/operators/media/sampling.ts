import { prim, range, type SizeLike, size, type Variable } from "@tensorloom/ir/internal";
import { flag, float, int, since, word } from "../../attributes.ts";
import { clip, demandRank, itemOf, merged, sizeAs, take } from "../../helpers.ts";
import { cubicTaps, linearTaps, type Tap, weightedSum } from "../../interpolation.ts";
import { type Operators, operator } from "../../operator.ts";
import { demand, Unsupported } from "../../refusal.ts";

const { add, div, mul, sub, where } = prim;

/** Mirrors a position back and forth until it lies between the bounds. */
function reflected(position: Variable, low: number, high: Variable): Variable {
  const width = sub(high, low);
  return where(prim.eq(width, 0), low, sub(high, prim.abs(sub(width, prim.mod(sub(position, low), mul(width, 2))))));
}

/** Each axis doubles the size of the graph, or quadruples it when cubic. */
const MOST_SAMPLED_AXES = 3;

const GRID_ATTRIBUTES = {
  align_corners: flag(),
  mode: word("linear", "bilinear", "nearest", "cubic", "bicubic"),
  padding_mode: word("zeros", "border", "reflection"),
};

const gridSample = operator(2, GRID_ATTRIBUTES, ([x, grid], { align_corners, mode, padding_mode }) => {
  demandRank(x, 3);
  demandRank(grid, x.ndim, x.ndim);
  const count = x.ndim - 2;
  if (count > MOST_SAMPLED_AXES) throw new Unsupported(`sampling ${count} spatial axes`);
  const points = prim.reshape(grid, [size.of(x, 0), 1, size.product(size.shapeOf(grid).slice(1, -1)), count]);
  const lengths = range(count).map((i) => sizeAs(size.of(x, 2 + i), grid.type.dtype));
  const inside = (position: Variable, length: Variable): Variable => {
    const margin = align_corners ? 0 : 0.5;
    const last = sub(length, 1);
    return clip(padding_mode === "reflection" ? reflected(position, -margin, add(last, margin)) : position, 0, last);
  };
  const taps = lengths.map((length, i): Tap[] => {
    // The grid lists the last axis first.
    const unit = div(add(itemOf(points, count - 1 - i, 3), 1), 2);
    const exact = align_corners ? mul(unit, sub(length, 1)) : sub(mul(unit, length), 0.5);
    if (mode.endsWith("cubic")) return cubicTaps(exact, -0.75);
    const position = padding_mode === "zeros" ? exact : inside(exact, length);
    return mode === "nearest"
      ? [{ at: prim.round(position), weight: add(prim.zerosLike(position), 1) }]
      : linearTaps(position);
  });
  const read = (corner: readonly Variable[]): Variable => {
    const safe = corner.map((at, i) => inside(at, lengths[i]));
    const offset = safe
      .map((at) => prim.cast(at, "int64"))
      .reduce((outer, own, i) => add(mul(outer, prim.sizeVariable(size.of(x, 2 + i))), own));
    const value = prim.gather(merged(x, 2), offset, 2);
    return padding_mode === "zeros" ? corner.reduce((y, at, i) => where(prim.eq(at, safe[i]), y, 0), value) : value;
  };
  const sample = (corner: readonly Variable[]): Variable =>
    corner.length === count ? read(corner) : weightedSum(taps[corner.length], (at) => sample([...corner, at]));
  return prim.reshape(sample([]), [...size.shapeOf(x).slice(0, 2), ...size.shapeOf(grid).slice(1, -1)]);
});

const ROI_ATTRIBUTES = {
  coordinate_transformation_mode: since(16, word("half_pixel", "output_half_pixel")),
  mode: word("avg"),
  output_height: int(1),
  output_width: int(1),
  sampling_ratio: int(0),
  spatial_scale: float(1),
};

/** Averaging bilinear samples is separable, so each region is a matrix on either side of its image. */
const roiAlign = operator(3, ROI_ATTRIBUTES, ([x, regions, images], settings, { opset }) => {
  demandRank(x, 4, 4);
  demandRank(regions, 2, 2);
  demand(settings.sampling_ratio >= 0, "sampling_ratio cannot be negative");
  const { dtype } = x.type;
  const isCentred = opset >= 16 && settings.coordinate_transformation_mode === "half_pixel";
  const counting = (count: SizeLike, after: number): Variable =>
    prim.expandDims(
      prim.cast(prim.iota(count), dtype),
      range(after).map((i) => i + 1),
    );
  // Axes: region, bin, sample, pixel.
  const averaging = (axis: number, bins: number): Variable => {
    const [start, end] = [3 - axis, 5 - axis].map((k) =>
      prim.expandDims(sub(mul(itemOf(regions, k, 1), settings.spatial_scale), isCentred ? 0.5 : 0), [1, 2, 3]),
    );
    const width = div(isCentred ? sub(end, start) : prim.maximum(sub(end, start), 1), bins);
    const samples = settings.sampling_ratio ? add(prim.zerosLike(width), settings.sampling_ratio) : prim.ceil(width);
    const most = settings.sampling_ratio || prim.cast(prim.max(prim.pad(merged(samples, 0), 0, 0, 1)), "int64");
    const sample = counting(most, 1);
    const length = sizeAs(size.of(x, axis), dtype);
    const position = add(start, mul(width, add(counting(bins, 2), div(add(sample, 0.5), samples))));
    const counts = prim.and(prim.lt(sample, samples), prim.eq(clip(position, -1, length), position));
    const distance = prim.abs(sub(clip(position, 0, sub(length, 1)), counting(size.of(x, axis), 0)));
    const shares = where(counts, div(prim.maximum(sub(1, distance), 0), samples), 0);
    return prim.expandDims(prim.sum(shares, [2]), [1]);
  };
  const rows = prim.matmul(averaging(2, settings.output_height), take(x, images, 0));
  return prim.matmul(rows, prim.matrixTranspose(averaging(3, settings.output_width)));
});

export const samplingOperators: Operators = { GridSample: gridSample, RoiAlign: roiAlign };
