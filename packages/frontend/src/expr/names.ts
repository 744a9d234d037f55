import { describeValue, isVariable, ValueError, withOrigin } from "@tensorloom/ir/internal";
import * as methods from "../as-methods.ts";
import { isRecord, suggest } from "../core/options.ts";
import * as numerics from "../numerics/index.ts";
import * as library from "../tensor/library.ts";

// A formula may come from anyone, so it reaches only what is listed here: never a prototype or a global.

export type Scope = Readonly<Record<string, unknown>>;
type Callable = (...args: unknown[]) => unknown;

const CONSTANTS: Scope = {
  pi: Math.PI,
  e: Math.E,
  inf: Infinity,
  nan: Number.NaN,
  true: true,
  false: false,
  null: null,
  True: true,
  False: false,
  None: null,
};
const PROPERTIES = ["T", "mT", "shape", "ndim", "size", "dtype"];

function find(name: string, scopes: readonly Scope[], what: string): unknown {
  const scope = scopes.find((each) => Object.hasOwn(each, name));
  if (scope) return scope[name];
  const hint = suggest(name, scopes.flatMap(Object.keys));
  throw new ValueError(`unknown ${what} ${describeValue(name)}${hint.startsWith("did") ? `; ${hint}` : ""}`);
}

/** A user's function builds nodes that belong to its own lines. */
export function fromUser(value: unknown): unknown {
  return typeof value === "function" ? (...args: unknown[]) => withOrigin(undefined, () => value(...args)) : value;
}

/** What a name stands for: one of the user's values, or else a constant or a function of the library. */
export function lookUp(name: string, values: Scope): unknown {
  return Object.hasOwn(values, name)
    ? fromUser(values[name])
    : find(name, [CONSTANTS, library, numerics, values], "name");
}

/** `owner.name`: a property or method of a variable, or an entry of a record such as `linalg`. */
export function attribute(owner: unknown, name: string): unknown {
  if (isRecord(owner)) return find(name, [owner], "name");
  if (!isVariable(owner)) throw new ValueError(`${describeValue(owner)} has no attribute ${describeValue(name)}`);
  if (PROPERTIES.includes(name)) return Reflect.get(owner, name);
  const method = find(name, [methods], "method") as Callable;
  return (...args: unknown[]) => method(owner, ...args);
}
