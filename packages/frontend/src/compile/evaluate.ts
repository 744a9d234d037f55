import {
  type Backend,
  describeValue,
  type Eventually,
  GraphError,
  isVariable,
  leavesOf,
  type NDArray,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { Composite, partsOf, wholeOf } from "../core/composite.ts";
import { config } from "../core/config.ts";
import { isRecord, readOptions, suggest, unchecked } from "../core/options.ts";
import { pairsSpec } from "./assemble.ts";
import { compileBySize } from "./by-size.ts";
import type { Call } from "./callable.ts";
import { arePlainDraws, backendOfDraws, defaultsInForce } from "./choice.ts";
import { compile } from "./compile.ts";

/** A value for each input: pairs, a `Map`, or a record by the inputs' names. */
export type InputValues = Iterable<readonly [Variable | Composite, unknown]> | Readonly<Record<string, unknown>>;

export interface EvalOptions<Async extends boolean = false> {
  /** `config.backend` by default. On an asynchronous backend the result is a promise. */
  readonly backend?: Backend<Async>;
}

interface Evaluator {
  /** The settings it was compiled under, and the variables or names that it was asked with. */
  readonly keys: readonly unknown[];
  readonly call: Call;
}

const EVALUATORS_KEPT = 4;
const evaluators = new WeakMap<Variable | Composite, Evaluator[]>();

function inputNamed(x: Variable | Composite, name: string): Variable | Composite {
  const leaves = [...new Set(leavesOf(partsOf(x)).map(wholeOf))];
  const found = leaves.filter((leaf) => leaf.name === name);
  if (found.length === 1) return found[0];
  if (found.length) throw new GraphError(`several inputs are named "${name}"; give [variable, value] pairs`);
  if (name === "backend") throw new GraphError("the options come after the values; write eval({}, { backend })");
  const names = leaves.flatMap((leaf) => leaf.name ?? []);
  throw new GraphError(`no input is named "${name}"; ${suggest(name, names)}`);
}

function pairsOf(values: InputValues): (readonly [Variable | Composite | string, unknown])[] {
  if (isRecord(values)) return Object.entries(values);
  const pairs = pairsSpec.accepts(values) ? [...values] : undefined;
  const isKey = (key: unknown): boolean => isVariable(key) || key instanceof Composite;
  if (pairs?.every((pair) => Array.isArray(pair) && pair.length === 2 && isKey(pair[0]))) return pairs;
  throw new ValueError(`takes [variable, value] pairs or a record by name, got ${describeValue(values)}`);
}

/** Compiles `x` for the backend that was given, or else for the default. */
function callableFor(inputs: readonly (Variable | Composite)[], x: Variable | Composite, given?: Backend): Call {
  const defaults = given !== undefined ? undefined : defaultsInForce();
  if (!defaults || arePlainDraws([x])) return compile(inputs, x, { name: "eval", backend: given });
  return compileBySize(inputs, x, defaults);
}

/** The value of `x`, given a value for each input that it needs. The compiled function is kept for the next time. */
export function evaluate<Async extends boolean = false>(
  x: Variable,
  values?: InputValues,
  options?: EvalOptions<Async>,
): Eventually<NDArray, Async> {
  return evaluateAny(x, values, options) as Eventually<NDArray, Async>;
}

/** `evaluate`, for composites too. */
export function evaluateAny(
  x: Variable | Composite,
  values: InputValues = [],
  options?: EvalOptions<boolean>,
): unknown {
  const { backend } = readOptions(options, { backend: unchecked });
  const pairs = pairsOf(values);
  const { mode, includeRules, excludeRules, profile } = config;
  const where = backend === undefined ? (defaultsInForce() ?? config.backend) : backend;
  const keys = [where, mode, includeRules, excludeRules, profile, ...pairs.map(([key]) => key)];
  const kept = evaluators.get(x) ?? [];
  let found = kept.find((old) => old.keys.length === keys.length && old.keys.every((key, i) => key === keys[i]));
  if (!found) {
    const inputs = pairs.map(([key]) => (typeof key === "string" ? inputNamed(x, key) : key));
    found = { keys, call: callableFor(inputs, x, backend) };
    evaluators.set(x, [found, ...kept].slice(0, EVALUATORS_KEPT));
  }
  return found.call(...pairs.map(([, value]) => value));
}

/** The value of a random `x` that needs no input, exactly as js gives it, with the help of `backend` or the default. */
export function evaluateDraw(x: Variable, backend?: Backend): NDArray {
  return compile([], x, { name: "eval", backend: backendOfDraws([x], backend) })();
}
