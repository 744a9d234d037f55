import { type DType, isBigInteger, isFloat, range } from "@tensorloom/ir/internal";
import { f32, f64, type I64, i64, select, type Vector, vec, vf32, vf64, vi64 } from "../code/index.ts";
import { fromI64Lanes, integerLanes, wrapped } from "./integers.ts";
import { isSigned, type Lanes } from "./lanes.ts";

function floatToInteger(lanes: Lanes, from: DType, to: DType, x: Vector): Vector {
  return fromI64Lanes(lanes, to, (lane): I64 => {
    const value = from === "float32" ? f64.promote(vf32.extract(x, lane)) : vf64.extract(x, lane);
    return to === "uint64"
      ? select(f64.lt(value, 0), i64.truncSatS(value), i64.truncSatU(value))
      : i64.truncSatS(value);
  });
}

function integerToFloat(lanes: Lanes, from: DType, to: DType, x: Vector): Vector {
  const { simd } = lanes.floats(to).format;
  if (!isBigInteger(from)) return from === "uint32" ? simd.convertU(x) : simd.convertS(x);
  const convert = (to === "float32" ? f32 : f64)[isSigned(from) ? "convertS" : "convertU"];
  const [first, ...rest] = range(lanes.active).map((lane) => convert(vi64.extract(x, lane)) as never);
  return rest.reduce((vector: Vector, value, i) => simd.replace(vector, i + 1, value), simd.splat(first));
}

/** Converts a local from one dtype to another, as the `cast` op defines. */
export function cast(lanes: Lanes, from: DType, to: DType, x: Vector): Vector {
  if (from === to) return x;
  if (from === "bool") return vec.and(lanes.maskFor(to, x), lanes.constant(to, 1));
  if (to === "bool") {
    const { ne } = isFloat(from) ? lanes.floats(from).format.simd : integerLanes(from);
    return lanes.boolFrom(from, ne(x, lanes.constant(from, 0)));
  }
  if (isFloat(from)) {
    if (isFloat(to)) return to === "float32" ? vf32.demote(x) : vf64.promote(x);
    return floatToInteger(lanes, from, to, x);
  }
  if (isFloat(to)) return integerToFloat(lanes, from, to, x);
  if (isBigInteger(to)) return isBigInteger(from) ? x : isSigned(from) ? vi64.extendS(x) : vi64.extendU(x);
  return wrapped(lanes, to, isBigInteger(from) ? lanes.narrowed(x) : x);
}
