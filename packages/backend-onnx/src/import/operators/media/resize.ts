import { type Extent, isFloat, literal, prim, range, size, type Variable } from "@tensorloom/ir/internal";
import { choice, flag, float, floats, ints, since, until, word } from "../../attributes.ts";
import { along, axesIn, clip, isNumber, itemOf, sizeAs, take, vectorOf } from "../../helpers.ts";
import { cubicTaps, linearTaps, type Tap, weightedSum } from "../../interpolation.ts";
import { arityFrom, type Context, fromOpset, type Operators, operator } from "../../operator.ts";
import { demand, Unsupported } from "../../refusal.ts";

const { add, div, gt, mul, sub, where } = prim;

/** One axis of a resize, in float64. */
interface Axis {
  /** The positions of the result. */
  readonly at: Variable;
  readonly from: Variable;
  /** The scaled length, which need not be whole. */
  readonly to: Variable;
  /** The number of positions. */
  readonly count: Variable;
  /** The start and end of the region of interest, as fractions. */
  readonly region: readonly Variable[];
}

const halfPixel = ({ at, from, to }: Axis): Variable => sub(div(mul(add(at, 0.5), from), to), 0.5);
const spread = ({ at, from, to }: Axis): Variable => div(mul(at, sub(from, 1)), sub(to, 1));

/** Where each position of the result lies in the input. */
const COORDINATES = {
  half_pixel: halfPixel,
  half_pixel_symmetric: (axis: Axis) => add(halfPixel(axis), mul(div(axis.from, 2), sub(1, div(axis.count, axis.to)))),
  pytorch_half_pixel: (axis: Axis) => where(gt(axis.count, 1), halfPixel(axis), 0),
  align_corners: (axis: Axis) => where(gt(axis.count, 1), spread(axis), 0),
  asymmetric: ({ at, from, to }: Axis) => div(mul(at, from), to),
  tf_half_pixel_for_nn: (axis: Axis) => add(halfPixel(axis), 0.5),
  tf_crop_and_resize(axis: Axis) {
    const [start, end] = axis.region;
    const last = sub(axis.from, 1);
    return add(mul(start, last), mul(sub(end, start), where(gt(axis.count, 1), spread(axis), div(last, 2))));
  },
};

const ROUNDINGS = {
  round_prefer_floor: (x: Variable) => prim.ceil(sub(x, 0.5)),
  round_prefer_ceil: (x: Variable) => prim.floor(add(x, 0.5)),
  floor: (x: Variable) => prim.floor(x),
  ceil: (x: Variable) => prim.ceil(x),
};

const namesOf = <T extends object>(table: T) => Object.keys(table) as (keyof T & string)[];

interface Method {
  readonly mode: "nearest" | "linear" | "cubic";
  readonly coordinates: keyof typeof COORDINATES;
  readonly round: (x: Variable, axis: Axis) => Variable;
  readonly cubicCoefficient?: number;
  readonly excludesOutside?: boolean;
  readonly outside?: number;
}

function resizeAxis(x: Variable, position: number, axis: Axis, method: Method): Variable {
  const source = COORDINATES[method.coordinates](axis);
  const last = sub(axis.from, 1);
  const lay = (vector: Variable): Variable => along(vector, position, x.ndim);
  const read = (at: Variable): Variable => take(x, clip(at, 0, last), position);
  const isInside = (at: Variable): Variable => prim.eq(clip(at, 0, last), at);
  const interpolated = (): Variable => {
    if (!isFloat(x.type.dtype)) throw new Unsupported(`${method.mode} interpolation of ${x.type.dtype}`);
    const all = method.mode === "linear" ? linearTaps(source) : cubicTaps(source, method.cubicCoefficient as number);
    const inside = all.map(({ at, weight }): Tap => ({ at, weight: where(isInside(at), weight, 0) }));
    const total = inside.map(({ weight }) => weight).reduce((a, b) => add(a, b));
    const taps = method.excludesOutside ? inside.map(({ at, weight }) => ({ at, weight: div(weight, total) })) : all;
    return weightedSum(taps, read, lay);
  };
  const y = method.mode === "nearest" ? read(method.round(source, axis)) : interpolated();
  return method.coordinates === "tf_crop_and_resize" ? where(lay(isInside(source)), y, method.outside as number) : y;
}

