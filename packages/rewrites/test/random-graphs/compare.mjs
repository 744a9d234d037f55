import { js } from "@tensorloom/backend-js";
import * as tl from "@tensorloom/frontend";
import { allNodes, isFloat, link, NDArray } from "@tensorloom/ir";
import { randomGraph } from "./generate.mjs";
import { Random } from "./random.mjs";

const UNREWRITTEN = new tl.Mode({ including: [] });
const NOISY_RUNS = 24;
const NOISE = { float32: 2 ** -22, float64: 2 ** -51 };
const ROUNDING = ["sum", "sumTo", "prod", "cumsum", "cumprod", "matmul"];

const COMPARISONS = ["eq", "ne", "lt", "le", "gt", "ge"];

/** Floats without their last digits, so that two that differ only by rounding compare as equal. */
function blurred(value) {
  if (!isFloat(value.dtype)) return value;
  const digits = value.dtype === "float32" ? 5 : 13;
  return new NDArray(
    value.dtype,
    value.shape,
    value.data.map((x) => Number(x.toPrecision(digits))),
  );
}

function outcome(run) {
  try {
    return { values: run() };
  } catch (error) {
    return { error };
  }
}

/**
 * The results of the unrewritten graph with each rounding redone at random, each zero given a random sign, and each NaN
 * or infinity replaced. An element that this moves is one that rewrites and backends are free to move as far.
 */
function noisyResults(program, args) {
  const random = new Random(0);
  const jolt = ({ dtype, shape, data }) => {
    const moved = data.map((x) => {
      if (!Number.isFinite(x)) return random.pick([x, Number.NaN, 0, 20 * random.next() - 10]);
      return x === 0 ? random.pick([0, -0]) : x * (1 + NOISE[dtype] * random.integer(-2, 2));
    });
    return new NDArray(dtype, shape, moved);
  };
  const intercept = ({ node: { op } }, inputs, run) =>
    run(COMPARISONS.includes(op.name) && random.chance(0.5) ? inputs.map(blurred) : inputs).map((value) =>
      isFloat(value.dtype) && (op.def.elementwise || ROUNDING.includes(op.name) || op.def.decompose)
        ? jolt(value)
        : value,
    );
  const runner = link(program, js(), { intercept });
  return Array.from({ length: NOISY_RUNS }, () => outcome(() => runner.run(args)).values);
}

/** What is wrong with `actual`, if anything, and whether noise had to excuse a difference. */
function judge(expected, actual, tolerance, noisy) {
  let excused = false;
  for (const [i, want] of expected.entries()) {
    const got = actual[i];
    if (`${got}` !== `${want}`) {
      if (!noisy().some((run) => `${run?.[i]}` !== `${want}`)) return { fault: `output ${i} is ${got}, not ${want}` };
      excused = true;
      continue;
    }
    for (const [at, cell] of want.data.entries()) {
      if (cell === got.data[at] || Object.is(cell, got.data[at])) continue;
      const a = Number(cell);
      const b = Number(got.data[at]);
      if (isFloat(want.dtype) && Math.abs(a - b) <= tolerance * (1 + Math.min(Math.abs(a), Math.abs(b)))) continue;
      const moves = noisy().map((run) =>
        Object.is(run?.[i].data[at], cell) ? 0 : Math.abs(Number(run?.[i].data[at]) - a),
      );
      const spread = Math.max(...moves);
      excused = !Number.isFinite(spread) || Math.abs(a - b) <= 8 * spread;
      if (!excused) return { fault: `output ${i} has ${b} at ${at}, not ${a}` };
    }
  }
  return { excused };
}

/**
 * Whether rewriting may drop the error. An index is checked only if what it picks is needed, and a loop's body only
 * as far as its results are: then the error is back once the rules that find unread results are off.
 */
function isInUnaskedValue(error, { inputs, outputs, nodes }, args) {
  if (error instanceof tl.IndexError) return true;
  const inLoops = allNodes(nodes).filter((node) => node.op.name === "scan" || !nodes.includes(node));
  if (!inLoops.some((node) => node.origin === error.origin)) return false;
  const mode = new tl.Mode({ excluding: ["dropUnreadLoopResults", "passThroughLoop", "inferSize"] });
  return outcome(() => tl.compile(inputs, outputs, { mode })(...args)).error !== undefined;
}

/**
 * Compares the graph of a seed, unrewritten on the reference backend, with the rewritten graph on each backend.
 * The verdict is "agreed", "illConditioned" (up to noise), "refused" (all threw as they should) or "failed".
 */
export function checkSeed(seed, backends, mode = "fast_run") {
  const { inputs, outputs, args } = randomGraph(seed);
  const { values: plain, error } = outcome(() => tl.compile(inputs, outputs, { mode: UNREWRITTEN }));
  if (error instanceof tl.ShapeError) return { verdict: "refused" };
  if (error) throw error;
  const expected = outcome(() => plain(...args));
  const hasSingles = allNodes(plain.program.nodes).some((node) => node.outputs[0].type.dtype === "float32");
  let runs;
  const noisy = () => {
    runs ??= noisyResults(plain.program, args);
    return runs;
  };
  let verdict = expected.error ? "refused" : "agreed";
  for (const backend of backends) {
    const failed = (why) => ({ verdict: "failed", message: `seed ${seed} on ${backend.name}: ${why}` });
    const actual = outcome(() => tl.compile(inputs, outputs, { backend, mode })(...args));
    if (actual.error && !(actual.error instanceof tl.TensorloomError)) return failed(actual.error.stack);
    if (expected.error || actual.error) {
      const agrees = expected.error && (actual.error || isInUnaskedValue(expected.error, plain.program, args));
      if (agrees || noisy().some((run) => Boolean(run) === !actual.error)) continue;
      return failed(actual.error ? `threw ${actual.error}` : `hid ${expected.error}`);
    }
    const { fault, excused } = judge(expected.values, actual.values, hasSingles ? 2e-5 : 1e-12, noisy);
    if (fault) return failed(fault);
    if (excused) verdict = "illConditioned";
  }
  return { verdict };
}
