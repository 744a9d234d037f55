import {
  integerRange,
  isComplex,
  isInexact,
  isInteger,
  param,
  prim,
  realDType,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { define } from "../../core/lift.ts";
import { asBool, asIntegers, asList, asVariable, isWeak, promote, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { maximum, minimum } from "../elementwise/arithmetic.ts";
import { confined, type IndexMode } from "../indexing/indexing.ts";
import { requireBelow } from "./coordinates.ts";

/** `a` where the condition is nonzero, else `b`. Both are computed; `ifelse` is the lazy choice. */
export const where = define("where", (condition: TensorLike, a: TensorLike, b: TensorLike): Variable => {
  if (b === undefined) throw new ValueError("takes a condition and two choices; nonzero() gives positions");
  const [whenTrue, whenFalse] = promote([a, b]);
  return prim.where(asBool(condition), whenTrue, whenFalse);
});

/** The choice of the first condition that holds, else `default`, which is 0 unless given. */
export const select = define(
  "select",
  (
    conditions: readonly TensorLike[],
    choices: readonly TensorLike[],
    options?: { readonly default?: TensorLike },
  ): Variable => {
    const { default: otherwise = 0 } = readOptions(options, { default: unchecked });
    if (asList(conditions, "conditions").length !== asList(choices, "choices").length) {
      throw new ValueError(`got ${conditions.length} conditions and ${choices.length} choices`);
    }
    return promote([...choices, otherwise]).reduceRight((rest, choice, i) =>
      prim.where(asBool(conditions[i]), choice, rest),
    );
  },
);

/** `x` held between two bounds, of which either may be `null`. The upper one wins if they cross. */
export const clip = define("clip", (x: TensorLike, low: TensorLike | null, high: TensorLike | null): Variable => {
  if (low === undefined || high === undefined) throw new ValueError("takes two bounds; pass null for an open side");
  const input = isWeak(x) ? x : asVariable(x);
  const [least, greatest] = !isWeak(input) && isInteger(input.type.dtype) ? integerRange(input.type.dtype) : [];
  const isWhole = (bound: unknown): bound is number => typeof bound === "bigint" || Number.isInteger(bound);
  // A whole bound beyond an integer dtype's range holds nothing back.
  const lower = least !== undefined && isWhole(low) && low < least ? null : low;
  const upper = greatest !== undefined && isWhole(high) && high > greatest ? null : high;
  const [value, ...bounds] = promote([input, ...[lower, upper].filter((bound) => bound !== null)]);
  const raised = lower === null ? value : maximum(value, bounds[0]);
  return upper === null ? raised : minimum(raised, bounds[bounds.length - 1]);
});

export interface NanToNumOptions {
  /** 0 by default. */
  readonly nan?: number;
  /** The greatest finite number by default. */
  readonly posinf?: number;
  /** The least finite number by default. */
  readonly neginf?: number;
}

const GREATEST_FLOAT32 = 3.4028234663852886e38;

/** `x` with NaN and the infinities replaced by numbers. */
export const nanToNum = define("nanToNum", (x: TensorLike, options?: NanToNumOptions): Variable => {
  const input = asVariable(x);
  const { dtype } = input.type;
  const greatest = realDType(dtype) === "float32" ? GREATEST_FLOAT32 : Number.MAX_VALUE;
  const specs = { nan: param.number, posinf: param.number, neginf: param.number };
  const { nan = 0, posinf = greatest, neginf = -greatest } = readOptions(options, specs);
  const replace = (part: Variable): Variable => {
    const bounded = prim.where(prim.eq(part, Infinity), posinf, prim.where(prim.eq(part, -Infinity), neginf, part));
    return prim.where(prim.isnan(part), nan, bounded);
  };
  if (isComplex(dtype)) return prim.complex(replace(prim.real(input)), replace(prim.imag(input)));
  return isInexact(dtype) ? replace(input) : input;
});

/** For each element, that of the choice which `index` names. The index and the choices broadcast. */
export const choose = define(
  "choose",
  (index: TensorLike, choices: readonly TensorLike[], options?: { readonly mode?: IndexMode }): Variable => {
    const { mode = "raise" } = readOptions(options, { mode: param.oneOf("raise", "wrap", "clip") });
    const values = promote(asList(choices, "choices"));
    const which =
      mode === "raise"
        ? requireBelow(asIntegers(index), values.length, "an index")
        : confined(asIntegers(index), values.length, mode);
    return values.reduce((rest, value, i) => prim.where(prim.eq(which, i), value, rest), values[0]);
  },
);
