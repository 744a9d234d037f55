// The modes of convolving two nonempty tensors of one rank, each as the one op that computes no more than it must.
import { type ConvParams, type Extent, prim, range, size, type Variable } from "@tensorloom/ir/internal";
import { countOf } from "../../core/shapes.ts";

type Convolve = (signal: Variable, kernel: Variable, isSwapped: boolean) => Variable;

/** Applies a convolution op to one image of one channel. Booleans combine by `and` and `or`. */
function onOneChannel(
  signal: Variable,
  kernel: Variable,
  convolve: (image: Variable, filter: Variable, params: ConvParams) => Variable,
): Variable {
  const { dtype } = signal.type;
  const [image, filter] = [signal, kernel].map((x) =>
    prim.padRank(prim.cast(x, dtype === "bool" ? "int64" : dtype), x.ndim + 2),
  );
  const ones = range(signal.ndim).fill(1);
  const zeros = range(signal.ndim).fill(0);
  const params = { strides: ones, dilations: ones, padBefore: zeros, padAfter: zeros, groups: 1 };
  return prim.cast(prim.squeeze(convolve(image, filter, params), [0, 1]), dtype);
}

const perAxis = (a: Variable, b: Variable, combine: (m: Extent, n: Extent) => Extent): Extent[] =>
  range(a.ndim).map((axis) => combine(size.of(a, axis), size.of(b, axis)));

const fullShape = (a: Variable, b: Variable): Extent[] => perAxis(a, b, (m, n) => size.sub(size.add(m, n), 1));

/** `convolve` with the larger operand as the signal. If only the call can tell which that is, the call chooses. */
export function largerFirst(a: Variable, b: Variable, shape: readonly Extent[], convolve: Convolve): Variable {
  const excess = perAxis(a, b, size.sub);
  const known = excess.find((amount): amount is number => typeof amount === "number" && amount !== 0) ?? 0;
  if (known < 0) return convolve(b, a, true);
  if (known > 0 || excess.every((amount) => amount === 0)) return convolve(a, b, false);
  const [countA, countB] = prim.sizeVariables([countOf(a), countOf(b)]);
  // Stated in both branches, the shape is known without running either.
  const [inOrder, swapped] = [convolve(a, b, false), convolve(b, a, true)].map((result) => prim.reshape(result, shape));
  return prim.ifelse(prim.le(countB, countA), [inOrder], [swapped])[0];
}

/** Spreads a copy of the kernel from each element. That is the adjoint of `conv`, and multiplies by no padding. */
function spreadConvolution(signal: Variable, kernel: Variable): Variable {
  return onOneChannel(signal, kernel, (image, filter, params) =>
    prim.convInputGrad(image, filter, fullShape(signal, kernel), params),
  );
}

/** Every overlap. */
export function fullConvolution(a: Variable, b: Variable): Variable {
  return largerFirst(a, b, fullShape(a, b), spreadConvolution);
}

/** The complete overlaps of a kernel with a signal that covers it. */
export function slidingConvolution(signal: Variable, kernel: Variable): Variable {
  const flipped = range(kernel.ndim).reduce((x, axis) => prim.flip(x, axis), kernel);
  return onOneChannel(signal, flipped, prim.conv);
}

/** The complete overlaps of two operands, of which either covers the other. */
export function validConvolution(a: Variable, b: Variable): Variable {
  const shape = perAxis(a, b, (m, n) => size.add(size.sub(size.maximum(m, n), size.minimum(m, n)), 1));
  return largerFirst(a, b, shape, slidingConvolution);
}

/** A kernel that reaches no further than this is not worth trimming at the price of its known size. */
const SHORT_REACH = 32;

/** How many of `reach` taps lie further than any two of `length` elements are apart. */
const beyond = (reach: Extent, length: Extent): Extent =>
  typeof reach === "number" && reach <= SHORT_REACH ? 0 : size.maximum(size.sub(size.add(reach, 1), length), 0);

const areKnown = (sizes: readonly Extent[]): sizes is number[] => sizes.every((each) => typeof each === "number");

/** The middle of every overlap, in the shape of the signal. Between two middles, `isLate` takes the second. */
export function centeredConvolution(signal: Variable, kernel: Variable, isLate = false): Variable {
  const shape = size.shapeOf(signal);
  const middles = size.shapeOf(kernel).map((taps) => size.floorDiv(isLate ? taps : size.sub(taps, 1), 2));
  // Taps further from the middle than the signal is long reach none of the result.
  const skipped = middles.map((middle, axis) => beyond(middle, shape[axis]));
  const padBefore = middles.map((middle, axis) => size.sub(middle, skipped[axis]));
  const padAfter = middles.map((middle, axis) => {
    const later = size.sub(size.sub(size.of(kernel, axis), 1), middle);
    return size.sub(later, beyond(later, shape[axis]));
  });
  const taps = skipped.reduce(
    (x, start, axis) => prim.window(x, axis, start, size.add(size.add(padBefore[axis], padAfter[axis]), 1)),
    kernel,
  );
  // The op crops by itself, but only by amounts that are known now.
  if (!areKnown(padBefore) || !areKnown(padAfter)) {
    return padBefore.reduce(
      (y, start, axis) => prim.window(y, axis, start, shape[axis]),
      spreadConvolution(signal, taps),
    );
  }
  return onOneChannel(signal, taps, (image, filter, params) =>
    prim.convInputGrad(image, filter, shape, { ...params, padBefore, padAfter }),
  );
}
