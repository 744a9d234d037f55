import { type DType, isBigInteger, range } from "@tensorloom/ir/internal";
import {
  type Func,
  type FunctionBuilder,
  type I64,
  i32,
  i32x4,
  i64,
  i64x2,
  type Local,
  select,
  type V128,
  v128,
} from "../asm/index.ts";
import { bytesPer, isSigned, type Lanes } from "./lanes.ts";

/** The instructions for lanes of an integer dtype. */
export const integerLanes = (dtype: DType): typeof i32x4 | typeof i64x2 => (isBigInteger(dtype) ? i64x2 : i32x4);

/** Brings 32-bit lanes back into the range of a narrower dtype. */
export function wrapped(lanes: Lanes, dtype: DType, value: V128): V128 {
  const spare = 32 - 8 * bytesPer(dtype);
  if (spare <= 0) return value;
  if (isSigned(dtype)) return i32x4.shrS(i32x4.shl(value, spare), spare);
  return v128.and(value, lanes.constant("int32", -1 >>> spare));
}

/** One lane of an integer vector, in 64 bits. */
function laneAsI64(dtype: DType, vector: V128, lane: number): I64 {
  if (isBigInteger(dtype)) return i64x2.extract(vector, lane);
  return (isSigned(dtype) ? i64.extendS : i64.extendU)(i32x4.extract(vector, lane));
}

/** An integer vector from a 64-bit value for each active lane. */
export function fromI64Lanes(lanes: Lanes, dtype: DType, valueAt: (lane: number) => I64): V128 {
  const [first, ...rest] = range(lanes.active).map(valueAt);
  if (isBigInteger(dtype)) return rest.reduce((vector, value) => i64x2.replace(vector, 1, value), i64x2.splat(first));
  const vector = rest.reduce(
    (built, value, i) => i32x4.replace(built, i + 1, i32.wrap(value)),
    i32x4.splat(i32.wrap(first)),
  );
  return wrapped(lanes, dtype, vector);
}

type Routine = (f: FunctionBuilder, a: Local<"i64">, b: Local<"i64">, signed: boolean) => I64;

/** Whether the truncated quotient, which left `rest`, is one more than the floored one. */
const overshoots = (rest: I64, b: I64): I64 => i64.extendU(i32.and(i64.ne(rest, 0), i64.ltS(i64.xor(rest, b), 0)));

/** What SIMD has no instruction for. The division instructions trap on 0 and on overflow, so those never reach them. */
const ROUTINES = {
  floorDiv(f, a, b, signed) {
    f.if(i64.eqz(b), () => f.return(b));
    if (!signed) return i64.divU(a, b);
    f.if(i64.eq(b, -1), () => f.return(i64.sub(0, a)));
    const quotient = f.let(i64.divS(a, b));
    return i64.sub(quotient, overshoots(f.let(i64.sub(a, i64.mul(quotient, b))), b));
  },
  mod(f, a, b, signed) {
    f.if(i64.eqz(b), () => f.return(b));
    if (!signed) return i64.remU(a, b);
    const rest = f.let(i64.remS(a, b));
    return i64.add(rest, i64.mul(overshoots(rest, b), b));
  },
  pow(f, base, exponent, signed) {
    // A base of 1 or -1 needs only the exponent's lowest bit, which the loop sees whatever the sign.
    if (signed)
      f.if(i32.and(i64.ltS(exponent, 0), i32.and(i64.ne(base, 1), i64.ne(base, -1))), () => f.return(i64.const(0)));
    const result = f.let(i64.const(1));
    f.while(i64.ne(exponent, 0), () => {
      f.set(result, i64.mul(result, select(i32.wrap(i64.and(exponent, 1)), base, 1)));
      f.set(base, i64.mul(base, base));
      f.set(exponent, i64.shrU(exponent, 1));
    });
    return result;
  },
  shiftLeft: (_, a, count) => select(i64.ltU(count, 64), i64.shl(a, count), 0),
  shiftRight: (_, a, count, signed) =>
    signed ? i64.shrS(a, select(i64.ltU(count, 64), count, 63)) : select(i64.ltU(count, 64), i64.shrU(a, count), 0),
} satisfies Record<string, Routine>;

/** Applies an integer routine to locals, lane by lane. */
export function laneByLane(lanes: Lanes, name: keyof typeof ROUTINES, dtype: DType, a: V128, b: V128): V128 {
  const { unit } = lanes;
  const signed = isSigned(dtype);
  const routine: Func<"i64"> = unit.once(`integer ${name} ${signed}`, () =>
    unit.define(["i64", "i64"], "i64", (f, x, y) => ROUTINES[name](f, x, y, signed)),
  );
  return fromI64Lanes(lanes, dtype, (lane) => routine(laneAsI64(dtype, a, lane), laneAsI64(dtype, b, lane)));
}

/** `a < b` or `a <= b`, as a mask over the lanes of `dtype`. */
export function compareIntegers(lanes: Lanes, relation: "lt" | "le", dtype: DType, a: V128, b: V128): V128 {
  if (dtype !== "uint64")
    return dtype === "uint32" ? i32x4[`${relation}U`](a, b) : integerLanes(dtype)[`${relation}S`](a, b);
  const flip = lanes.constant("int64", 1n << 63n);
  return i64x2[`${relation}S`](v128.xor(a, flip), v128.xor(b, flip));
}
