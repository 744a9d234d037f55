import { DTYPE_INFO, type DType, isBigInteger, isFloat, range } from "@tensorloom/ir/internal";
import { type FunctionBuilder, type I32, i16x8, i32x4, i64x2, type LaneBytes, type V128, v128 } from "../asm/index.ts";
import type { Unit } from "../unit.ts";
import { Floats } from "./floats.ts";

export const bytesPer = (dtype: DType): LaneBytes => DTYPE_INFO[dtype].bytes as LaneBytes;
export const isSigned = (dtype: DType): boolean => DTYPE_INFO[dtype].kind === "int";

/** How many elements a vector holds in code that works on all of these dtypes. */
export function laneCountFor(dtypes: readonly DType[]): 2 | 4 {
  return dtypes.some((dtype) => bytesPer(dtype) === 8) ? 2 : 4;
}

/** Where one element lies. */
export type Place = readonly [pointer: I32, offset: number];

/**
 * Moves elements between memory and vectors. There is no scalar code: a tail, or a scalar, is a vector of which fewer
 * lanes are active. So an element's result never depends on its position.
 *
 * Narrow integers are held in 32 bits, and a boolean is a mask of `16 / count` bytes. With two lanes, 32-bit values
 * fill the low half of a vector.
 */
export class Lanes {
  readonly unit: Unit;
  readonly f: FunctionBuilder;
  readonly count: 2 | 4;
  readonly active: number;

  constructor(unit: Unit, f: FunctionBuilder, count: 2 | 4, active: number = count) {
    this.unit = unit;
    this.f = f;
    this.count = count;
    this.active = active;
  }

  /** The same code with another number of active lanes. */
  only(active: number): Lanes {
    return new Lanes(this.unit, this.f, this.count, active);
  }

  floats(dtype: DType): Floats {
    return new Floats(this.unit, this.f, dtype === "float32" ? dtype : "float64");
  }

  /** The bytes that a lane of this dtype takes in a vector. */
  widthOf(dtype: DType): 4 | 8 {
    return bytesPer(dtype) === 8 || (dtype === "bool" && this.count === 2) ? 8 : 4;
  }

  constant(dtype: DType, value: number | bigint): V128 {
    if (isFloat(dtype)) return this.floats(dtype).of(Number(value));
    if (isBigInteger(dtype)) return v128.const(new BigInt64Array(2).fill(BigInt(value)));
    return v128.const(new Int32Array(4).fill(dtype === "bool" ? -Number(value) : Number(value)));
  }

  /** A boolean from the result of comparing two values of `dtype`. */
  boolFrom(dtype: DType, mask: V128): V128 {
    return this.widthOf(dtype) < this.widthOf("bool") ? i64x2.extendS(mask) : mask;
  }

  /** A boolean, which must be a local, as a mask over lanes of `dtype`. */
  maskFor(dtype: DType, bool: V128): V128 {
    return this.widthOf(dtype) < this.widthOf("bool") ? v128.shuffle(4, bool, bool, [0, 2]) : bool;
  }

  /** `value` in the active lanes and `filler` in the rest. */
  padded(dtype: DType, value: V128, filler: V128): V128 {
    if (this.active === this.count) return value;
    const mask = Uint8Array.from({ length: 16 }, (_, i) => (i < this.active * this.widthOf(dtype) ? 255 : 0));
    return v128.bitselect(value, filler, v128.const(mask));
  }

  /** Loads elements that lie `stride` bytes apart. */
  load(dtype: DType, [pointer, offset]: Place, stride: number): V128 {
    const bytes = bytesPer(dtype);
    const whole = { 16: v128.load, 8: v128.load64Zero, 4: v128.load32Zero }[bytes * this.active];
    if (stride === bytes && whole && this.active > 1) return this.#widen(dtype, whole(pointer, offset));
    return this.gather(
      dtype,
      range(stride === 0 ? 1 : this.active).map((lane) => [pointer, offset + lane * stride]),
    );
  }

  /** Loads each lane from its own place. Lanes past the last repeat the first, so none holds a slow subnormal. */
  gather(dtype: DType, [first, ...rest]: readonly Place[]): V128 {
    const bytes = bytesPer(dtype);
    const packed = rest.reduce(
      (vector, [pointer, offset], i) => v128.loadLane(bytes, pointer, vector, i + 1, offset),
      v128.loadSplat(bytes, ...first),
    );
    return this.#widen(dtype, packed);
  }

  #widen(dtype: DType, packed: V128): V128 {
    const bytes = bytesPer(dtype);
    if (bytes >= 4) return packed;
    const extend = isSigned(dtype) ? "extendS" : "extendU";
    const value = i32x4[extend](bytes === 1 ? i16x8[extend](packed) : packed);
    return dtype === "bool" ? this.boolFrom("int32", i32x4.ne(value, this.constant("int32", 0))) : value;
  }

  /** Stores the active lanes of a local, `stride` bytes apart. */
  store(dtype: DType, [pointer, offset]: Place, stride: number, value: V128): void {
    const { f, active } = this;
    const bytes = bytesPer(dtype);
    const spread = this.widthOf(dtype) / bytes;
    const cells = dtype === "bool" ? f.let(v128.and(value, v128.const(new Uint8Array(16).fill(1)))) : value;
    if (stride !== bytes || active === 1 || active === 3) {
      for (const lane of range(active))
        f.do(v128.storeLane(bytes, pointer, cells, lane * spread, offset + lane * stride));
    } else if (bytes * active === 16) {
      f.do(v128.store(pointer, cells, offset));
    } else {
      const picks = range(active).map((lane) => lane * spread);
      const packed = spread === 1 ? cells : v128.shuffle(bytes, cells, cells, picks);
      f.do(v128.storeLane((bytes * active) as LaneBytes, pointer, packed, 0, offset));
    }
  }
}
