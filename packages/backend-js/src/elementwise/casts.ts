import { DTYPE_INFO, type DType, isBigInteger, isFloat } from "@tensorloom/ir/internal";
import { each, type Loop } from "./loop.ts";

/** Where the halves of a 64-bit integer lie. Reading and writing those spares a bigint for each element. */
const LOW = new Uint8Array(Uint16Array.of(1).buffer)[0] ? 0 : 1;
const HIGH = 1 - LOW;
const WORD = 2 ** 32;

const wordsOf = (register: unknown): Int32Array => new Int32Array((register as BigInt64Array).buffer);

function floatToBigInt(x: number, unsigned: boolean): bigint {
  if (Number.isNaN(x)) return 0n;
  if (x >= (unsigned ? 2 ** 64 : 2 ** 63)) return 2n ** (unsigned ? 64n : 63n) - 1n;
  return BigInt(Math.trunc(Math.max(x, -(2 ** 63))));
}

/** Rounds once. Going through a double would round twice, so what that would cut off is kept as a sticky low bit. */
function bigIntToFloat32(x: bigint): number {
  const isWide = x >= 2n ** 53n || x <= -(2n ** 53n);
  return Number(isWide && x & 0x7ffn ? (x & ~0x7ffn) | 0x800n : x);
}

const copy: Loop<number> = (n, out, a) => {
  for (let i = 0; i < n; i++) out[i] = a[i];
};

const isNonzero: Loop<number> = (n, out, a) => {
  for (let i = 0; i < n; i++) out[i] = a[i] === 0 ? 0 : 1;
};

const uint32ToFloat: Loop<number> = (n, out, a) => {
  for (let i = 0; i < n; i++) out[i] = a[i] >>> 0;
};

const floatToInteger: Loop<number> = (n, out, a) => {
  for (let i = 0; i < n; i++) {
    out[i] = Math.abs(a[i]) < 2 ** 53 ? a[i] : Number(BigInt.asIntN(32, floatToBigInt(a[i], false)));
  }
};

function numberToBig(from: DType, to: DType): Loop<number> {
  const isUint32 = from === "uint32";
  return (n, out, a) => {
    const words = wordsOf(out);
    for (let i = 0; i < n; i++) {
      const whole = isUint32 ? a[i] >>> 0 : Math.trunc(a[i]);
      if (Math.abs(whole) < 2 ** 53) {
        words[2 * i + LOW] = whole;
        words[2 * i + HIGH] = Math.floor(whole / WORD);
      } else (out as unknown as BigInt64Array)[i] = floatToBigInt(whole, to === "uint64");
    }
  };
}

function bigToFloat64(from: DType): Loop<bigint> {
  const isSigned = from === "int64";
  return (n, out, a) => {
    const words = wordsOf(a);
    for (let i = 0; i < n; i++) {
      const high = words[2 * i + HIGH];
      out[i] = (isSigned ? high : high >>> 0) * WORD + (words[2 * i + LOW] >>> 0);
    }
  };
}

const bigToInteger: Loop<bigint> = (n, out, a) => {
  const words = wordsOf(a);
  for (let i = 0; i < n; i++) out[i] = words[2 * i + LOW];
};

const bigToBig: Loop<bigint> = (n, out, a) => wordsOf(out).set(wordsOf(a).subarray(0, 2 * n));

/** The loop that converts from one dtype's register to another's. */
export function castLoop(from: DType, to: DType): Loop<number> | Loop<bigint> {
  if (isBigInteger(from)) {
    if (to === "bool") return each((x: bigint) => Number(x !== 0n));
    if (isFloat(to)) return to === "float32" ? each(bigIntToFloat32) : bigToFloat64(from);
    return isBigInteger(to) ? bigToBig : bigToInteger;
  }
  if (to === "bool") return isNonzero;
  if (isBigInteger(to)) return numberToBig(from, to);
  if (isFloat(to)) return from === "uint32" ? uint32ToFloat : copy;
  return isFloat(from) ? floatToInteger : copy;
}

const roundToFloat32: Loop<number> = (n, out, a) => {
  for (let i = 0; i < n; i++) out[i] = Math.fround(a[i]);
};

/** For a dtype that is narrower than its register, the loop that rounds or wraps a result as storing it would. */
export function narrowingLoop(dtype: DType): Loop<number> | undefined {
  if (dtype === "float32") return roundToFloat32;
  const spare = 32 - 8 * DTYPE_INFO[dtype].bytes;
  if (spare <= 0 || dtype === "bool") return undefined;
  const isSigned = dtype === "int8" || dtype === "int16";
  return (n, out, a) => {
    for (let i = 0; i < n; i++) out[i] = isSigned ? (a[i] << spare) >> spare : (a[i] << spare) >>> spare;
  };
}
