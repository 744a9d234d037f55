// Runs of a program on the reference backend with its values disturbed. They show how far a result may move.
import { js } from "@tensorloom/backend-js";
import { isFloat, link, NDArray, TensorloomError } from "@tensorloom/ir";
import { Random } from "./random.mjs";

const NOISY_RUNS = 24;
const LAST_PLACE = { float32: 2 ** -22, float64: 2 ** -51 };
const TINY = 2 ** -60;

const ACCUMULATING = ["sum", "sumTo", "prod", "cumsum", "cumprod", "matmul"];
const EXACT = ["neg", "abs", "sign", "floor", "ceil", "trunc", "round", "where", "maximum", "minimum"];
const COMPARISONS = ["eq", "ne", "lt", "le", "gt", "ge"];
const JUMPING = [...COMPARISONS, "sign", "floor", "floorDiv", "mod", "cast", "argmax", "argmin"];
const WITH_POLES = ["div", "log", "log1p", "pow"];

/** `{ values }`, or `{ error }` if the run throws. */
export function outcome(run) {
  try {
    return { values: run() };
  } catch (error) {
    return { error };
  }
}

function mapFloats(array, change) {
  return isFloat(array.dtype) ? new NDArray(array.dtype, array.shape, array.data.map(change)) : array;
}

const isFiniteThroughout = ({ dtype, data }) => !isFloat(dtype) || data.every(Number.isFinite);

/** Redoes each rounding at random. NaN and infinity stay, and so does the sign of a zero that IEEE 754 defines. */
export const rounding = (random) => (node, inputs, run) => {
  const { name, def } = node.op;
  const jolted = (array) => mapFloats(array, (x) => x * (1 + LAST_PLACE[array.dtype] * random.integer(-2, 2)));
  const blurred = (array) => mapFloats(array, (x) => Number(x.toPrecision(array.dtype === "float32" ? 5 : 13)));
  if (ACCUMULATING.includes(name)) return run(inputs.map(jolted)).map((array) => withAnyZeros(jolted(array), random));
  // Two values that were rounded apart may have been equal.
  if (COMPARISONS.includes(name)) return run(random.chance(0.5) ? inputs.map(blurred) : inputs);
  const rounds = def.elementwise ? !EXACT.includes(name) : def.decompose;
  return rounds ? run(inputs).map(jolted) : run(inputs);
};

const withAnyZeros = (array, random) => mapFloats(array, (x) => (x === 0 ? random.pick([0, -0]) : x));

/** Gives each computed zero either sign. */
export const zeroSigns = (random) => (_node, inputs, run) => run(inputs).map((array) => withAnyZeros(array, random));

/** Now and then puts a finite number where one overflowed, and a positive one where `exp` underflowed. */
export const overflow = (random) => (node, inputs, run) => {
  const { name } = node.op;
  const spared = (x, overflowed) => (overflowed && random.chance(0.5) ? Math.sign(x) * 1e30 * random.next() : x);
  if (name === "exp") {
    const change = (x, at) => {
      if (!Number.isFinite(inputs[0].data[at])) return x;
      return x < 1e-37 ? random.pick([x, 1e-37 * random.next()]) : spared(x, x === Infinity);
    };
    return run(inputs).map((array) => mapFloats(array, change));
  }
  const atPole = WITH_POLES.includes(name) && (name === "log1p" || inputs.some(({ data }) => data.includes(0)));
  if (atPole || !inputs.every(isFiniteThroughout)) return run(inputs);
  return run(inputs).map((array) => mapFloats(array, (x) => spared(x, Math.abs(x) === Infinity)));
};

/** Reads NaN and infinity as `standIn`, and a factor of 0 as a tiny one, so that what cancels in mathematics does here. */
export const healing = (standIn) => () => (node, inputs, run) => {
  const { name } = node.op;
  const read = (x) => {
    if (!Number.isFinite(x)) return standIn;
    if (name === "mul" || name === "div") return x || TINY;
    return JUMPING.includes(name) && Math.abs(x) < 2 ** 10 * TINY ? 0 : x;
  };
  return run(inputs.map((array) => mapFloats(array, read)));
};

function filled({ outputs }, shapes, value) {
  return shapes.map((shape, i) => {
    const array = NDArray.zeros(outputs[i].type.dtype, shape);
    array.data.fill(typeof array.data[0] === "bigint" ? BigInt(Math.round(value)) : value);
    return array;
  });
}

/** Goes on past an index out of range or a failed check, with `standIn` throughout the result. */
export const surviving =
  (standIn, errors = []) =>
  () =>
  (node, inputs, run) => {
    try {
      return run(inputs);
    } catch (error) {
      if (!(error instanceof TensorloomError) || ["scan", "cond"].includes(node.op.name)) throw error;
      errors.push(error);
      return filled(node, node.shapesFor(inputs), standIn);
    }
  };

/** The outcomes of `count` runs, in which each node is run through all of the `disturbances`, the first outermost. */
export function rerun(program, args, disturbances, count = NOISY_RUNS) {
  const random = new Random(0);
  const layers = disturbances.map((disturbance) => disturbance(random));
  const intercept = ({ node }, inputs, run) =>
    layers.reduceRight((inner, layer) => (operands) => layer(node, operands, inner), run)(inputs);
  const runner = link(program, js(), { intercept });
  return Array.from({ length: count }, () => outcome(() => runner.run(args)));
}

/** Every error that a call could meet first, since nothing fixes the order of independent nodes. */
export function possibleErrors(program, args) {
  const errors = [];
  const skippingWhatFailed = () => (node, inputs, run) => {
    const { values, error } = inputs.includes(undefined) ? {} : outcome(() => run(inputs));
    if (error instanceof TensorloomError) errors.push(error);
    return values ?? node.outputs.map(() => undefined);
  };
  rerun(program, args, [skippingWhatFailed, surviving(0, errors)], 1);
  return errors;
}
