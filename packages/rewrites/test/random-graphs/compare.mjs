import { js } from "@tensorloom/backend-js";
import * as tl from "@tensorloom/frontend";
import { allNodes } from "@tensorloom/ir";
import { describeDifference, differences, isLost, reaches, within } from "./differences.mjs";
import { FAMILIES } from "./families/index.mjs";
import { Random } from "./random.mjs";
import { healing, outcome, overflow, possibleErrors, rerun, rounding, surviving, zeroSigns } from "./reruns.mjs";

const UNREWRITTEN = new tl.Mode({ including: [] });
const ONLY_FUSED = new tl.Mode({ including: ["fuse"] });

/** Values to put in the place of one that is missing. A result that is the same with each does not depend on it. */
const STAND_INS = [-2.75, 0.625, 37.5];

/** From the best to the worst. */
export const VERDICTS = ["refused", "agreed", "excused", "failed"];
const [REFUSED, AGREED, EXCUSED] = VERDICTS.map((verdict) => ({ verdict }));
const failed = (message) => ({ verdict: "failed", message });

function once(compute) {
  let value;
  return () => {
    value ??= compute();
    return value;
  };
}

function toleranceOf({ nodes }) {
  const hasSingles = allNodes(nodes).some(({ outputs }) => outputs.some(({ type }) => type.dtype === "float32"));
  return hasSingles ? 2e-5 : 1e-12;
}

function judgeValues(expected, actual, tolerance, isExcused) {
  const found = differences(expected, actual, within(tolerance));
  const fault = found.find((difference) => !isExcused(difference));
  if (fault) return failed(describeDifference(fault));
  return found.length ? EXCUSED : AGREED;
}

/** Judges two outcomes of which at least one is an error. Rounding can move an index or a size, and an error with it. */
function judgeErrors({ program, args, expected, actual }, noisy, isSame) {
  if (expected.error && actual.error) {
    const matches = (error) => isSame(error, actual.error);
    if (matches(expected.error) || possibleErrors(program, args).some(matches)) return REFUSED;
  }
  const endsAlike = ({ error }) => (error && actual.error ? isSame(error, actual.error) : error === actual.error);
  if (noisy().some(endsAlike)) return EXCUSED;
  if (!actual.error) return failed(`hid ${expected.error}`);
  const thrown = actual.error instanceof tl.TensorloomError ? actual.error : actual.error.stack;
  return failed(`threw ${thrown}${expected.error ? `, not ${expected.error}` : ""}`);
}

const isSameClass = (a, b) => a instanceof tl.TensorloomError && a.constructor === b.constructor;

/** A backend against the reference, on one program. Only rounding may differ, and an error names the same call. */
function judgeBackend(call) {
  const { program, args, expected, actual } = call;
  const noisy = once(() => [expected, ...rerun(program, args, [rounding])]);
  if (expected.error || actual.error)
    return judgeErrors(call, noisy, (a, b) => isSameClass(a, b) && a.origin === b.origin);
  const tolerance = toleranceOf(program);
  return judgeValues(expected.values, actual.values, tolerance, (found) => reaches(noisy(), found, tolerance));
}

/** Whether the error is a size conflict in a loop, and is back once the rules that find unread results are off. */
function isInUnreadPartOfLoop(error, { inputs, outputs, nodes }, args) {
  const inLoops = allNodes(nodes).filter((node) => node.op.name === "scan" || !nodes.includes(node));
  if (!inLoops.some((node) => node.origin === error.origin)) return false;
  const mode = new tl.Mode({ excluding: ["dropUnreadLoopResults", "passThroughLoop", "unchangedCarry", "inferSize"] });
  return outcome(() => tl.compile(inputs, outputs, { backend: js(), mode })(...args)).error instanceof tl.ShapeError;
}

