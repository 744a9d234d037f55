import { type ConvParams, isFloat, NEW_AXIS, range } from "@tensorloom/ir/internal";
import type { BlockBuilder } from "../plan/block-builder.ts";
import { add, and, ceilDiv, le, maximum, mul, product, type Size, sub } from "../sizes/index.ts";
import { broadcast, flipped, literalView, shuffled, type View, windowed } from "../steps/index.ts";
import {
  axesFrom,
  correlate,
  filterGradient,
  grouped,
  isWorthPacking,
  newAxes,
  settled,
  sweepOf,
} from "./correlation.ts";
import type { Rule, Rules, Site } from "./rule.ts";

const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));

/**
 * Along an axis with a stride, the filter's taps fall into classes, each of which reaches
 * its own evenly spaced positions. Each combination of classes is a correlation, at stride 1, with those taps flipped.
 */
function byCorrelations(site: Site<ConvParams>, g: View, w: View): View {
  const { block, dtype, shape, params } = site;
  const rank = shape.length - 2;
  const swapped = shuffled(grouped(site, w, 0, params.groups), [0, 2, 1, ...axesFrom(3, rank)]);
  const periods = params.strides.map((stride, i) => stride / greatestDivisor(stride, params.dilations[i]));
  const dilations = params.dilations.map((dilation, i) => (dilation * periods[i]) / params.strides[i]);
  const classes = periods.reduce<number[][]>(
    (all, period) => all.flatMap((head) => range(period).map((tap) => [...head, tap])),
    [[]],
  );
  const result = params.strides.some((stride) => stride > 1) ? block.zeros(dtype, shape) : undefined;

  for (const firstTaps of classes) {
    const counts = firstTaps.map((tap, i) => maximum(ceilDiv(sub(w.shape[2 + i], tap), periods[i]), Number(tap === 0)));
    if (!settled(site, and(...counts.map((count) => le(1, count))), true)) continue;
    let filters = swapped;
    let target = result ?? literalView(dtype, 0, shape);
    const padBefore = firstTaps.map((tap, i) => {
      const stride = params.strides[i];
      // The class's first tap, at the first place, meets this position of the input.
      const met = tap * params.dilations[i] - params.padBefore[i];
      const skipped = Math.ceil(-met / stride);
      const start = met + skipped * stride;
      filters = flipped(windowed(filters, 3 + i, tap, counts[i], periods[i]), 3 + i);
      target = windowed(target, 2 + i, start, maximum(ceilDiv(sub(shape[2 + i], start), stride), 0), stride);
      return sub(mul(sub(counts[i], 1), dilations[i]), skipped);
    });
    if (target.shape.includes(0)) continue;
    const isPadded = padBefore.some(
      (amount, i) => amount !== 0 || counts[i] !== 1 || target.shape[2 + i] !== g.shape[2 + i],
    );
    const sweep = { strides: periods.map(() => 1), dilations, padBefore, isPadded, groups: params.groups };
    const part = correlate(site, g, filters, target.shape, sweep);
    if (!result) return part;
    block.write(target, part);
  }
  return result as View;
}

/** Adds a copy of the filters, scaled, from each element of `g`. It is slow, but multiplies by no padding. */
function bySpreading(site: Site<ConvParams>, g: View, w: View): View {
  const { block, dtype, shape, params } = site;
  const { strides, dilations, padBefore, padAfter, groups } = params;
  const rank = shape.length - 2;
  const spatial = axesFrom(3, rank);
  const padded = shape.map((size, axis) => (axis < 2 ? size : add(size, padBefore[axis - 2] + padAfter[axis - 2])));
  const result = block.zeros(dtype, padded);
  // The box is [batch, group, channel, filter, ...window, ...places].
  const scales = shuffled(grouped(site, g, 1, groups), [0, 1, NEW_AXIS, 2, ...newAxes(rank), ...spatial]);
  const taps = shuffled(grouped(site, w, 0, groups), [NEW_AXIS, 0, 2, 1, ...spatial, ...newAxes(rank)]);
  const box = scales.shape.map((size, axis) => (size === 1 ? taps.shape[axis] : size));
  const steps = (factors: readonly number[]) => factors.map((factor, i) => mul(result.strides[2 + i], factor));
  const [batchStride, channelStride] = result.strides;
  const leading = [batchStride, mul(channelStride, box[2]), channelStride, 0];
  const target = { ...result, shape: box, strides: [...leading, ...steps(dilations), ...steps(strides)] };
  const terms = block.map("mul", [broadcast(scales, box), broadcast(taps, box)], dtype, box);
  block.write(
    target,
    terms,
    "add",
    box.map((_, axis) => axis >= 3),
  );
  return padBefore.reduce((view, start, i) => windowed(view, 2 + i, start, shape[2 + i]), result);
}

/** Whether the padding that correlations need is little enough for them to beat spreading. */
function isMostlyData(site: Site<ConvParams>, g: View, w: View): Size {
  const advantage = isWorthPacking(site, w.shape[1]) ? 64 : 4;
  return le(product(site.shape.slice(2)), product([...g.shape.slice(2), ...site.params.strides, advantage]));
}

/** Correlations meet the filters with padding, whose zeros would turn an infinite weight into NaNs that are not due. */
function inputGradient(site: Site<ConvParams>, g: View, w: View): View {
  const { walk, block, dtype, shape } = site;
  if (!isFloat(dtype)) return byCorrelations(site, g, w);
  const zeroed = block.reduce("add", "mul", [w, literalView(dtype, 0, w.shape)], range(w.shape.length));
  const areFinite = walk.measured(block.map("eq", [zeroed, literalView(dtype, 0)], "bool", []));
  const result = block.allocate(dtype, shape);
  const by = (method: typeof bySpreading) => (arm: BlockBuilder) =>
    arm.finish([[result, method({ ...site, block: arm }, g, w)]]);
  block.branch(and(areFinite, isMostlyData(site, g, w)), by(byCorrelations), by(bySpreading));
  return result;
}

function unlessEmpty(rule: Rule<ConvParams>): Rule<ConvParams> {
  return (site, a, b) =>
    [a, b, site].some(({ shape }) => shape.includes(0)) ? literalView(site.dtype, 0, site.shape) : rule(site, a, b);
}

export const convolutionRules = {
  conv: unlessEmpty((site, x, w) =>
    correlate(site, x, grouped(site, w, 0, site.params.groups), site.shape, sweepOf(site.params)),
  ),
  convInputGrad: unlessEmpty(inputGradient),
  convFilterGrad: unlessEmpty(filterGradient),
} satisfies Rules;
