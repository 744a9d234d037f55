import { type DType, isBigInteger, isFloat, range } from "@tensorloom/ir/internal";
import { f32, f32x4, f64, f64x2, type I64, i64, i64x2, select, type V128, v128 } from "../asm/index.ts";
import { fromI64Lanes, integerLanes, wrapped } from "./integers.ts";
import { isSigned, type Lanes } from "./lanes.ts";

function floatToInteger(lanes: Lanes, from: DType, to: DType, x: V128): V128 {
  return fromI64Lanes(lanes, to, (lane): I64 => {
    const value = from === "float32" ? f64.promote(f32x4.extract(x, lane)) : f64x2.extract(x, lane);
    return to === "uint64"
      ? select(f64.lt(value, 0), i64.truncSatS(value), i64.truncSatU(value))
      : i64.truncSatS(value);
  });
}

function integerToFloat(lanes: Lanes, from: DType, to: DType, x: V128): V128 {
  const { simd } = lanes.floats(to).format;
  if (!isBigInteger(from)) return from === "uint32" ? simd.convertU(x) : simd.convertS(x);
  const convert = (to === "float32" ? f32 : f64)[isSigned(from) ? "convertS" : "convertU"];
  const [first, second] = range(lanes.active).map((lane) => convert(i64x2.extract(x, lane)) as never);
  return second ? simd.replace(simd.splat(first), 1, second) : simd.splat(first);
}

/** Converts a local from one dtype to another, as the `cast` op defines. */
export function cast(lanes: Lanes, from: DType, to: DType, x: V128): V128 {
  if (from === to) return x;
  if (from === "bool") return v128.and(lanes.maskFor(to, x), lanes.constant(to, 1));
  if (to === "bool") {
    const { ne } = isFloat(from) ? lanes.floats(from).format.simd : integerLanes(from);
    return lanes.boolFrom(from, ne(x, lanes.constant(from, 0)));
  }
  if (isFloat(from)) {
    if (isFloat(to)) return to === "float32" ? f32x4.demote(x) : f64x2.promote(x);
    return floatToInteger(lanes, from, to, x);
  }
  if (isFloat(to)) return integerToFloat(lanes, from, to, x);
  if (isBigInteger(to)) return isBigInteger(from) ? x : isSigned(from) ? i64x2.extendS(x) : i64x2.extendU(x);
  return wrapped(lanes, to, isBigInteger(from) ? v128.shuffle(4, x, x, [0, 2]) : x);
}
