import {
  describeValue,
  type Extent,
  isInexact,
  isVariable,
  ownDType,
  param,
  prim,
  range,
  size,
  ValueError,
  type Variable,
  withSize,
} from "@tensorloom/ir/internal";
import { requireAtMost, requireRank } from "../../core/checks.ts";
import { define } from "../../core/lift.ts";
import { asSize, asStored, asVariable, type SizeArgument, type TensorLike } from "../../core/operands.ts";
import { readOptions, unchecked } from "../../core/options.ts";
import { along, takeSlices } from "../../core/shapes.ts";
import { median } from "../reductions/quantiles.ts";
import { max, mean, min } from "../reductions/reductions.ts";
import { unstack } from "./joining.ts";

const STATISTICS = { maximum: max, minimum: min, mean, median };
const MODES = [
  "constant",
  "edge",
  "reflect",
  "symmetric",
  "wrap",
  "linear_ramp",
  "maximum",
  "minimum",
  "mean",
  "median",
] as const;

/** Each setting is one for all sides, a pair `[before, after]`, or a pair for each axis. */
export interface PadOptions {
  /** "constant" by default. */
  readonly mode?: (typeof MODES)[number];
  /** For "constant": the values, 0 by default. */
  readonly constantValues?: TensorLike;
  /** For "linear_ramp": the values at the far ends, 0 by default. */
  readonly endValues?: TensorLike;
  /** For "maximum", "minimum", "mean" and "median": how many elements at the edge count; all by default. */
  readonly statLength?: TensorLike;
  /** For "reflect" and "symmetric": "odd" mirrors the values through the edge value, too. */
  readonly reflectType?: "even" | "odd";
}

type Pair<T> = readonly [T, T];

/** The entries along the first axis of a setting, or nothing if it is a scalar. */
function entriesOf(setting: TensorLike): readonly TensorLike[] | undefined {
  if (Array.isArray(setting)) return setting;
  const tensor = isVariable(setting) || ownDType(setting) ? asVariable(setting) : undefined;
  return tensor?.ndim ? unstack(tensor) : undefined;
}

/** A setting, broadcast to a pair for each axis. */
function pairsOf(setting: TensorLike, rank: number, what: string): Pair<TensorLike>[] {
  const stretched = (entries: readonly TensorLike[], count: number): TensorLike[] => {
    if (entries.length === 1 || entries.length === count) return range(count).map((i) => entries[i] ?? entries[0]);
    throw new ValueError(`${what} must be one value, a pair, or ${rank} pairs, got ${describeValue(entries)}`);
  };
  const top = entriesOf(setting);
  const rows = top?.length && entriesOf(top[0]) ? top : [setting];
  return stretched(rows, rank).map((row) => stretched(entriesOf(row) ?? [row], 2) as [TensorLike, TensorLike]);
}

/** `side` 0 is the start of the axis and 1 its end. */
function edgeOf(x: Variable, axis: number, side: number, count: Extent = 1): Variable {
  return prim.window(x, axis, side ? size.sub(size.of(x, axis), count) : 0, count);
}

/** The modes that copy elements of `x`. `places` count from its first element. */
function extended(x: Variable, axis: number, places: Variable, { mode, reflectType }: PadOptions): Variable {
  const length = prim.sizeVariable(size.of(x, axis));
  if (mode === "wrap") return takeSlices(x, prim.mod(places, length), axis);
  if (mode === "edge") return takeSlices(x, prim.maximum(prim.minimum(places, prim.sub(length, 1)), 0), axis);
  const period = prim.mul(mode === "reflect" ? prim.sub(length, 1) : length, 2);
  const phase = prim.mod(places, period);
  const mirrored = prim.sub(mode === "reflect" ? period : prim.sub(period, 1), phase);
  const even = takeSlices(x, prim.minimum(phase, mirrored), axis);
  if (reflectType !== "odd") return even;
  // A mirrored stretch turns around the nearer end, and each whole period adds twice the difference between the ends.
  const first = edgeOf(x, axis, 0);
  const last = edgeOf(x, axis, 1);
  const spread = (vector: Variable): Variable => along(vector, axis, x.ndim);
  const isMirrored = prim.le(length, phase);
  const turnsAtFirst = prim.and(isMirrored, prim.lt(places, 0));
  const periods = spread(prim.add(prim.floorDiv(places, period), prim.cast(turnsAtFirst, "int64")));
  const pivot = prim.where(spread(turnsAtFirst), first, last);
  const base = prim.where(spread(isMirrored), prim.sub(prim.mul(pivot, 2), even), even);
  const rise = prim.mul(prim.cast(periods, x.type.dtype), prim.mul(prim.sub(last, first), 2));
  return prim.where(prim.eq(periods, 0), base, prim.add(base, rise));
}

