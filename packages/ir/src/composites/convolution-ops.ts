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
import { dimshuffle, matrixTranspose, reshape } from "../prim/layout.ts";
import { matmul, sum } from "../prim/reductions.ts";
import { eq } from "../prim/scalar.ts";
import { check, sizeVariables } from "../prim/sizes.ts";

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

/** The patches of `x` as matrices: `[batch, group, channel and window, place]`. */
function columnsOf(x: Variable, kernel: readonly Extent[], p: ConvParams): Variable {
  const framed = kernel.reduce((input, _, i) => pad(input, 2 + i, p.padBefore[i], p.padAfter[i]), x);
  const patches = swapHalves(unfold(framed, kernel, p));
  const [batch, channels, ...rest] = size.shapeOf(patches);
  const depth = size.product([perGroup(channels, p), ...kernel]);
  return reshape(patches, [batch, p.groups, depth, size.product(rest.slice(kernel.length))]);
}

/** The filters as matrices: `[1, group, filter, channel and window]`. */
function filterRows(w: Variable, p: ConvParams): Variable {
  const [filters, ...rest] = size.shapeOf(w);
  return reshape(w, [1, p.groups, perGroup(filters, p), size.product(rest)]);
}

/** An output as matrices: `[batch, group, filter, place]`. */
function outputRows(y: Variable, p: ConvParams): Variable {
  const [batch, filters, ...places] = size.shapeOf(y);
  return reshape(y, [batch, p.groups, perGroup(filters, p), size.product(places)]);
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
    decompose([x, w], p) {
      const product = matmul(filterRows(w, p), columnsOf(withChannelsOf(x, w, p), size.shapeOf(w).slice(2), p));
      return [reshape(product, outputShape(size.shapeOf(x), size.shapeOf(w), p, checkKnownSizes))];
    },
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
    decompose([g, w, ...sizes], p) {
      const spatial = sizes.map(size.from);
      const [batch, , ...places] = size.shapeOf(g);
      const [, channels, ...kernel] = size.shapeOf(w);
      const columns = matmul(matrixTranspose(filterRows(w, p)), outputRows(g, p));
      const patches = swapHalves(reshape(columns, [batch, size.mul(channels, p.groups), ...kernel, ...places]));
      const framed = fold(patches, padded(spatial, p), p);
      return [spatial.reduce((input, length, i) => window(input, 2 + i, p.padBefore[i], length), framed)];
    },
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
    decompose([x, g, ...sizes], p) {
      const kernel = sizes.map(size.from);
      const perExample = matmul(outputRows(g, p), matrixTranspose(columnsOf(x, kernel, p)));
      return [reshape(sum(perExample, [0]), [size.of(g, 1), perGroup(size.of(x, 1), p), ...kernel])];
    },
  }),
};
