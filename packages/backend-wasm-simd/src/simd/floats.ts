import type { FloatDType } from "@tensorloom/ir/internal";
import { type FunctionBuilder, f32x4, f64x2, i32x4, i64x2, type V128, v128 } from "../asm/index.ts";
import type { Unit } from "../unit.ts";

/** A vector, or a number for every lane. */
export type Value = V128 | number;

const FORMATS = {
  float32: { lanes: 4, bytes: 4, mantissa: 23, bias: 127, simd: f32x4, bits: i32x4 },
  float64: { lanes: 2, bytes: 8, mantissa: 52, bias: 1023, simd: f64x2, bits: i64x2 },
} as const;

export type FloatFormat = (typeof FORMATS)[FloatDType];

/** How a float dtype is laid out, and its instructions. */
export const formatOf = (dtype: FloatDType): FloatFormat => FORMATS[dtype];

/** Arithmetic on vectors of one float dtype, so that a function is written once for both. */
export class Floats {
  readonly f: FunctionBuilder;
  readonly unit: Unit;
  readonly dtype: FloatDType;
  readonly format: FloatFormat;

  constructor(unit: Unit, f: FunctionBuilder, dtype: FloatDType) {
    this.f = f;
    this.unit = unit;
    this.dtype = dtype;
    this.format = FORMATS[dtype];
  }

  /** The first for float32, the second for float64. */
  pick<S, D>(single: S, double: D): S | D {
    return this.dtype === "float32" ? single : double;
  }

  of(value: Value): V128 {
    if (typeof value !== "number") return value;
    const known = this.unit.floatConstants[this.dtype];
    // A map takes -0 for 0.
    const key = Object.is(value, -0) ? "-0" : value;
    if (!known.has(key)) known.set(key, v128.const(this.pick(new Float32Array(4), new Float64Array(2)).fill(value)));
    return known.get(key) as V128;
  }

  /** An integer in each lane. */
  integer(value: bigint): V128 {
    return v128.const(
      this.dtype === "float32" ? new Int32Array(4).fill(Number(value)) : new BigInt64Array(2).fill(value),
    );
  }

  let(value: V128): V128 {
    return this.f.let(value);
  }

  add(a: Value, b: Value): V128 {
    return this.format.simd.add(this.of(a), this.of(b));
  }

  sub(a: Value, b: Value): V128 {
    return this.format.simd.sub(this.of(a), this.of(b));
  }

  mul(a: Value, b: Value): V128 {
    return this.format.simd.mul(this.of(a), this.of(b));
  }

  div(a: Value, b: Value): V128 {
    return this.format.simd.div(this.of(a), this.of(b));
  }

  /** `a * b + c`, rounded once or twice. */
  madd(a: Value, b: Value, c: Value): V128 {
    return this.unit.target.fma
      ? this.format.simd.madd(this.of(a), this.of(b), this.of(c))
      : this.add(this.mul(a, b), c);
  }

  eq(a: Value, b: Value): V128 {
    return this.format.simd.eq(this.of(a), this.of(b));
  }

  lt(a: Value, b: Value): V128 {
    return this.format.simd.lt(this.of(a), this.of(b));
  }

  abs(x: V128): V128 {
    return this.format.simd.abs(x);
  }

  where(mask: V128, a: Value, b: Value): V128 {
    return v128.bitselect(this.of(a), this.of(b), mask);
  }

  /** NaN stays NaN. */
  clamp(x: V128, least: number, most: number): V128 {
    const { pmin, pmax } = this.format.simd;
    return pmin(pmax(x, this.of(least)), this.of(most));
  }

  /** Only the sign bit of `x`. */
  signOf(x: V128): V128 {
    return v128.and(x, this.of(-0));
  }

  /** The polynomial with these coefficients, lowest first. Odd and even terms run side by side, which halves the wait. */
  polynomial(x: V128, coefficients: readonly number[]): V128 {
    const horner = (at: V128, terms: readonly Value[]): V128 =>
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
