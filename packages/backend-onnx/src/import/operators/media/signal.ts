import { type Extent, prim, size, type Variable } from "@tensorloom/ir/internal";
import { elementType, flag, int, until } from "../../attributes.ts";
import { axisIn, demandRank, itemOf, padOrCrop, scalarOf, sizeAs, stack } from "../../helpers.ts";
import { type AnyOperator, arityFrom, type Context, type Operators, operator } from "../../operator.ts";
import { demand, Unsupported } from "../../refusal.ts";

const { add, div, mul, sub, where } = prim;

const sizeIn = (scalar: Variable, context: Context): Extent => context.sizes(scalarOf(scalar))[0];

/** A signal's last axis holds its real part, and its imaginary part if it has one. */
function partsOf(signal: Variable): Variable[] {
  const last = signal.ndim - 1;
  const count = signal.type.shape[last];
  if (count === null) throw new Unsupported("a signal that may be real or complex");
  demand(count === 1 || count === 2, `the last axis of a signal has size 1 or 2, got ${signal.type}`);
  const real = itemOf(signal, 0, last);
  return [real, count === 2 ? itemOf(signal, 1, last) : prim.zerosLike(real)];
}

/** The transform of both parts along their last axis. In float64, so that bins which cancel come out as 0. */
function transform([real, imag]: readonly Variable[], inverse: boolean, onesided: boolean): Variable[] {
  const length = size.of(real, -1);
  const kept = onesided ? size.add(size.floorDiv(length, 2), 1) : length;
  return prim.fft(prim.cast(real, "float64"), prim.cast(imag, "float64"), inverse).map((whole) => {
    const part = prim.window(whole, whole.ndim - 1, 0, kept);
    return prim.cast(inverse ? div(part, sizeAs(length, "float64")) : part, real.type.dtype);
  });
}

/** The sum of `coefficients[k] * cos(2 pi k n / N)`. */
function cosineWindow(...coefficients: number[]): AnyOperator {
  return operator(
    1,
    { output_datatype: elementType("float32"), periodic: flag(true) },
    ([given], settings, context) => {
      const length = sizeIn(given, context);
      const period = sizeAs(size.sub(length, Number(!settings.periodic)), "float64");
      const turns = div(prim.cast(prim.iota(length), "float64"), period);
      const terms = coefficients.map((coefficient, k) => mul(coefficient, prim.cos(mul(turns, 2 * Math.PI * k))));
      return prim.cast(
        terms.reduce((sum, term) => add(sum, term)),
        settings.output_datatype,
      );
    },
  );
}

/** Triangles between whole frequency bins, placed as ONNX's reference implementation places them. */
const melWeightMatrix = operator(5, { output_datatype: elementType("float32") }, (inputs, settings, context) => {
  const [bands, length] = inputs.slice(0, 2).map((input) => sizeIn(input, context));
  const [rate, ...edges] = inputs.slice(2).map((input) => prim.cast(scalarOf(input), "float64"));
  const [low, high] = edges.map((hertz) => prim.log1p(div(hertz, 700)));
  const counting = (count: Extent): Variable => prim.cast(prim.iota(count), "float64");
  const points = size.add(bands, 2);
  const hertz = mul(700, prim.expm1(add(low, mul(counting(points), div(sub(high, low), sizeAs(points, "float64"))))));
  const corners = prim.floor(div(mul(sizeAs(size.add(length, 1), "float64"), hertz), rate));
  const left = prim.window(corners, 0, 0, bands);
  const peak = prim.window(corners, 0, 1, bands);
  const right = prim.window(corners, 0, 2, bands);
  const bin = prim.expandDims(counting(size.add(size.floorDiv(length, 2), 1)), [1]);
  const foot = where(prim.lt(bin, peak), left, right);
  const weights = where(
    prim.eq(bin, peak),
    1,
    prim.maximum(sub(1, div(prim.abs(sub(bin, peak)), prim.abs(sub(foot, peak)))), 0),
  );
  return prim.cast(weights, settings.output_datatype);
});

export const signalOperators: Operators = {
  DFT: operator(
    arityFrom(20, [1, 3], [1, 2]),
    { axis: until(19, int(1)), inverse: flag(), onesided: flag() },
    ([signal, length, chosen], { inverse, onesided, ...settings }, context) => {
      demandRank(signal, 2);
      if (inverse && onesided) throw new Unsupported("inverse together with onesided");
      const given = context.opset < 20 ? settings.axis : chosen ? context.fixed(scalarOf(chosen), "an axis")[0] : -2;
      const axis = axisIn(given, signal.ndim);
      const last = signal.ndim - 2;
      demand(axis <= last, "the last axis holds the parts, and cannot be transformed");
      const growth = length ? size.sub(sizeIn(length, context), size.of(signal, axis)) : 0;
      const parts = partsOf(signal).map((part) => padOrCrop(prim.moveAxis(part, axis, last), last, 0, growth));
      return prim.moveAxis(stack(transform(parts, inverse, onesided), last + 1), last, axis);
    },
  ),

  STFT: operator([2, 4], { onesided: flag(true) }, ([signal, step, window, frame], { onesided }, context) => {
    demandRank(signal, 3, 3);
    demand(window || frame, "it needs a window or a frame length");
    const length = frame ? sizeIn(frame, context) : size.of(prim.assertShape(window, [null]), 0);
    const hop = sizeIn(step, context);
    const count = size.add(size.floorDiv(size.sub(size.of(signal, 1), length), hop), 1);
    const starts = prim.expandDims(mul(prim.iota(count), prim.sizeVariable(hop)), [0, 2]);
    const frames = partsOf(signal).map((part) =>
      prim.gather(prim.expandDims(part, [1]), add(starts, prim.iota(length)), 2),
    );
    return stack(transform(window ? frames.map((part) => mul(part, window)) : frames, false, onesided), 3);
  }),

  HannWindow: cosineWindow(0.5, -0.5),
  HammingWindow: cosineWindow(25 / 46, -21 / 46),
  BlackmanWindow: cosineWindow(0.42, -0.5, 0.08),
  MelWeightMatrix: melWeightMatrix,
};