/** What the modes that compute values put on one side, to be broadcast. */
function margin(x: Variable, axis: number, side: number, width: Extent, options: PadOptions): Variable {
  const { mode = "constant", constantValues = 0, endValues = 0, statLength } = options;
  const { dtype } = x.type;
  const setting = (value: TensorLike, what: string): TensorLike => pairsOf(value, x.ndim, what)[axis][side];
  const scalar = (value: TensorLike, what: string): Variable =>
    requireRank(asStored(setting(value, what), dtype), 0, 0, what);
  if (mode === "constant") return scalar(constantValues, "constantValues");
  const widened = (y: Variable): Variable => (isInexact(dtype) ? y : prim.cast(y, "float64"));
  if (mode === "linear_ramp") {
    const end = widened(scalar(endValues, "endValues"));
    const edge = widened(edgeOf(x, axis, side));
    const steps = prim.cast(side ? prim.flip(prim.iota(width), 0) : prim.iota(width), end.type.dtype);
    const slope = prim.div(prim.sub(edge, end), prim.cast(prim.sizeVariable(size.maximum(width, 1)), end.type.dtype));
    const ramp = prim.add(end, prim.mul(along(steps, axis, x.ndim), slope));
    return prim.cast(isInexact(dtype) ? ramp : prim.floor(ramp), dtype);
  }
  const length = size.of(x, axis);
  const count =
    statLength === undefined ? length : asSize(setting(statLength, "statLength") as SizeArgument, "statLength");
  const samples = edgeOf(x, axis, side, size.minimum(count, length));
  const statistic = STATISTICS[mode as keyof typeof STATISTICS];
  if (isInexact(dtype) || mode === "maximum" || mode === "minimum") return statistic(samples, { axis, keepdims: true });
  return prim.cast(prim.round(statistic(widened(samples), { axis, keepdims: true })), dtype);
}

function padAxis(given: Variable, axis: number, widths: Pair<Extent>, options: PadOptions): Variable {
  const { mode = "constant" } = options;
  const length = size.of(given, axis);
  const added = size.add(...widths);
  let x = requireAtMost(given, 0, size.minimum(...widths), "a width cannot be negative, got {1}");
  if (added === 0) return x;
  if (mode !== "constant")
    x = requireAtMost(x, size.minimum(added, 1), length, `only "constant" can extend the empty axis ${axis}`, "value");
  if (["edge", "reflect", "symmetric", "wrap"].includes(mode)) {
    return extended(x, axis, prim.sub(prim.iota(size.add(length, added)), prim.sizeVariable(widths[0])), options);
  }
  const [before, after] = widths.map((width, side) =>
    prim.broadcast(margin(x, axis, side, width, options), withSize(size.shapeOf(x), axis, width)),
  );
  return prim.concat([before, x, after], axis);
}

const OWN_OPTION: Readonly<Record<string, keyof PadOptions | undefined>> = {
  constant: "constantValues",
  linear_ramp: "endValues",
  reflect: "reflectType",
  symmetric: "reflectType",
};

/** Extends each axis at both ends. `widths` is one for all sides, a pair `[before, after]`, or a pair for each axis. */
export const pad = define("pad", (x: TensorLike, widths: TensorLike, options?: PadOptions): Variable => {
  const settings = readOptions(options, {
    mode: param.oneOf(...MODES),
    constantValues: unchecked,
    endValues: unchecked,
    statLength: unchecked,
    reflectType: param.oneOf("even", "odd"),
  });
  const { mode = "constant", ...rest } = settings;
  const own = mode in STATISTICS ? "statLength" : OWN_OPTION[mode];
  const [stray] = Object.entries(rest).filter(([name, value]) => name !== own && value !== undefined);
  if (stray) throw new ValueError(`the mode "${mode}" has no option ${stray[0]}`);
  const input = asVariable(x);
  return pairsOf(widths, input.ndim, "the widths").reduce<Variable>((padded, pair, axis) => {
    const [before, after] = pair.map((width) => asSize(width as SizeArgument, "a width"));
    return padAxis(padded, axis, [before, after], settings);
  }, input);
});
