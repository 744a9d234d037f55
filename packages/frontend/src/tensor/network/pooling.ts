import {
  integerRange,
  isInexact,
  literal,
  type PoolParams,
  param,
  prim,
  size,
  type Variable,
} from "@tensorloom/ir/internal";
import { requireRank } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import { asInexact, asVariable, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { framed, type Margins, marginsOf, type PerAxis, perAxis, type SlidingOptions } from "./sliding.ts";

export interface AvgPoolOptions extends SlidingOptions {
  /** Counts the padding as zeros. By default it is left out of the average. */
  readonly countIncludePad?: boolean;
}

/** Pools the last axes of `x`. The stride is the window unless given. */
export type Pooling<Options = SlidingOptions> = (x: TensorLike, window: PerAxis, options?: Options) => Variable;

const SPECS = { stride: unchecked, padding: unchecked, dilation: unchecked };

function layoutOf(x: Variable, count: number, taps: PerAxis, options: SlidingOptions): [PoolParams, Margins[]] {
  const { stride = taps, padding = 0, dilation = 1 } = options;
  const window = perAxis(taps, count, "the window");
  const params = { window, strides: perAxis(stride, count, "stride"), dilations: perAxis(dilation, count, "dilation") };
  return [params, marginsOf(requireRank(x, count, Infinity), window, padding, params)];
}

/** @__NO_SIDE_EFFECTS__ */
function maxPooling(count: number): Pooling {
  return define<Pooling>(`maxPool${count}d`, (x, window, options) => {
    const input = asVariable(x);
    const { dtype } = input.type;
    const [params, margins] = layoutOf(input, count, window, readOptions(options, SPECS));
    return prim.maxPool(
      framed(input, margins, literal(isInexact(dtype) ? -Infinity : integerRange(dtype)[0], dtype)),
      params,
    );
  });
}

/** @__NO_SIDE_EFFECTS__ */
function avgPooling(count: number): Pooling<AvgPoolOptions> {
  return define<Pooling<AvgPoolOptions>>(`avgPool${count}d`, (x, window, options) => {
    const input = asInexact(x);
    const settings = readOptions(options, { ...SPECS, countIncludePad: param.boolean });
    const [params, margins] = layoutOf(input, count, window, settings);
    const average = (y: Variable): Variable => prim.avgPool(framed(y, margins, 0), params);
    if (settings.countIncludePad || margins.flat().every((amount) => amount === 0)) return average(input);
    const coverage = average(prim.full(size.shapeOf(input).slice(-count), 1, input.type.dtype));
    return prim.div(average(input), coverage);
  });
}

/** The maximum of each window over the last axis. Padding never wins. */
export const maxPool1d = maxPooling(1);
/** The maximum of each window over the last two axes. Padding never wins. */
export const maxPool2d = maxPooling(2);
/** The maximum of each window over the last three axes. Padding never wins. */
export const maxPool3d = maxPooling(3);
/** The mean of each window over the last axis. */
export const avgPool1d = avgPooling(1);
/** The mean of each window over the last two axes. */
export const avgPool2d = avgPooling(2);
/** The mean of each window over the last three axes. */
export const avgPool3d = avgPooling(3);
