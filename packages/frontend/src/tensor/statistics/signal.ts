import { param, prim, size, type Variable } from "@tensorloom/ir/internal";
import { requireAtMost, requireRank } from "../../core/checks.ts";
import { config } from "../../core/config.ts";
import { define } from "../../core/lift.ts";
import { asSize, promote, type SizeArgument, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { countOf, publicSizes } from "../../core/shapes.ts";
import { conjugate } from "../algebra/products.ts";
import type { DTypeOptions } from "../creation/creation.ts";
import { pad } from "../layout/padding.ts";
import { centeredConvolution, fullConvolution, largerFirst, slidingConvolution, validConvolution } from "./overlaps.ts";

export interface ConvolveOptions {
  /** Every overlap ("full"), only complete ones ("valid"), or the middle of "full" ("same"). */
  readonly mode?: "full" | "same" | "valid";
}

const modeSpec = /* @__PURE__ */ param.oneOf("full", "same", "valid");

const nonEmpty = (x: Variable): Variable => requireAtMost(x, 1, countOf(x), "an operand is empty");

const asVectors = (a: TensorLike, b: TensorLike): Variable[] =>
  promote([a, b]).map((x) => nonEmpty(prim.padRank(requireRank(x, 0, 1, "each operand"), 1)));

/** Where the middle falls between two elements, NumPy's "same" `correlate` starts at the later one if `b` is longer. */
function convolveVectors(a: Variable, b: Variable, mode: ConvolveOptions["mode"], lateIfSwapped: boolean): Variable {
  if (mode === "full") return fullConvolution(a, b);
  if (mode === "valid") return validConvolution(a, b);
  return largerFirst(a, b, [size.maximum(size.of(a, 0), size.of(b, 0))], (signal, kernel, isSwapped) =>
    centeredConvolution(signal, kernel, isSwapped && lateIfSwapped),
  );
}

/** The convolution of two vectors; "full" by default. */
export const convolve = define("convolve", (a: TensorLike, b: TensorLike, options?: ConvolveOptions): Variable => {
  const [x, y] = asVectors(a, b);
  return convolveVectors(x, y, readOptions(options, { mode: modeSpec }).mode ?? "full", false);
});

/** The cross-correlation of two vectors; "valid" by default. */
export const correlate = define("correlate", (a: TensorLike, b: TensorLike, options?: ConvolveOptions): Variable => {
  const [x, y] = asVectors(a, b);
  const { mode = "valid" } = readOptions(options, { mode: modeSpec });
  return convolveVectors(x, conjugate(prim.flip(y, 0)), mode, true);
});

export interface Convolve2dOptions extends ConvolveOptions {
  /** What lies beyond the edges of the first matrix: `fillvalue`, as by default, the other side, or its mirror image. */
  readonly boundary?: "fill" | "wrap" | "symm";
  /** 0 by default. */
  readonly fillvalue?: TensorLike;
}

/** The convolution of two matrices; "full" by default. "same" has the shape of the first. */
export const convolve2d = define(
  "convolve2d",
  (a: TensorLike, b: TensorLike, options?: Convolve2dOptions): Variable => {
    const specs = { mode: modeSpec, boundary: param.oneOf("fill", "wrap", "symm"), fillvalue: unchecked };
    const { mode = "full", boundary = "fill", fillvalue = 0 } = readOptions(options, specs);
    const [x, given] = promote([a, b]).map((each) => requireRank(each, 2, 2, "each operand"));
    const kernel = nonEmpty(given);
    if (mode === "valid") {
      const excess = size.product([0, 1].map((axis) => size.sub(size.of(x, axis), size.of(kernel, axis))));
      const covering = requireAtMost(nonEmpty(x), 0, excess, 'in the mode "valid" one operand must cover the other');
      return validConvolution(covering, kernel);
    }
    if (boundary === "fill" && fillvalue === 0) {
      return mode === "full" ? fullConvolution(nonEmpty(x), kernel) : centeredConvolution(nonEmpty(x), kernel);
    }
    const widths = size.shapeOf(kernel).map((taps) => {
      const reach = size.sub(taps, 1);
      return publicSizes(mode === "full" ? [reach, reach] : [size.ceilDiv(reach, 2), size.floorDiv(reach, 2)]);
    });
    const beyond =
      boundary === "fill"
        ? { constantValues: fillvalue }
        : ({ mode: boundary === "wrap" ? "wrap" : "symmetric" } as const);
    return slidingConvolution(nonEmpty(pad(x, widths, beyond)), kernel);
  },
);

export type Taper = (length: SizeArgument, options?: DTypeOptions) => Variable;

/**
 * A window function, from its profile between -1 and 1.
 * @__NO_SIDE_EFFECTS__
 */
function taper(name: string, profile: (t: Variable) => Variable): Taper {
  return define<Taper>(name, (length, options) => {
    const { dtype = config.floatX } = readOptions(options, { dtype: param.oneOf("float32", "float64") });
    const count = size.maximum(asSize(length, "the length"), 0);
    const span = prim.cast(prim.sizeVariable(size.sub(count, 1)), "float64");
    const doubled = prim.mul(prim.cast(prim.iota(count), "float64"), 2);
    return prim.cast(profile(prim.div(prim.sub(doubled, span), prim.maximum(span, 1))), dtype);
  });
}

const harmonic = (weight: number, order: number, t: Variable): Variable =>
  prim.mul(weight, prim.cos(prim.mul(t, order * Math.PI)));

/** The triangular window that is 0 at both ends. A length below 1 gives an empty vector. */
export const bartlett = taper("bartlett", (t) => prim.sub(1, prim.abs(t)));
/** The Hann window. */
export const hanning = taper("hanning", (t) => prim.add(0.5, harmonic(0.5, 1, t)));
/** The Hamming window. */
export const hamming = taper("hamming", (t) => prim.add(0.54, harmonic(0.46, 1, t)));
/** The Blackman window. */
export const blackman = taper("blackman", (t) => prim.add(prim.add(0.42, harmonic(0.5, 1, t)), harmonic(0.08, 2, t)));