/** The rewritten graph against the graph as written, by "What a rewrite may change" in docs/rewrites.md. */
function judgeRewrites(call, given = []) {
  const { program, args, expected, actual } = call;
  const liberties = [...given, overflow, zeroSigns, rounding];
  const noisy = once(() => [expected, ...rerun(program, args, liberties)]);
  const healed = STAND_INS.map((standIn) => once(() => rerun(program, args, [healing(standIn), ...liberties])));
  if (expected.error && !actual.error && isUnread(call, given)) return EXCUSED;
  if (expected.error || actual.error) return judgeErrors(call, noisy, isSameClass);
  const tolerance = toleranceOf(program);
  const allows = (runs, found) => reaches(runs(), found, tolerance) || isLost(runs(), found);
  const isExcused = (found) => allows(noisy, found) || healed.every((runs) => allows(runs, found));
  return judgeValues(expected.values, actual.values, tolerance, isExcused);
}

/** Whether a lost error was in a value that nothing reads: the results are the same whatever stands in for it. */
function isUnread(call, given) {
  const { program, args, expected } = call;
  if (expected.error instanceof tl.ShapeError) return isInUnreadPartOfLoop(expected.error, program, args);
  if (given.length) return false;
  return STAND_INS.every((standIn) => {
    const goingOn = [surviving(standIn)];
    const [survived] = rerun(program, args, goingOn, 1);
    return judgeRewrites({ ...call, expected: survived }, goingOn).verdict !== "failed";
  });
}

/** A function that has been called before against a new one. Nothing may differ. */
function judgeHistory(fresh, used) {
  if (fresh.error || used.error) {
    if (`${fresh.error}` === `${used.error}`) return REFUSED;
    return failed(`gave ${used.error ?? "results"} where a new function gives ${fresh.error ?? "results"}`);
  }
  const [found] = differences(fresh.values, used.values, Object.is);
  return found ? failed(`${describeDifference(found)} as from a new function`) : AGREED;
}

/** The judgements of each call of a graph, with the name of what each is about. */
function* judgements({ inputs, outputs, calls }, backends, mode) {
  const compiled = (settings) => outcome(() => tl.compile(inputs, outputs, { backend: js(), mode: settings }));
  const { values: written, error } = compiled(UNREWRITTEN);
  if (error instanceof tl.ShapeError) return;
  if (error) throw error;
  const { values: rewritten, error: refusal } = compiled(mode);
  const program = rewritten?.program;
  const on = (backend) => tl.compile(program.inputs, program.outputs, { backend, mode: ONLY_FUSED, fallback: false });
  const functions = rewritten ? backends.map((backend) => [backend, once(() => on(backend))]) : [];
  for (const [i, args] of calls.entries()) {
    const call = `call ${i} (${args.join(", ")})`;
    const expected = outcome(() => written(...args));
    const reference = rewritten ? outcome(() => rewritten(...args)) : { error: refusal };
    yield [`${call}, rewrites`, judgeRewrites({ program: written.program, args, expected, actual: reference })];
    for (const [backend, f] of functions) {
      const actual = outcome(() => f()(...args));
      yield [`${call}, ${backend.name}`, judgeBackend({ program, args, expected: reference, actual })];
      if (i === 0) continue;
      const fresh = outcome(() => on(backend)(...args));
      yield [`${call}, ${backend.name}`, judgeHistory(fresh, actual)];
    }
  }
}

/**
 * Checks the rewrites of a graph on the reference backend, and each of `backends` against that on the rewritten program.
 * The verdict is "refused" (every call threw as it should), "agreed", "excused" or "failed", which has a message.
 */
export function checkGraph(graph, backends, mode = "fast_run") {
  let worst = 0;
  for (const [subject, { verdict, message }] of judgements(graph, backends, mode)) {
    if (message) return failed(`${subject}: ${message}`);
    worst = Math.max(worst, VERDICTS.indexOf(verdict));
  }
  return { verdict: VERDICTS[worst] };
}

/** `checkGraph` on the graph of a seed. */
export function checkSeed(seed, backends, { family = "general", mode } = {}) {
  const { values: result, error } = outcome(() => checkGraph(FAMILIES[family](new Random(seed)), backends, mode));
  const message = error?.stack ?? result.message;
  return message ? failed(`${family} ${seed}: ${message}`) : result;
}
