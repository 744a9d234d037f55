import {
  type DType,
  DTypeError,
  type Extent,
  isComplex,
  isInexact,
  isInteger,
  param,
  prim,
  size,
  traced,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { requireRank } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import {
  asSize,
  asVariable,
  inexactType,
  isWeak,
  normalizeAxis,
  resultType,
  type SizeArgument,
  type TensorLike,
} from "../../core/operands.ts";
import { isRecord, readOptions, unchecked } from "../../core/options.ts";
import { along } from "../../core/shapes.ts";
import { sign } from "../elementwise/arithmetic.ts";
import { log10 } from "../elementwise/transcendental.ts";
import type { DTypeOptions } from "./creation.ts";

type Bound = number | bigint | Variable;

const ZERO_STEP = "the step cannot be 0";
const lifted = (x: TensorLike): Bound => (isWeak(x) ? x : asVariable(x));
const widened = (x: Bound, dtype: DType): Variable => (isWeak(x) ? asVariable(x, dtype) : prim.cast(x, dtype));

/** How many steps lead from `start` to `stop`, with bounds that are int64 or float64 scalars. */
function stepCount(bounds: readonly Bound[], wide: DType): Extent {
  const [start, stop, step] = bounds;
  if (isWeak(step) && Number(step) === 0) throw new ValueError(ZERO_STEP);
  if (isWeak(start) && isWeak(stop) && isWeak(step)) {
    const span = wide === "int64" ? Number(BigInt(stop) - BigInt(start)) : Number(stop) - Number(start);
    const count = Math.max(Math.ceil(span / Number(step)), 0);
    if (!Number.isSafeInteger(count)) throw new ValueError(`cannot count from ${start} to ${stop} by ${step}`);
    return count;
  }
  const [from, to, by] = bounds.map((bound) => widened(bound, wide));
  if (wide === "int64" && isWeak(step) && step > 0) {
    const span = size.sub(size.from(to), size.from(from));
    const isAxis = typeof span !== "number" && span.term.kind === "dim";
    return size.ceilDiv(isAxis ? span : size.maximum(span, 0), Number(step));
  }
  const divisor = prim.check(by, prim.ne(by, 0), { error: "value", message: ZERO_STEP });
  if (wide === "int64") return size.from(prim.maximum(prim.neg(prim.floorDiv(prim.sub(from, to), divisor)), 0));
  const count = prim.maximum(prim.ceil(prim.div(prim.sub(to, from), divisor)), 0);
  const counted = prim.check(count, prim.lt(count, 2 ** 53), { error: "value", message: "the range is not finite" });
  return size.from(prim.cast(counted, "int64"));
}

export interface Arange {
  (stop: TensorLike, options?: DTypeOptions): Variable;
  (start: TensorLike, stop: TensorLike, options?: DTypeOptions): Variable;
  (start: TensorLike, stop: TensorLike, step: TensorLike, options?: DTypeOptions): Variable;
}

/** `start, start + step, ...` up to but without `stop`. Integers give int64. */
export const arange: Arange = traced("arange", (...given: unknown[]): Variable => {
  const args = given.at(-1) === undefined ? given.slice(0, -1) : given;
  const options = isRecord(args.at(-1)) ? (args.pop() as DTypeOptions) : undefined;
  if (args.length < 1 || args.length > 3) throw new ValueError("takes a stop; a start and a stop; or those and a step");
  const bounds = ((args.length === 1 ? [0, args[0], 1] : [args[0], args[1], args[2] ?? 1]) as TensorLike[]).map(lifted);
  for (const bound of bounds) if (!isWeak(bound)) requireRank(bound, 0, 0, "each bound");
  const common = resultType(bounds);
  if (isComplex(common)) throw new DTypeError("the bounds must be real");
  const { dtype = isInexact(common) ? common : "int64" } = readOptions(options, { dtype: param.dtype });
  const wide = isInexact(common) ? "float64" : "int64";
  const [start, , step] = bounds;
  const counter = prim.cast(prim.iota(stepCount(bounds, wide)), wide);
  const scaled = step === 1 ? counter : prim.mul(counter, widened(step, wide));
  return prim.cast(start === 0 ? scaled : prim.add(widened(start, wide), scaled), dtype);
});

export interface SpaceOptions extends DTypeOptions {
  /** The number of samples, 50 by default. */
  readonly num?: SizeArgument;
  /** Whether `stop` is the last sample, as it is by default. */
  readonly endpoint?: boolean;
  /** Where the samples go in the result if the bounds are tensors; first by default. */
  readonly axis?: number;
}

const SPACE_SPECS = { num: unchecked, endpoint: param.boolean, axis: unchecked, dtype: param.dtype };

/** Maps evenly spaced fractions of the way from `start` to `stop`, in double precision, along a new first axis. */
function spaced(
  bounds: readonly TensorLike[],
  { num = 50, endpoint = true, axis = 0, dtype }: SpaceOptions,
  sample: (
    between: (a: Variable, b: Variable) => Variable,
    bounds: Variable[],
    isFirst: Variable,
    isLast: Variable,
  ) => Variable,
): Variable {
  const operands = bounds.map(lifted);
  const common = inexactType(resultType(operands));
  const wide = isComplex(common) ? "complex128" : "float64";
  const rank = 1 + Math.max(...operands.map((bound) => (isWeak(bound) ? 0 : bound.ndim)));
  const count = asSize(num, "num");
  const index = along(prim.iota(count), 0, rank);
  const intervals = prim.sizeVariable(size.maximum(size.sub(count, Number(endpoint)), 1));
  const isLast = prim.eq(index, intervals);
  const between = (a: Variable, b: Variable): Variable => {
    const step = prim.div(prim.sub(b, a), prim.cast(intervals, wide));
    return prim.where(isLast, b, prim.add(a, prim.mul(prim.cast(index, wide), step)));
  };
  const values = sample(
    between,
    operands.map((bound) => widened(bound, wide)),
    prim.eq(index, 0),
    isLast,
  );
  return prim.moveAxis(prim.cast(values, dtype ?? common), 0, normalizeAxis(axis, rank));
}

/** Evenly spaced samples from `start` to `stop`. With an integer dtype they are rounded down. */
export const linspace = define("linspace", (start: TensorLike, stop: TensorLike, options?: SpaceOptions): Variable => {
  const settings = readOptions(options, SPACE_SPECS);
  const isWhole = settings.dtype !== undefined && isInteger(settings.dtype);
  return spaced([start, stop], settings, (between, [a, b]) => (isWhole ? prim.floor(between(a, b)) : between(a, b)));
});

/** `base ** linspace(start, stop)`, with base 10 by default. */
export const logspace = define(
  "logspace",
  (start: TensorLike, stop: TensorLike, options?: SpaceOptions & { readonly base?: TensorLike }): Variable => {
    const { base = 10, ...settings } = readOptions(options, { ...SPACE_SPECS, base: unchecked });
    return spaced([start, stop, base], settings, (between, [a, b, radix]) => prim.pow(radix, between(a, b)));
  },
);

/** A geometric progression from `start` to `stop`, which have one sign. */
export const geomspace = define(
  "geomspace",
  (start: TensorLike, stop: TensorLike, options?: SpaceOptions): Variable => {
    if (start === 0 || stop === 0) throw new ValueError("a geometric progression cannot include 0");
    return spaced([start, stop], readOptions(options, SPACE_SPECS), (between, [a, b], isFirst, isLast) => {
      const unit = sign(a);
      const inner = prim.mul(unit, prim.pow(10, between(log10(prim.div(a, unit)), log10(prim.div(b, unit)))));
      return prim.where(isFirst, a, prim.where(isLast, b, inner));
    });
  },
);
