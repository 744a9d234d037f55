import {
  checkDType,
  type DType,
  integerRange,
  isComplex,
  isInexact,
  param,
  prim,
  type Variable,
} from "@tensorloom/ir/internal";
import { define, type UnaryFunction, unary } from "../../core/lift.ts";
import { asExact, asVariable, inexactType, promote, type TensorLike } from "../../core/operands.ts";
import { readOptions } from "../../core/options.ts";

/** `x` in another dtype. Floats are cut toward 0, and integers wrap. */
export const cast = define("cast", (x: TensorLike, dtype: DType): Variable => {
  const isUnsigned = typeof x === "bigint" && x >= 0n;
  return prim.cast(isUnsigned ? asVariable(x, "uint64") : asExact(x), checkDType(dtype));
});

/** @__NO_SIDE_EFFECTS__ */
function toWhole(name: string, build: (x: Variable) => Variable): UnaryFunction {
  return unary(name, (x) => (isInexact(x.type.dtype) ? build(x) : x));
}

/** Rounds down. */
export const floor = toWhole("floor", prim.floor);
/** Rounds up. */
export const ceil = toWhole("ceil", prim.ceil);
/** Rounds toward 0. */
export const trunc = toWhole("trunc", prim.trunc);

function roundFloat(x: Variable, decimals: number): Variable {
  if (decimals === 0) return prim.round(x);
  const scale = Number(`1e${Math.min(Math.abs(decimals), x.type.dtype === "float32" ? 38 : 308)}`);
  if (decimals < 0) return prim.mul(prim.round(prim.div(x, scale)), scale);
  const scaled = prim.round(prim.mul(x, scale));
  // A number so large that scaling overflows has no decimals.
  return prim.where(prim.lt(prim.abs(scaled), Infinity), prim.div(scaled, scale), prim.round(x));
}

function roundInteger(x: Variable, digits: number): Variable {
  const { dtype } = x.type;
  const unit = 10n ** BigInt(Math.min(digits, 20));
  if (unit > integerRange(dtype)[1]) return prim.cast(roundFloat(prim.cast(x, "float64"), -digits), dtype);
  const count = prim.floorDiv(x, unit);
  const rest = prim.mod(x, unit);
  const up = prim.lt(unit / 2n, prim.add(rest, prim.mod(count, 2)));
  return prim.mul(prim.add(count, prim.cast(up, dtype)), unit);
}

/** Rounds to the nearest, and a half to even. `decimals` may be negative. */
export const round = define("round", (x: TensorLike, options?: { readonly decimals?: number }): Variable => {
  const { decimals = 0 } = readOptions(options, { decimals: param.integer });
  const [input] = promote([x]);
  const { dtype } = input.type;
  if (isComplex(dtype))
    return prim.complex(roundFloat(prim.real(input), decimals), roundFloat(prim.imag(input), decimals));
  if (isInexact(dtype)) return roundFloat(input, decimals);
  return decimals >= 0 ? input : roundInteger(input, -decimals);
});

/** `round` to a whole number, as a float. */
export const rint = unary("rint", (x) => round(x), inexactType);
