import { prim, size, traced, type Variable } from "@tensorloom/ir/internal";
import {
  type Axes,
  asSize,
  asVariable,
  inexactType,
  normalizeAxes,
  promote,
  type SizeArgument,
  type TensorLike,
} from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { positiveLength } from "./axis.ts";

export interface ShiftOptions {
  /** All by default. */
  readonly axes?: Axes;
}

/** Rotates each axis so that the position `first(length)` comes first. */
function rotated(
  x: TensorLike,
  options: ShiftOptions | undefined,
  first: (length: size.Extent) => size.Extent,
): Variable {
  const tensor = asVariable(x);
  return normalizeAxes(readOptions(options, { axes: unchecked }).axes, tensor.ndim).reduce((current, axis) => {
    const length = size.of(tensor, axis);
    const cut = first(length);
    return prim.concat(
      [prim.window(current, axis, cut, size.sub(length, cut)), prim.window(current, axis, 0, cut)],
      axis,
    );
  }, tensor);
}

/** Moves the zero frequency to the middle. */
export const fftshift = traced(
  "fft.fftshift",
  (x: TensorLike, options?: ShiftOptions): Variable => rotated(x, options, (length) => size.ceilDiv(length, 2)),
);

/** The inverse of `fftshift`. */
export const ifftshift = traced(
  "fft.ifftshift",
  (x: TensorLike, options?: ShiftOptions): Variable => rotated(x, options, (length) => size.floorDiv(length, 2)),
);

export interface FrequencyOptions {
  /** The spacing of the samples: 1 by default. */
  readonly d?: TensorLike;
}

function frequencies(
  n: SizeArgument,
  options: FrequencyOptions | undefined,
  cycles: (length: size.Extent) => Variable,
): Variable {
  const [spacing] = promote([readOptions(options, { d: unchecked }).d ?? 1], inexactType);
  const length = positiveLength(asSize(n, "the number of points"));
  const { dtype } = spacing.type;
  return prim.div(prim.cast(cycles(length), dtype), prim.mul(prim.cast(prim.sizeVariable(length), dtype), spacing));
}

/** The frequency of each term of `fft` over `n` points, in cycles per unit of `d`. */
export const fftfreq = traced(
  "fft.fftfreq",
  (n: SizeArgument, options?: FrequencyOptions): Variable =>
    frequencies(n, options, (length) => {
      const k = prim.iota(length);
      const count = prim.sizeVariable(length);
      return prim.where(prim.lt(prim.mul(k, 2), count), k, prim.sub(k, count));
    }),
);

/** The frequency of each term of `rfft` over `n` points, in cycles per unit of `d`. */
export const rfftfreq = traced(
  "fft.rfftfreq",
  (n: SizeArgument, options?: FrequencyOptions): Variable =>
    frequencies(n, options, (length) => prim.iota(size.add(size.floorDiv(length, 2), 1))),
);
