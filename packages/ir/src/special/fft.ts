// The discrete Fourier transform along the last axis, in O(n log n) for every length.
import type { DType } from "../arrays/dtype.ts";
import { ifelse } from "../control/control.ts";
import { loop } from "../control/loop.ts";
import * as size from "../graph/size.ts";
import { literal } from "../graph/type.ts";
import type { Variable } from "../graph/variable.ts";
import { gather, pad, window } from "../prim/indexing.ts";
import { concat, expandDims, full, padRank, reshape } from "../prim/layout.ts";
import { add, cast, cos, div, eq, floorDiv, lt, minimum, mod, mul, ne, neg, sin, sub, where } from "../prim/scalar.ts";
import { iota, sizeVariable } from "../prim/sizes.ts";
import { both, multiply, type Pair } from "./complex-arithmetic.ts";
import { negatedIf } from "./formula.ts";

const head = (z: readonly Variable[], count: size.Extent, start: size.Extent = 0): Pair =>
  both(z, (part) => window(part, part.ndim - 1, start, count));
const padded = (z: Pair, length: size.Extent): Pair =>
  both(z, (part) => pad(part, part.ndim - 1, 0, size.sub(length, size.of(part, -1))));

/** `exp(-πi * k / n)` for `0 <= k < 2n`. Whole quarter turns are taken out in integers, and so are exact. */
function halfTurns(k: Variable, n: Variable, dtype: DType): Pair {
  const quarters = floorDiv(add(mul(k, 4), n), mul(n, 2));
  const angle = mul(div(cast(sub(mul(k, 2), mul(quarters, n)), dtype), cast(n, dtype)), -Math.PI / 2);
  const c = cos(angle);
  const s = sin(angle);
  const turned = ne(mod(quarters, 2), 0);
  return both([where(turned, s, c), where(turned, neg(c), s)], (part) => negatedIf(lt(1, mod(quarters, 4)), part));
}

interface PowerOfTwo {
  readonly length: size.Extent;
  readonly stages: size.Extent;
}

/** The least power of two that is at least 2 and at least `target`. */
function powerOfTwo(target: size.SizeLike): PowerOfTwo {
  if (typeof target === "number") {
    const stages = Math.max(32 - Math.clz32(target - 1), 1);
    return { length: 2 ** stages, stages };
  }
  const bound = mul(sizeVariable(target), 2);
  let length: Variable = literal(2, "int64");
  let stages: Variable = literal(1, "int64");
  for (const step of [16, 8, 4, 2, 1]) {
    const fits = lt(mul(length, 2 ** step), bound);
    [length, stages] = [where(fits, mul(length, 2 ** step), length), where(fits, add(stages, step), stages)];
  }
  return { length: size.from(length), stages: size.from(stages) };
}

/** Pease's form of the radix-2 transform, whose stages all have one shape. They leave the result in bit-reversed order. */
function radix2(z: Pair, { length, stages }: PowerOfTwo): Pair {
  const { ndim, type } = z[0];
  const half = size.floorDiv(length, 2);
  const roots = halfTurns(iota(half), sizeVariable(half), type.dtype);
  const interleave = (even: Variable, odd: Variable): Variable =>
    reshape(concat([expandDims(even, [ndim]), expandDims(odd, [ndim])], ndim), [
      ...size.shapeOf(even).slice(0, -1),
      length,
    ]);
  const start = [...z, literal(1, "int64"), full([length], 0, "int64")];
  const [x, y, , reversed] = loop({ steps: stages, carries: start }, ([x, y, stride, reversed]) => {
    const [a, b] = head([x, y], half);
    const [c, d] = head([x, y], half, half);
    const places = mul(floorDiv(iota(half), stride), stride);
    const [u, v] = multiply(
      [sub(a, c), sub(b, d)],
      both(roots, (part) => gather(part, places, 0)),
    );
    const bit = mod(floorDiv(iota(length), stride), 2);
    return {
      carries: [interleave(add(a, c), u), interleave(add(b, d), v), mul(stride, 2), add(mul(reversed, 2), bit)],
    };
  }).carries;
  return both([x, y], (part) => gather(part, padRank(reversed, ndim), ndim - 1));
}

/** Bluestein's form: a convolution with a chirp, done by transforms of a longer length that is a power of two. */
function bluestein(z: Pair, n: size.Extent, longer: PowerOfTwo): Pair {
  const { dtype } = z[0].type;
  const count = sizeVariable(n);
  const length = sizeVariable(longer.length);
  const chirpAt = (k: Variable): Pair => halfTurns(mod(mul(k, k), mul(count, 2)), count, dtype);
  const chirp = chirpAt(iota(n));
  const distance = minimum(iota(longer.length), sub(length, iota(longer.length)));
  const [c, s] = chirpAt(distance);
  const filter = both([c, neg(s)], (part) => where(lt(distance, count), div(part, cast(length, dtype)), 0));
  const [u, v] = multiply(radix2(padded(multiply(z, chirp), longer.length), longer), radix2(filter, longer));
  // Exchanging the parts before and after a transform inverts it.
  const [y, x] = head(radix2([v, u], longer), n);
  return multiply([x, y], chirp);
}

export function fourierTransform(z: Pair): readonly Variable[] {
  const n = size.of(z[0], -1);
  if (n === 1) return z;
  const own = powerOfTwo(n);
  const enough = size.sub(size.mul(n, 2), 1);
  if (typeof n === "number") return own.length === n ? radix2(z, own) : bluestein(z, n, powerOfTwo(enough));
  const direct = head(radix2(padded(z, own.length), own), n);
  return ifelse(eq(sizeVariable(own.length), sizeVariable(n)), direct, bluestein(z, n, powerOfTwo(enough)));
}
