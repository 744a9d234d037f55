import { type Extent, param, prim, range, size, type Variable } from "@tensorloom/ir/internal";
import { requireAtMost, requireRank } from "../../core/checks.ts";
import { config } from "../../core/config.ts";
import { define } from "../../core/lift.ts";
import { asSize, promote, type SizeArgument, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { countOf, publicSizes } from "../../core/shapes.ts";
import { conjugate } from "../algebra/products.ts";
import type { DTypeOptions } from "../creation/creation.ts";
import { pad } from "../layout/padding.ts";

export interface ConvolveOptions {
  /** Every overlap ("full"), only complete ones ("valid"), or the middle of "full" ("same"). */
  readonly mode?: "full" | "same" | "valid";
}

const modeSpec = /* @__PURE__ */ param.oneOf("full", "same", "valid");

/** Spreads a copy of `b` from each element of `a`. That is the adjoint of `conv`, and multiplies by no padding. */
function fullConvolution(a: Variable, b: Variable): Variable {
  if (a.type.dtype === "bool") return prim.cast(fullConvolution(prim.cast(a, "int64"), prim.cast(b, "int64")), "bool");
  const [signal, kernel] = [a, b].map((x) =>
    prim.padRank(requireAtMost(x, 1, countOf(x), "an operand is empty"), x.ndim + 2),
  );
  const axes = range(a.ndim);
  const ones = axes.map(() => 1);
  const zeros = axes.map(() => 0);
  const sizes = axes.map((axis) => size.sub(size.add(size.of(a, axis), size.of(b, axis)), 1));
  const params = { strides: ones, dilations: ones, padBefore: zeros, padAfter: zeros, groups: 1 };
  return prim.squeeze(prim.convInputGrad(signal, kernel, sizes, params), [0, 1]);
}

const shorter = (a: Variable, b: Variable, axis: number): Extent => size.minimum(size.of(a, axis), size.of(b, axis));
const longer = (a: Variable, b: Variable, axis: number): Extent => size.maximum(size.of(a, axis), size.of(b, axis));

function validConvolution(a: Variable, b: Variable): Variable {
  return range(a.ndim).reduce(
    (full, axis) => {
      const skipped = size.sub(shorter(a, b, axis), 1);
      return prim.window(full, axis, skipped, size.sub(longer(a, b, axis), skipped));
    },
    fullConvolution(a, b),
  );
}

/** In "same", `late` is 1 to start half a step later where the middle falls between two elements. */
function convolveVectors(a: Variable, b: Variable, mode: ConvolveOptions["mode"], late: Extent): Variable {
  if (mode === "valid") return validConvolution(a, b);
  const start = size.floorDiv(size.add(size.sub(shorter(a, b, 0), 1), late), 2);
  return mode === "full" ? fullConvolution(a, b) : prim.window(fullConvolution(a, b), 0, start, longer(a, b, 0));
}

const asVectors = (a: TensorLike, b: TensorLike): Variable[] =>
  promote([a, b]).map((x) => prim.padRank(requireRank(x, 0, 1, "each operand"), 1));

/** The convolution of two vectors; "full" by default. */
export const convolve = define("convolve", (a: TensorLike, b: TensorLike, options?: ConvolveOptions): Variable => {
  const [x, y] = asVectors(a, b);
  return convolveVectors(x, y, readOptions(options, { mode: modeSpec }).mode ?? "full", 0);
});

/** The cross-correlation of two vectors; "valid" by default. */
export const correlate = define("correlate", (a: TensorLike, b: TensorLike, options?: ConvolveOptions): Variable => {
  const [x, y] = asVectors(a, b);
  const swapped = size.minimum(size.sub(longer(x, y, 0), size.of(x, 0)), 1);
  return convolveVectors(
    x,
    conjugate(prim.flip(y, 0)),
    readOptions(options, { mode: modeSpec }).mode ?? "valid",
    swapped,
  );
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
    const [x, kernel] = promote([a, b]).map((each) => requireRank(each, 2, 2, "each operand"));
    if (mode === "valid") {
      const excess = size.product([0, 1].map((axis) => size.sub(size.of(x, axis), size.of(kernel, axis))));
      return requireAtMost(
        validConvolution(x, kernel),
        0,
        excess,
        'in the mode "valid" one operand must cover the other',
      );
    }
    const reach = size.shapeOf(kernel).map((taps) => size.sub(taps, 1));
    const widths = publicSizes(reach).map((width) => [width, width]);
    const beyond =
      boundary === "fill"
        ? { constantValues: fillvalue }
        : ({ mode: boundary === "wrap" ? "wrap" : "symmetric" } as const);
    const full =
      boundary === "fill" && fillvalue === 0
        ? fullConvolution(x, kernel)
        : validConvolution(pad(x, widths, beyond), kernel);
    return mode === "full"
      ? full
      : reach.reduce((y, extra, axis) => prim.window(y, axis, size.floorDiv(extra, 2), size.of(x, axis)), full);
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
