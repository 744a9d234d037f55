import { DTYPE_INFO, type DType, isBigInteger, isFloat, range } from "@tensorloom/ir/internal";
import {
  type Amount,
  type FunctionBuilder,
  type LaneBytes,
  offsetBy,
  type Target,
  type Unit,
  type Vector,
  vec,
  vi16,
  vi32,
  vi64,
  type Word,
} from "../code/index.ts";
import { Floats } from "./floats.ts";

export const bytesPer = (dtype: DType): LaneBytes => DTYPE_INFO[dtype].bytes as LaneBytes;
export const isSigned = (dtype: DType): boolean => DTYPE_INFO[dtype].kind === "int";

/** How many elements a vector holds in code that works on all of these dtypes. */
export function laneCountFor({ vectorBytes }: Target, dtypes: readonly DType[]): number {
  return vectorBytes / (dtypes.some((dtype) => bytesPer(dtype) === 8) ? 8 : 4);
}

/** Where one element lies. */
export type Place = readonly [pointer: Word, offset: number];

/** The place `count` elements further on. */
export function placeAfter([pointer, offset]: Place, count: number, stride: Amount): Place {
  return typeof stride === "number" ? [pointer, offset + count * stride] : [offsetBy(pointer, count, stride), offset];
}

const isPowerOfTwo = (count: number): boolean => (count & (count - 1)) === 0;

/**
 * Moves elements between memory and vectors. There is no scalar code: a tail, or a scalar, is a vector of which fewer
 * lanes are active. So an element's result never depends on its position.
 *
 * Narrow integers are held in 32 bits, and a boolean is a mask as wide as a lane. Where lanes are 8 bytes wide, 32-bit
 * values fill the low half of a vector.
 */
export class Lanes {
  readonly unit: Unit;
  readonly f: FunctionBuilder;
  readonly count: number;
  readonly active: number;

  constructor(unit: Unit, f: FunctionBuilder, count: number, active: number = count) {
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
    if (dtype === "bool") return (this.unit.target.vectorBytes / this.count) as 4 | 8;
    return bytesPer(dtype) === 8 ? 8 : 4;
  }

  constant(dtype: DType, value: number | bigint): Vector {
    if (isFloat(dtype)) return this.floats(dtype).of(Number(value));
    if (isBigInteger(dtype)) return vec.const(BigInt64Array.of(BigInt(value)));
    return vec.const(Int32Array.of(dtype === "bool" ? -Number(value) : Number(value)));
  }

  /** Each lane's own number, as an integer of this width. */
  numbered(width: 4 | 8, scale = 1, first = 0): Vector {
    const numbers = range(this.count).map((lane) => (first + lane) * scale);
    return vec.const(width === 8 ? BigInt64Array.from(numbers, BigInt) : Int32Array.from(numbers));
  }

  /** The low 32 bits of each 64-bit lane of a local. */
  narrowed(wide: Vector): Vector {
    const evens = range(this.count).map((lane) => 2 * lane);
    return vec.shuffle(4, wide, wide, evens);
  }

  /** A boolean from the result of comparing two values of `dtype`. */
  boolFrom(dtype: DType, mask: Vector): Vector {
    return this.widthOf(dtype) < this.widthOf("bool") ? vi64.extendS(mask) : mask;
  }

  /** A boolean, which must be a local, as a mask over lanes of `dtype`. */
  maskFor(dtype: DType, bool: Vector): Vector {
    return this.widthOf(dtype) < this.widthOf("bool") ? this.narrowed(bool) : bool;
  }

  /** `value` in the active lanes and `filler` in the rest. */
  padded(dtype: DType, value: Vector, filler: Vector): Vector {
    const mask = new Uint8Array(this.unit.target.vectorBytes).fill(255, 0, this.active * this.widthOf(dtype));
    return vec.bitselect(value, filler, vec.const(mask));
  }

  /** Loads elements that lie `stride` bytes apart. */
  load(dtype: DType, place: Place, stride: Amount): Vector {
    const { active } = this;
    const bytes = bytesPer(dtype) * active;
    if (stride === bytesPer(dtype) && active > 1 && bytes >= 4 && isPowerOfTwo(active)) {
      return this.#widen(
        dtype,
        bytes === this.unit.target.vectorBytes ? vec.load(...place) : vec.loadLow(bytes, ...place),
      );
    }
    return this.gather(
      dtype,
      range(stride === 0 ? 1 : active).map((lane) => placeAfter(place, lane, stride)),
    );
  }

  /** Loads each lane from its own place. Lanes past the last repeat the first, so none holds a slow subnormal. */
  gather(dtype: DType, [first, ...rest]: readonly Place[]): Vector {
    const bytes = bytesPer(dtype);
    const packed = rest.reduce(
      (vector, [pointer, offset], i) => vec.loadLane(bytes, pointer, vector, i + 1, offset),
      vec.loadSplat(bytes, ...first),
    );
    return this.#widen(dtype, packed);
  }

  #widen(dtype: DType, packed: Vector): Vector {
    const bytes = bytesPer(dtype);
    if (bytes >= 4) return packed;
    const extend = isSigned(dtype) ? "extendS" : "extendU";
    const value = vi32[extend](bytes === 1 ? vi16[extend](packed) : packed);
    return dtype === "bool" ? this.boolFrom("int32", vi32.ne(value, this.constant("int32", 0))) : value;
  }

  /** Stores the active lanes of a local, `stride` bytes apart. */
  store(dtype: DType, place: Place, stride: Amount, value: Vector): void {
    const { f, active } = this;
    const bytes = bytesPer(dtype);
    const spread = this.widthOf(dtype) / bytes;
    const cells = dtype === "bool" ? f.let(vec.and(value, vec.const(Uint8Array.of(1)))) : value;
    if (stride !== bytes || active === 1 || !isPowerOfTwo(active)) {
      for (const lane of range(active)) {
        const [pointer, offset] = placeAfter(place, lane, stride);
        f.do(vec.storeLane(bytes, pointer, cells, lane * spread, offset));
      }
    } else if (bytes * active === this.unit.target.vectorBytes) {
      f.do(vec.store(place[0], cells, place[1]));
    } else {
      const picks = range(active).map((lane) => lane * spread);
      const packed = spread === 1 ? cells : vec.shuffle(bytes, cells, cells, picks);
      f.do(vec.storeLane(bytes * active, place[0], packed, 0, place[1]));
    }
  }
}
