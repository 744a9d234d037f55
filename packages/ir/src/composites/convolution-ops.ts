import { DTYPE_GROUPS, type DType } from "../arrays/dtype.ts";
import { ShapeError } from "../base/errors.ts";
import { opDef, type Requirements } from "../graph/op.ts";
import * as param from "../graph/params.ts";
import { checkKnownSizes, range, sizeValues } from "../graph/shape-rules.ts";
import type { Extent, Size } from "../graph/size.ts";
import * as size from "../graph/size.ts";
import type { TensorType } from "../graph/type.ts";
import { checkSameRank, checkSizeOperands, commonDType } from "../graph/type-rules.ts";
import type { Variable } from "../graph/variable.ts";
import { checkSliding, type SlidingParams, slidingParams, slidingShape } from "../ops/indexing.ts";
import { fold, pad, unfold, window } from "../prim/indexing.ts";
import { dimshuffle, full, matrixTranspose, moveAxis, reshape, squeeze } from "../prim/layout.ts";
import { matmul, sum } from "../prim/reductions.ts";
import { add, eq } from "../prim/scalar.ts";
import { check, sizeVariables } from "../prim/sizes.ts";
import { byPatchesOrTaps, overTaps, type Sweep, type Tap } from "./taps.ts";

export type ConvParams = SlidingParams & {
  /** Zeros before and after each spatial axis. */
  readonly padBefore: readonly number[];
  readonly padAfter: readonly number[];
  readonly groups: number;
};

const params = {
  ...slidingParams,
  padBefore: param.listOf(param.natural),
  padAfter: param.listOf(param.natural),
  groups: param.positive,
};

const CHANNELS_DIFFER = "the channels of the input and of the filters differ";

function convTypes([a, b, ...sizes]: readonly TensorType[], p: ConvParams): DType[] {
  checkSameRank([a, b], 3);
  checkSliding(a, 3, a.ndim - 2, p.strides, p.dilations, p.padBefore, p.padAfter, ...(sizes.length ? [sizes] : []));
  checkSizeOperands(sizes);
  return [commonDType([a, b], DTYPE_GROUPS.number)];
}

function padded<S extends Size>(spatial: readonly S[], p: ConvParams): S[] {
  return spatial.map((length, i) => size.add(length, p.padBefore[i] + p.padAfter[i]) as S);
}

function perGroup<S extends Size>(channels: S, { groups }: ConvParams): S {
  if (typeof channels === "number" && channels % groups) {
    throw new ShapeError(`${channels} channels do not divide into ${groups} groups`);
  }
  return size.floorDiv(channels, groups) as S;
}

function outputShape<S extends Size>(x: readonly S[], w: readonly S[], p: ConvParams, must: Requirements): S[] {
  must.equal(x[1], size.mul(w[1], p.groups), CHANNELS_DIFFER);
  perGroup(w[0], p);
  return [x[0], w[0], ...slidingShape(padded(x.slice(2), p), w.slice(2), p, must)];
}

function requireOutput(x: Size[], w: Size[], output: readonly Size[], p: ConvParams, must: Requirements): void {
  for (const [axis, expected] of outputShape(x, w, p, must).entries()) {
    must.equal(expected, output[axis], "the gradient does not have the convolution's shape");
  }
}

/** `[batch, channels, ...places, ...window]` to `[batch, channels, ...window, ...places]`, and back. */
function swapHalves(patches: Variable): Variable {
  const count = (patches.ndim - 2) / 2;
  return dimshuffle(patches, [0, 1, ...range(2 * count).map((i) => 2 + ((i + count) % (2 * count)))]);
}

/** `x`, checked in the user's terms before a reshape or a product trips over the same mistake. */
function withChannelsOf(x: Variable, w: Variable, { groups }: ConvParams): Variable {
  const channels = [size.of(x, 1), size.mul(size.of(w, 1), groups)];
  if (channels[0] === channels[1]) return x;
  const [given, wanted] = sizeVariables(channels);
  return check(x, eq(given, wanted), { error: "shape", message: `${CHANNELS_DIFFER} ({0} and {1})` }, given, wanted);
}

const framed = (x: Variable, p: ConvParams): Variable =>
  p.padBefore.reduce((input, before, i) => pad(input, 2 + i, before, p.padAfter[i]), x);

/** The patches of `x` as matrices: `[batch, group, channel and window, place]`. */
function columnsOf(x: Variable, kernel: readonly Extent[], p: ConvParams): Variable {
  const patches = swapHalves(unfold(framed(x, p), kernel, p));
  const [batch, channels, ...rest] = size.shapeOf(patches);
  const depth = size.product([perGroup(channels, p), ...kernel]);
  return reshape(patches, [batch, p.groups, depth, size.product(rest.slice(kernel.length))]);
}

/** The filters as matrices: `[1, group, filter, channel and window]`. */
function filterRows(w: Variable, p: ConvParams): Variable {
  const [filters, ...rest] = size.shapeOf(w);
  return reshape(w, [1, p.groups, perGroup(filters, p), size.product(rest)]);
}

