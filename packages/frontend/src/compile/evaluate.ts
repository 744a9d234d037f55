import {
  describeValue,
  GraphError,
  isVariable,
  leavesOf,
  type NDArray,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { Composite, partsOf, wholeOf } from "../core/composite.ts";
import { config } from "../core/config.ts";
import { isRecord, suggest } from "../core/options.ts";
import { pairsSpec } from "./assemble.ts";
import type { CompiledFunction } from "./callable.ts";
import { compile } from "./compile.ts";

/** A value for each input: pairs, a `Map`, or a record by the inputs' names. */
export type InputValues = Iterable<readonly [Variable | Composite, unknown]> | Readonly<Record<string, unknown>>;

interface Evaluator {
  /** The settings it was compiled under, and the variables or names that it was asked with. */
  readonly keys: readonly unknown[];
  readonly call: CompiledFunction<unknown>;
}

const EVALUATORS_KEPT = 4;
const evaluators = new WeakMap<Variable | Composite, Evaluator[]>();

function inputNamed(x: Variable | Composite, name: string): Variable | Composite {
  const leaves = [...new Set(leavesOf(partsOf(x)).map(wholeOf))];
  const found = leaves.filter((leaf) => leaf.name === name);
  if (found.length === 1) return found[0];
  if (found.length) throw new GraphError(`several inputs are named "${name}"; give [variable, value] pairs`);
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

/** The value of `x`, given a value for each input that it needs. The compiled function is kept for the next time. */
export function evaluate(x: Variable, values?: InputValues): NDArray {
  return evaluateAny(x, values) as NDArray;
}

/** `evaluate`, for composites too. */
export function evaluateAny(x: Variable | Composite, values: InputValues = []): unknown {
  const pairs = pairsOf(values);
  const { mode, includeRules, excludeRules, profile } = config;
  const keys = [mode, includeRules, excludeRules, profile, ...pairs.map(([key]) => key)];
  const kept = evaluators.get(x) ?? [];
  let found = kept.find((old) => old.keys.length === keys.length && old.keys.every((key, i) => key === keys[i]));
  if (!found) {
    const inputs = pairs.map(([key]) => (typeof key === "string" ? inputNamed(x, key) : key));
    found = { keys, call: compile(inputs, x, { name: "eval" }) };
    evaluators.set(x, [found, ...kept].slice(0, EVALUATORS_KEPT));
  }
  return found.call(...pairs.map(([, value]) => value));
}
