import type { NDArray } from "@tensorloom/ir";
import {
  GraphError,
  isConstant,
  isShared,
  isVariable,
  surroundTracedCalls,
  TensorloomError,
  Variable,
} from "@tensorloom/ir/internal";
import { Composite } from "../core/composite.ts";
import { config } from "../core/config.ts";
import { flatten } from "../core/tree.ts";
import { Evaluation, type Outcome, Reference, Unavailable } from "./evaluation.ts";
import { copyOf } from "./tool.ts";

declare module "@tensorloom/ir" {
  interface Variable<T> {
    /** An example value. Set it on inputs; while `config.testValues` is on, what is built from them gets one too. */
    get testValue(): NDArray | undefined;
    set testValue(data: unknown);
  }
}

const values = new WeakMap<Variable, Outcome>();
const warned = new WeakSet<Variable>();
let reference: Reference | undefined;

function stored(variable: Variable): Outcome | undefined {
  const value = values.get(variable);
  // The input that was missing may have been given a value since.
  if (value instanceof Unavailable && value.missing && values.has(value.missing)) return undefined;
  return value ?? (isConstant(variable) ? variable.value : isShared(variable) ? variable.cell.read() : undefined);
}

function reportMissing(input: Variable): void {
  const message = `${input} has no test value; set its testValue`;
  if (config.testValues === "raise") throw new GraphError(message);
  if (config.testValues === "warn" && !warned.has(input)) console.warn(message);
  if (config.testValues === "warn") warned.add(input);
}

function computeFor(result: unknown): void {
  reference ??= new Reference();
  const evaluation = new Evaluation(reference, stored);
  const built = flatten(result as never).leaves.flatMap((leaf: unknown) =>
    leaf instanceof Composite ? leaf.parts : leaf,
  );
  for (const variable of built.filter(isVariable).filter(({ owner }) => owner)) {
    const value = evaluation.of(variable);
    if (value instanceof Unavailable && value.error) throw value.error;
    if (value instanceof Unavailable && value.missing) reportMissing(value.missing);
    values.set(variable, value);
  }
}

/** Above 0 within a callback, such as a loop's step. Its arguments have no values, so only the whole loop is computed. */
let depth = 0;

surroundTracedCalls((call) => {
  if (depth > 0 || config.testValues === "off") return call();
  depth++;
  try {
    const result = call();
    computeFor(result);
    return result;
  } finally {
    depth--;
  }
});

Object.defineProperty(Variable.prototype, "testValue", {
  configurable: true,
  get(this: Variable): NDArray | undefined {
    const value = stored(this);
    return value === undefined || value instanceof Unavailable ? undefined : copyOf(value);
  },
  set(this: Variable, data: unknown): void {
    try {
      if (data === undefined) values.delete(this);
      else values.set(this, copyOf(this.type.filter(data)));
    } catch (error) {
      if (error instanceof TensorloomError) error.message = `the test value of ${this}: ${error.message}`;
      throw error;
    }
  },
});
