import { param, prim, range, ShapeError, size, traced, ValueError, type Variable } from "@tensorloom/ir/internal";
import {
  asInexact,
  asSize,
  normalizeAxes,
  normalizeAxis,
  type SizeArgument,
  type TensorLike,
} from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import {
  forward,
  inverse,
  type Normalization,
  positiveLength,
  realForward,
  realInverse,
  type Transform,
} from "./axis.ts";

export interface TransformOptions {
  /** The length of the signal. The input is cut or padded with zeros to fit. */
  readonly n?: SizeArgument | null;
  /** The last by default. */
  readonly axis?: number;
  /** Which direction divides by `n`: "backward" by default. With "ortho", both divide by its square root. */
  readonly norm?: Normalization | null;
}

export interface MultiTransformOptions extends Pick<TransformOptions, "norm"> {
  /** The length of the signal along each of `axes`, or -1 for the input's. */
  readonly s?: readonly SizeArgument[] | null;
  readonly axes?: readonly number[] | null;
}

export type TransformFunction<Options> = (x: TensorLike, options?: Options) => Variable;

const normalization = param.nullable(param.oneOf("backward", "ortho", "forward"));

function along(
  transform: Transform,
  x: Variable,
  axis: number,
  n: SizeArgument | null | undefined,
  norm?: Normalization | null,
): Variable {
  const length = n === null || n === undefined ? undefined : positiveLength(asSize(n, "the number of points"));
  const last = x.ndim - 1;
  return prim.moveAxis(transform(prim.moveAxis(x, axis, last), length, norm ?? "backward"), last, axis);
}

/** @__NO_SIDE_EFFECTS__ */
function oneAxis(name: string, transform: Transform): TransformFunction<TransformOptions> {
  return traced(`fft.${name}`, (x: TensorLike, options?: TransformOptions) => {
    const { n, axis = -1, norm } = readOptions(options, { n: unchecked, axis: unchecked, norm: normalization });
    const signal = asInexact(x);
    return along(transform, signal, normalizeAxis(axis, signal.ndim), n, norm);
  });
}

/**
 * Applies `last` along the last of the axes, and `others` along the rest.
 * @__NO_SIDE_EFFECTS__
 */
function manyAxes(
  name: string,
  others: Transform,
  last: Transform,
  defaultCount?: number,
): TransformFunction<MultiTransformOptions> {
  return traced(`fft.${name}`, (x: TensorLike, options?: MultiTransformOptions) => {
    const list = param.nullable(param.spec("a list", Array.isArray));
    const { s, axes, norm } = readOptions(options, { s: list, axes: list, norm: normalization });
    const signal = asInexact(x);
    const count = defaultCount ?? s?.length ?? signal.ndim;
    const chosen = normalizeAxes(axes ?? range(count).map((i) => i - count), signal.ndim);
    if (chosen.length === 0) throw new ShapeError(`needs an axis to transform, got ${signal.type}`);
    if (s && s.length !== chosen.length) throw new ValueError(`s has ${s.length} entries for ${chosen.length} axes`);
    // A real signal can only be the start or the end of the chain.
    const turns = last === realInverse ? range(chosen.length) : range(chosen.length).toReversed();
    return turns.reduce((current, i) => {
      const n = s?.[i] === -1 ? prim.sizeVariable(size.of(signal, chosen[i])) : s?.[i];
      return along(i === chosen.length - 1 ? last : others, current, chosen[i], n, norm);
    }, signal);
  });
}

/** The discrete Fourier transform along one axis. */
export const fft = oneAxis("fft", forward);
/** The inverse of `fft`. */
export const ifft = oneAxis("ifft", inverse);
/** The first `floor(n / 2) + 1` terms of the transform of a real signal. */
export const rfft = oneAxis("rfft", realForward);
/** The inverse of `rfft`. Unless `n` says otherwise, the signal's length is taken to be even. */
export const irfft = oneAxis("irfft", realInverse);
/** `fft` along two axes, the last two by default. */
export const fft2 = manyAxes("fft2", forward, forward, 2);
/** The inverse of `fft2`. */
export const ifft2 = manyAxes("ifft2", inverse, inverse, 2);
/** `fft2` of a real signal, with the second axis halved as in `rfft`. */
export const rfft2 = manyAxes("rfft2", forward, realForward, 2);
/** The inverse of `rfft2`. */
export const irfft2 = manyAxes("irfft2", inverse, realInverse, 2);
/** `fft` along several axes, all by default. */
export const fftn = manyAxes("fftn", forward, forward);
/** The inverse of `fftn`. */
export const ifftn = manyAxes("ifftn", inverse, inverse);
/** `fftn` of a real signal, with the last of the axes halved as in `rfft`. */
export const rfftn = manyAxes("rfftn", forward, realForward);
/** The inverse of `rfftn`. */
export const irfftn = manyAxes("irfftn", inverse, realInverse);
