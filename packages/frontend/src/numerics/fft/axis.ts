// The four transforms along one axis.
import { DTypeError, isComplex, prim, size, ValueError, type Variable } from "@tensorloom/ir/internal";

/** Which direction divides by `n`. With "ortho", both divide by its square root. */
export type Normalization = "backward" | "ortho" | "forward";

/** Transforms the last axis. `n` is the length of the signal, if it was given. */
export type Transform = (x: Variable, n: size.Extent | undefined, norm: Normalization) => Variable;

/** `n`, refused when the graph is built or else at the call unless it is positive. */
export function positiveLength(n: size.Extent): size.Extent {
  const message = "the number of points must be at least 1, got {0}";
  if (typeof n === "number" && n < 1) throw new ValueError(message.replace("{0}", String(n)));
  if (typeof n === "number") return n;
  const count = prim.sizeVariable(n);
  return size.from(prim.check(count, prim.lt(0, count), { error: "value", message }, count));
}

const partsOf = (x: Variable): Variable[] =>
  isComplex(x.type.dtype) ? [prim.real(x), prim.imag(x)] : [x, prim.zerosLike(x)];

/** `x` cut or padded with zeros to `length`. */
function fitted(x: Variable, length: size.Extent | undefined): Variable {
  if (length === undefined) return x;
  const kept = size.minimum(length, size.of(x, -1));
  return prim.window(
    prim.pad(prim.window(x, x.ndim - 1, 0, kept), x.ndim - 1, 0, size.sub(length, kept)),
    x.ndim - 1,
    0,
    length,
  );
}

function transformed([real, imag]: Variable[], inverse: boolean, norm: Normalization): readonly Variable[] {
  const parts = prim.fft(real, imag, inverse);
  if (norm === (inverse ? "forward" : "backward")) return parts;
  const n = prim.cast(prim.sizeVariable(size.of(real, -1)), real.type.dtype);
  return parts.map((part) => prim.div(part, norm === "ortho" ? prim.sqrt(n) : n));
}

const joined = ([real, imag]: readonly Variable[]): Variable => prim.complex(real, imag);
const halfLength = (n: size.Extent): size.Extent => size.add(size.floorDiv(n, 2), 1);

export const forward: Transform = (x, n, norm) => joined(transformed(partsOf(fitted(x, n)), false, norm));
export const inverse: Transform = (x, n, norm) => joined(transformed(partsOf(fitted(x, n)), true, norm));

export const realForward: Transform = (x, n, norm) => {
  if (isComplex(x.type.dtype))
    throw new DTypeError(`expected a real signal, got ${x.type}; use fft, or take real() first`);
  const count = halfLength(n ?? size.of(x, -1));
  return joined(transformed(partsOf(fitted(x, n)), false, norm).map((part) => prim.window(part, x.ndim - 1, 0, count)));
};

/** The missing half of the spectrum mirrors the given one, so it doubles each term that has a mirror image. */
export const realInverse: Transform = (x, given, norm) => {
  const n = given ?? positiveLength(size.mul(size.sub(size.of(x, -1), 1), 2));
  const twice = prim.mul(prim.iota(halfLength(n)), 2);
  const mirrored = prim.and(prim.lt(0, twice), prim.lt(twice, prim.sizeVariable(n)));
  const [real, imag] = partsOf(fitted(x, halfLength(n)));
  const doubled = [prim.where(mirrored, prim.add(real, real), real), prim.where(mirrored, prim.add(imag, imag), 0)];
  return transformed(
    doubled.map((part) => fitted(part, n)),
    true,
    norm,
  )[0];
};
