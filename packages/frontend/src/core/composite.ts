import { GraphError, type NDArray, printable, traced, type Variable } from "@tensorloom/ir/internal";

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

/** How the values of one family of composites cross a call. */
export interface CompositeKind<V = unknown> {
  /** Saved files refer to it by this. */
  readonly name: string;
  /** What follows a composite's name in the name of each part. */
  readonly suffixes: readonly string[];
  /** What to tell someone who passes one to a function of plain tensors. */
  readonly advice: string;
  /** Checks a caller's value, and gives the data for each part. `traits` may come from a file. */
  split(value: unknown, traits: Json): readonly unknown[];
  /** The value that these parts make. */
  join(parts: readonly NDArray[], traits: Json): V;
}

/** A symbolic value that is a bundle of dense variables. It can be an input, an output, an update's target or a given. */
export abstract class Composite<V = unknown> {
  abstract readonly kind: CompositeKind<V>;
  /** The first holds the elements, and is the only one that has a derivative. */
  abstract readonly parts: readonly Variable[];
  /** What its values have in common beyond the parts' types, such as a storage format. */
  abstract readonly traits: Json;
  name: string | undefined;

  /** The parts of `value`, lined up with its own. */
  abstract partsFor(value: unknown): readonly Variable[];

  /** The same arrangement of other elements. */
  abstract withData(data: Variable): Composite<V>;

  /** The plain tensor that it stands for, if it has no axes. */
  asScalar(): Variable {
    throw new GraphError(`expected a scalar, got ${this}; sum it`);
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `${this.constructor.name} ${printable(String(this))}`;
  }

  /** Refuses `x * 2` and `x > 0`, as a `Variable` does. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return this.toString();
    throw new GraphError(`${this} is symbolic, so operators do not apply; write x.add(y) or x.mul(y)`);
  }
}

/** The dense variables behind a variable or a composite. */
export function partsOf(value: Variable | Composite): readonly Variable[] {
  return value instanceof Composite ? value.parts : [value];
}

const inputsByPart = new WeakMap<Variable, Composite>();

/** Records a composite whose parts are new inputs, so that `eval` finds it by name. */
export function declareInput<C extends Composite>(input: C): C {
  for (const part of input.parts) inputsByPart.set(part, input);
  return input;
}

/** The composite input that a leaf is part of, or else the leaf. */
export function wholeOf(leaf: Variable): Variable | Composite {
  return inputsByPart.get(leaf) ?? leaf;
}

/** Makes the methods of a class report their caller's line, as public functions do. */
export function traceMethods(prototype: object): void {
  for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (typeof value !== "function" || ["constructor", "toString", "partsFor", "asScalar"].includes(name)) continue;
    Object.defineProperty(prototype, name, { value: traced(name, value) });
  }
}
