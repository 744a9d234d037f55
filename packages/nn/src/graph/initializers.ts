import * as tl from "@tensorloom/frontend";
import { evaluateDraw } from "@tensorloom/frontend/internal";
import {
  type Backend,
  describeValue,
  elementCount,
  param,
  type Shape,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { aBackend, aboveZero, finite, readSettings, seedFor } from "../core/settings.ts";
import { Parameter } from "./ports.ts";

/** Gives first values of this shape. */
export type Initializer = (shape: Shape, rng: tl.RandomStream) => Variable;

/** How many values feed one output, and how many one input feeds, for `[in, out]` or `[out, in, ...kernel]`. */
function fansOf(shape: Shape): readonly number[] {
  if (shape.length < 2) throw new ValueError("this initializer is for weights, which have at least 2 axes");
  return shape.length === 2 ? shape : [shape[1], shape[0]].map((maps) => maps * elementCount(shape.slice(2)));
}

/** Normal values; by default with mean 0 and deviation 0.1. */
export function normal(settings: { readonly mean?: number; readonly std?: number } = {}): Initializer {
  const { mean, std } = readSettings("normal", settings, { mean: [finite, 0], std: [aboveZero, 0.1] });
  return (size, rng) => rng.normal({ loc: mean, scale: std, size, dtype: "float64" });
}

/** Uniform values from `low` up to `high`. */
export function uniform(settings: { readonly low: number; readonly high: number }): Initializer {
  const { low, high } = readSettings("uniform", settings, { low: finite, high: finite });
  if (low > high) throw new ValueError(`uniform: low is ${low}, which is above high, ${high}`);
  return (size, rng) => rng.uniform({ low, high, size, dtype: "float64" });
}

/** One value throughout. */
export function constant(value: number): Initializer {
  if (!Number.isFinite(value)) throw new ValueError(`constant takes a finite number, got ${describeValue(value)}`);
  return (shape) => tl.full(shape, value, { dtype: "float64" });
}

/** Uniform with variance `2 / (fanIn + fanOut)`, after Glorot and Bengio (2010). It suits tanh and linear layers. */
export function glorot(): Initializer {
  return (shape, rng) => {
    const [fanIn, fanOut] = fansOf(shape);
    const high = Math.sqrt(6 / (fanIn + fanOut));
    return uniform({ low: -high, high })(shape, rng);
  };
}

/** Normal with variance `2 / fanIn`, after He and others (2015). It suits relu layers. */
export function he(): Initializer {
  return (shape, rng) => normal({ std: Math.sqrt(2 / fansOf(shape)[0]) })(shape, rng);
}

/**
 * Sets a parameter. The values depend only on the seed, 0 by default, and the parameter's name.
 * `backend`, or else `config.backend`, only draws them faster.
 */
export function initialize(
  parameter: Parameter,
  initializer: Initializer,
  options: { readonly seed?: number; readonly backend?: Backend } = {},
): void {
  const { seed, backend } = readSettings("initialize", options, {
    seed: [param.natural, 0],
    backend: [aBackend, undefined],
  });
  if (!(parameter instanceof Parameter))
    throw new ValueError(`expected a parameter, such as node.weights, got ${describeValue(parameter)}`);
  const values =
    typeof initializer === "function" &&
    initializer(parameter.shape, new tl.RandomStream(seedFor(parameter.name, seed)));
  if (!(values instanceof tl.Variable))
    throw new ValueError(`expected an initializer, such as he(), got ${describeValue(initializer)}`);
  parameter.setValue(evaluateDraw(values, backend));
}

/** `initialize` with `normal`. */
export function randomInit(
  parameter: Parameter,
  options: { readonly mean?: number; readonly std?: number; readonly seed?: number; readonly backend?: Backend } = {},
): void {
  const { seed, backend, ...spread } = options;
  initialize(parameter, normal(spread), { seed, backend });
}
