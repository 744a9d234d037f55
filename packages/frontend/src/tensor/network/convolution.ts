import { param, prim, size, type Variable } from "@tensorloom/ir/internal";
import { requireRank } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import { promote, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { framed, marginsOf, perAxis, type SlidingOptions } from "./sliding.ts";

export interface ConvOptions extends SlidingOptions {
  /** Splits the channels and the filters into this many independent groups. */
  readonly groups?: number;
}

export type Convolution = (x: TensorLike, filters: TensorLike, options?: ConvOptions) => Variable;

/** @__NO_SIDE_EFFECTS__ */
function convolution(name: string, spatial?: number): Convolution {
  return define<Convolution>(name, (input, filters, options) => {
    const specs = { stride: unchecked, padding: unchecked, dilation: unchecked, groups: param.positive };
    const { stride = 1, padding = 0, dilation = 1, groups = 1 } = readOptions(options, specs);
    const [x, w] = promote([input, filters]);
    const count = spatial ?? Math.max(x.ndim - 2, 1);
    requireRank(x, count + 2, count + 2, "the input [batch, channels, ...spatial]");
    requireRank(w, count + 2, count + 2, "the filters [filters, channels, ...kernel]");
    const sliding = { strides: perAxis(stride, count, "stride"), dilations: perAxis(dilation, count, "dilation") };
    const margins = marginsOf(x, size.shapeOf(w).slice(2), padding, sliding);
    // The op pads by itself, but only by amounts that are known now.
    const isKnown = margins.flat().every((amount) => typeof amount === "number");
    const padBefore = margins.map((pair) => (isKnown ? (pair[0] as number) : 0));
    const padAfter = margins.map((pair) => (isKnown ? (pair[1] as number) : 0));
    return prim.conv(isKnown ? x : framed(x, margins, 0), w, { ...sliding, padBefore, padAfter, groups });
  });
}

/** Cross-correlates `[batch, channels, ...spatial]` with `[filters, channels / groups, ...kernel]`, in any rank. */
export const conv = convolution("conv");
/** `conv` of `[batch, channels, length]`. */
export const conv1d = convolution("conv1d", 1);
/** `conv` of `[batch, channels, height, width]`. */
export const conv2d = convolution("conv2d", 2);
/** `conv` of `[batch, channels, depth, height, width]`. */
export const conv3d = convolution("conv3d", 3);
