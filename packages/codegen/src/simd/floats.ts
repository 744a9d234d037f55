import type { FloatDType } from "@tensorloom/ir/internal";
import { type FunctionBuilder, type Unit, type Vector, vec, vf32, vf64, vi32, vi64 } from "../code/index.ts";

/** A vector, or a number for every lane. */
export type Value = Vector | number;

const FORMATS = {
  float32: { bytes: 4, mantissa: 23, bias: 127, simd: vf32, bits: vi32 },
  float64: { bytes: 8, mantissa: 52, bias: 1023, simd: vf64, bits: vi64 },
} as const;

/** How a float dtype is laid out, and its instructions. */
type FloatFormat = (typeof FORMATS)[FloatDType];

/** Arithmetic on vectors of one float dtype, so that a function is written once for both. */
export class Floats {
  readonly f: FunctionBuilder;
  readonly unit: Unit;
  readonly dtype: FloatDType;
  readonly format: FloatFormat;
  /** Shared by the whole unit, since each typed array is dear to make and to read as bytes. */
  readonly #constants: Map<number | string, Vector>;

  constructor(unit: Unit, f: FunctionBuilder, dtype: FloatDType) {
    this.f = f;
    this.unit = unit;
    this.dtype = dtype;
    this.format = FORMATS[dtype];
    this.#constants = unit.once(this.format, () => new Map());
  }

  /** The first for float32, the second for float64. */
  pick<S, D>(single: S, double: D): S | D {
    return this.dtype === "float32" ? single : double;
  }

  of(value: Value): Vector {
    if (typeof value !== "number") return value;
    // A map takes -0 for 0.
    const key = Object.is(value, -0) ? "-0" : value;
    if (!this.#constants.has(key)) this.#constants.set(key, vec.const(this.pick(Float32Array, Float64Array).of(value)));
    return this.#constants.get(key) as Vector;
  }

  /** An integer in each lane. */
  integer(value: bigint): Vector {
    return vec.const(this.dtype === "float32" ? Int32Array.of(Number(value)) : BigInt64Array.of(value));
  }

  let(value: Vector): Vector {
    return this.f.let(value);
  }

  add(a: Value, b: Value): Vector {
    return this.format.simd.add(this.of(a), this.of(b));
  }

  sub(a: Value, b: Value): Vector {
    return this.format.simd.sub(this.of(a), this.of(b));
  }

  mul(a: Value, b: Value): Vector {
    return this.format.simd.mul(this.of(a), this.of(b));
  }

  div(a: Value, b: Value): Vector {
    return this.format.simd.div(this.of(a), this.of(b));
  }

  /** `a * b + c`, rounded once or twice. */
  madd(a: Value, b: Value, c: Value): Vector {
    return this.unit.target.fma
      ? this.format.simd.madd(this.of(a), this.of(b), this.of(c))
      : this.add(this.mul(a, b), c);
  }

  eq(a: Value, b: Value): Vector {
    return this.format.simd.eq(this.of(a), this.of(b));
  }

  lt(a: Value, b: Value): Vector {
    return this.format.simd.lt(this.of(a), this.of(b));
  }

  abs(x: Vector): Vector {
    return this.format.simd.abs(x);
  }

  where(mask: Vector, a: Value, b: Value): Vector {
    return vec.bitselect(this.of(a), this.of(b), mask);
  }

  /** NaN stays NaN. */
  clamp(x: Vector, least: number, most: number): Vector {
    const { pmin, pmax } = this.format.simd;
    return pmin(pmax(x, this.of(least)), this.of(most));
  }

  /** Only the sign bit of `x`. */
  signOf(x: Vector): Vector {
    return vec.and(x, this.of(-0));
  }

  /** The polynomial with these coefficients, lowest first. Odd and even terms run side by side, which halves the wait. */
  polynomial(x: Vector, coefficients: readonly number[]): Vector {
    const horner = (at: Vector, terms: readonly Value[]): Vector =>
      this.of(terms.reduceRight((total, term) => this.madd(total, at, term)));
    if (coefficients.length < 5) return horner(x, coefficients);
    const square = this.let(this.mul(x, x));
    const [even, odd] = [0, 1].map((parity) => coefficients.filter((_, i) => i % 2 === parity));
    return this.madd(horner(square, odd), x, horner(square, even));
  }
}

/** The first `count` terms of a series. */
export function series(count: number, term: (index: number) => number): number[] {
  return Array.from({ length: count }, (_, index) => term(index));
}

export function factorial(n: number): number {
  return n < 2 ? 1 : n * factorial(n - 1);
}