interface Target {
  readonly axes: readonly number[];
  readonly scales?: Variable;
  readonly sizes?: Variable;
  readonly region?: Variable;
}

function resize(x: Variable, { axes, scales, sizes, region }: Target, method: Method, context: Context): Variable {
  demand(!scales !== !sizes, "exactly one of scales and sizes is needed");
  const isCropped = method.coordinates === "tf_crop_and_resize";
  demand(region || !isCropped, "tf_crop_and_resize needs roi");
  if (isCropped && scales) throw new Unsupported("tf_crop_and_resize with scales");
  const listed = prim.assertShape((scales ?? sizes) as Variable, [axes.length]);
  const factors = scales && context.known(scales);
  const lengths = sizes && context.sizes(listed);
  return axes.reduce((y, position, i) => {
    const length = size.of(x, position);
    const factor = factors?.[i];
    const isUnchanged = factor === 1 || lengths?.[i] === length;
    if (isUnchanged && !isCropped && method.coordinates !== "tf_half_pixel_for_nn") return y;
    const scale = factor === undefined ? itemOf(listed, i) : literal(factor, "float32");
    // The length is rounded down from a float32 product, as in ONNX's shape inference.
    const scaled = (): Extent =>
      isNumber(length) && factor !== undefined
        ? Math.floor(Math.fround(length * factor))
        : size.from(prim.cast(mul(sizeAs(length, "float32"), scale), "int64"));
    const count = lengths?.[i] ?? scaled();
    const from = sizeAs(length, "float64");
    const whole = sizeAs(count, "float64");
    const axis: Axis = {
      at: prim.cast(prim.iota(count), "float64"),
      from,
      to: lengths ? whole : mul(from, prim.cast(scale, "float64")),
      count: whole,
      region: isCropped ? [i, axes.length + i].map((k) => prim.cast(itemOf(region as Variable, k), "float64")) : [],
    };
    return resizeAxis(y, position, axis, method);
  }, x);
}

/** Before opset 11, the nearest element is the one below when enlarging, and the one above when shrinking. */
function legacyResize(x: Variable, scales: Variable, mode: Method["mode"], context: Context): Variable {
  const round = (at: Variable, { from, to }: Axis): Variable => where(gt(from, to), prim.ceil(at), prim.floor(at));
  return resize(x, { axes: range(x.ndim), scales }, { mode, coordinates: "asymmetric", round }, context);
}

const RESIZE_ATTRIBUTES = {
  mode: word("nearest", "linear", "cubic"),
  coordinate_transformation_mode: since(11, word(...namesOf(COORDINATES))),
  nearest_mode: since(11, word(...namesOf(ROUNDINGS))),
  cubic_coeff_a: since(11, float(-0.75)),
  exclude_outside: since(11, flag()),
  extrapolation_value: since(11, float(0)),
  antialias: since(18, choice(0)),
  axes: since(18, ints(undefined)),
  keep_aspect_ratio_policy: since(18, word("stretch")),
};

export const resizeOperators: Operators = {
  Resize: operator(arityFrom(11, [1, 4], 2), RESIZE_ATTRIBUTES, ([x, ...operands], settings, context) => {
    const { mode, axes = range(x.ndim) } = settings;
    demand(context.opset >= 11 || mode !== "cubic", "cubic interpolation needs opset 11");
    if (context.opset < 11) return legacyResize(x, operands[0], mode, context);
    // An empty tensor stands for an operand that is left out.
    const [region, scales, sizes] = operands.map((operand) => (operand?.type.shape.includes(0) ? undefined : operand));
    const method: Method = {
      mode,
      coordinates: settings.coordinate_transformation_mode,
      round: ROUNDINGS[settings.nearest_mode],
      cubicCoefficient: settings.cubic_coeff_a,
      excludesOutside: settings.exclude_outside,
      outside: settings.extrapolation_value,
    };
    return resize(x, { axes: axesIn(axes, x.ndim), region, scales, sizes }, method, context);
  }),

  Upsample: fromOpset(
    7,
    operator(
      arityFrom(9, 2, 1),
      { mode: word("nearest", "linear"), scales: until(8, floats([])) },
      ([x, scales], settings, context) =>
        legacyResize(x, scales ?? vectorOf(settings.scales, "float32"), settings.mode, context),
    ),
  ),
};