/** An output as matrices: `[batch, group, filter, place]`. So is the window of one tap, with channels for filters. */
function outputRows(y: Variable, p: ConvParams): Variable {
  const [batch, filters, ...places] = size.shapeOf(y);
  return reshape(y, [batch, p.groups, perGroup(filters, p), size.product(places)]);
}

/** The filters' weights at one tap: `[1, group, filter, channel]`. */
function weightsAt({ index }: Tap, w: Variable, p: ConvParams): Variable {
  const [filters, channels, ...kernel] = size.shapeOf(w);
  const byTap = reshape(w, [1, p.groups, perGroup(filters, p), channels, size.product(kernel)]);
  return squeeze(window(byTap, 4, index, 1), [4]);
}

function convolved(x: Variable, w: Variable, p: ConvParams): Variable {
  const shape = outputShape(size.shapeOf(x), size.shapeOf(w), p, checkKnownSizes);
  const sweep: Sweep = { ...p, kernel: size.shapeOf(w).slice(2), places: shape.slice(2) };
  return byPatchesOrTaps(sweep, size.product(size.shapeOf(x).slice(0, 2)), shape, {
    byPatches: () => matmul(filterRows(w, p), columnsOf(x, sweep.kernel, p)),
    byTaps() {
      const input = framed(x, p);
      return overTaps(sweep, [outputRows(full(shape, 0, x.type.dtype), p)], (tap, total) => ({
        carries: [add(total, matmul(weightsAt(tap, w, p), outputRows(tap.read(input), p)))],
      }))[0];
    },
  });
}

function inputGradient(g: Variable, w: Variable, spatial: readonly Extent[], p: ConvParams): Variable {
  const [batch, , ...places] = size.shapeOf(g);
  const [, perFilter, ...kernel] = size.shapeOf(w);
  const planes = [batch, size.mul(perFilter, p.groups)];
  const frame = [...planes, ...padded(spatial, p)];
  const sweep: Sweep = { ...p, kernel, places };
  const spread = (weights: Variable): Variable => matmul(matrixTranspose(weights), outputRows(g, p));
  const whole = byPatchesOrTaps(sweep, size.product(planes), frame, {
    byPatches: () =>
      fold(swapHalves(reshape(spread(filterRows(w, p)), [...planes, ...kernel, ...places])), frame.slice(2), p),
    byTaps: () =>
      overTaps(sweep, [full(frame, 0, g.type.dtype)], (tap, total) => ({
        carries: [tap.add(total, reshape(spread(weightsAt(tap, w, p)), [...planes, ...places]))],
      }))[0],
  });
  return spatial.reduce((input, length, i) => window(input, 2 + i, p.padBefore[i], length), whole);
}

function filterGradient(x: Variable, g: Variable, kernel: readonly Extent[], p: ConvParams): Variable {
  const shape = [size.of(g, 1), perGroup(size.of(x, 1), p), ...kernel];
  const sweep: Sweep = { ...p, kernel, places: size.shapeOf(g).slice(2) };
  const against = (columns: Variable): Variable => sum(matmul(outputRows(g, p), matrixTranspose(columns)), [0]);
  return byPatchesOrTaps(sweep, size.product(size.shapeOf(x).slice(0, 2)), shape, {
    byPatches: () => against(columnsOf(x, kernel, p)),
    byTaps() {
      const input = framed(x, p);
      const [byTap] = overTaps(sweep, [], (tap) => ({
        carries: [],
        emitted: [against(outputRows(tap.read(input), p))],
      }));
      return moveAxis(byTap, 0, 3);
    },
  });
}

/** Cross-correlation over any number of spatial axes, and its two adjoints. Each is the others' derivative. */
export const convolutionOps = {
  /** `([batch, channels, ...spatial], [filters, channels / groups, ...kernel])`. The kernel is not flipped. */
  conv: opDef<ConvParams>({
    name: "conv",
    arity: 2,
    params,
    types: convTypes,
    shapes: ([x, w], p, must) => [outputShape(x.shape, w.shape, p, must)],
    decompose: ([x, w], p) => [convolved(withChannelsOf(x, w, p), w, p)],
  }),

  /** `(outputGradient, filters, ...spatial)`: the gradient in an input with those spatial sizes. */
  convInputGrad: opDef<ConvParams>({
    name: "convInputGrad",
    arity: [3, Infinity],
    params,
    types: convTypes,
    shapes([g, w, ...spatial], p, must) {
      const x = [g.shape[0], size.mul(w.shape[1], p.groups), ...sizeValues(spatial, must)];
      requireOutput(x, [...w.shape], g.shape, p, must);
      return [x];
    },
    decompose: ([g, w, ...spatial], p) => [inputGradient(g, w, spatial.map(size.from), p)],
  }),

  /** `(input, outputGradient, ...kernel)`: the gradient in filters with that kernel size. */
  convFilterGrad: opDef<ConvParams>({
    name: "convFilterGrad",
    arity: [3, Infinity],
    params,
    types: convTypes,
    shapes([x, g, ...kernel], p, must) {
      const w = [g.shape[1], perGroup(x.shape[1], p), ...sizeValues(kernel, must)];
      requireOutput([...x.shape], w, g.shape, p, must);
      return [w];
    },
    decompose: ([x, g, ...kernel], p) => [filterGradient(x, g, kernel.map(size.from), p)],
  }),
};
