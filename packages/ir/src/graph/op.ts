import type { DType } from "../arrays/dtype.ts";
import type { NDArray, Shape } from "../arrays/ndarray.ts";
import { describeValue, ValueError } from "../base/errors.ts";
import type { ParamSpec } from "./params.ts";
import type { Size } from "./size.ts";
import type { TensorType, Type } from "./type.ts";
import type { Variable } from "./variable.ts";

export type Params = Readonly<Record<string, unknown>>;
export type NoParams = Record<never, never>;

/** An input as a shape rule sees it. */
export interface Operand {
  readonly shape: readonly Size[];
  /** What an int64 scalar holds. Reading it makes the result's shape depend on that value. */
  readonly value: Size;
}

/** How a shape rule states what must hold. `why` says what is wrong if it does not. */
export interface Requirements {
  /** Returns the better known of the two. */
  equal(a: Size, b: Size, why: string): Size;
  atMost(a: Size, b: Size, why: string): void;
  /** The sizes are equal, or one of them is 1. Returns the size they broadcast to. */
  broadcast(a: Size, b: Size): Size;
  /** `a` is `b` or 1. */
  stretch(a: Size, b: Size, why: string): void;
}

/** Computes a node on host arrays. It changes no input, and returns new storage or an input's own. */
export type Perform<P = Params, R = readonly NDArray[]> = (
  inputs: readonly NDArray[],
  params: P,
  /** The shape of each output, from the op's shape rule. Where the rule cannot tell a size, it is -1. */
  shapes: readonly Shape[],
) => R;

/** What rewrites, derivatives and backends may take for granted about a built-in op. Read them with `traitsOf`. */
export interface OpTraits {
  /**
   * Every element of the result is one of the first input, and the other inputs only say which. A `"whole"` view has
   * them all, a `"strided"` one evenly spaced ones, and an `"indexed"` one any, so only the last needs a copy.
   */
  readonly view?: "whole" | "strided" | "indexed";
  /** It throws for some values that its shape rule accepts, such as an index out of range. */
  readonly fallible?: boolean;
  /** Its two operands may change places. */
  readonly commutative?: boolean;
  /** It rounds no real number. Every view is exact without saying so. */
  readonly exact?: boolean;
  /** A primitive that only moves, adds and negates its values. Every view is linear without saying so. */
  readonly linear?: boolean;
  /** A monotonic function that is a number at every float but NaN. */
  readonly total?: boolean;
  /** `"cheap"` work costs about as much as reading its result back, and `"costly"` work many times that. */
  readonly cost?: "cheap" | "costly";
}

/** An op's whole contract. Derivatives, batching and kernels are tables keyed by its name. */
export interface OpDef<P = Params> extends OpTraits {
  readonly name: string;
  /** The number of inputs, or the least and the most. */
  readonly arity: number | readonly [number, number];
  readonly params: { readonly [K in keyof P]: ParamSpec<P[K]> };
  /** Each output element depends on one element of each input, after broadcasting. */
  readonly elementwise?: boolean;
  /** For a function of one real argument: its direction wherever it is defined. */
  readonly monotonic?: "increasing" | "decreasing";
  /** Running it shows, or its result may differ between runs, so it is never folded, merged or hoisted. */
  readonly effectful?: boolean;
  /** It only guides differentiation. `compile` replaces it by its decomposition, so it is never saved. */
  readonly transient?: boolean;
  /** Checks the inputs' dtypes and ranks. Gives each output's dtype, or its type if it is not a tensor. */
  types(inputs: readonly TensorType[], params: P): readonly (DType | Type)[];
  /** Checks the inputs' sizes and gives each output's shape, with `null` for a size that only the data can tell. */
  shapes(inputs: readonly Operand[], params: P, must: Requirements): readonly (readonly Size[])[];
  /** The same outputs from simpler ops, for backends with no kernel. Static inputs must give static shapes. */
  decompose?(inputs: readonly Variable[], params: P): readonly Variable[];
  /** A custom op's own implementation on the host. Built-in ops have theirs in the backends. */
  perform?(inputs: readonly NDArray[], params: P, shapes: readonly Shape[]): readonly NDArray[];
  /** A custom op's kernels by backend name, each in the form that its backend documents. */
  readonly kernels?: Readonly<Record<string, unknown>>;
}

/** Gives a record its type, with the parameters inferred from their specs. */
export function opDef<P>(def: OpDef<P>): OpDef<P> {
  return def;
}

const identities = new WeakMap<object, number>();
let identitiesMade = 0;

/** Data is compared by value; graphs, functions and other objects by identity. */
function keyOf(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (value === null || (typeof value !== "object" && typeof value !== "function")) {
    return Object.is(value, -0) ? "-0" : String(value);
  }
  if (Array.isArray(value)) return `[${value.map(keyOf)}]`;
  if (Object.getPrototypeOf(value) === Object.prototype) {
    const entries = Object.entries(value).map(([name, entry]) => `${JSON.stringify(name)}:${keyOf(entry)}`);
    return `{${entries.sort()}}`;
  }
  if (!identities.has(value)) identities.set(value, identitiesMade++);
  return `#${identities.get(value)}`;
}

const plainOps = new WeakMap<object, Op>();

/** An op record with values for its parameters. */
export class Op<P = Params> {
  readonly def: OpDef<P>;
  readonly name: string;
  readonly params: P;
  #key: string | undefined;

  constructor(def: OpDef<P>, params: P) {
    for (const name in params) {
      if (!Object.hasOwn(def.params, name)) throw new ValueError(`${def.name} has no parameter "${name}"`);
    }
    for (const name in def.params) {
      const { accepts, expected } = def.params[name];
      if (accepts(params[name])) continue;
      const got = Array.isArray(params[name]) ? `[${params[name]}]` : describeValue(params[name]);
      throw new ValueError(`${name} must be ${expected}, got ${got}`);
    }
    this.def = def;
    this.name = def.name;
    this.params = params;
  }

  /** As the constructor, but an op without parameters is made only once. */
  static of<P>(def: OpDef<P>, params: P): Op<P> {
    for (const _ in params) return new Op(def, params);
    if (!plainOps.has(def)) plainOps.set(def, new Op(def, params) as Op);
    return plainOps.get(def) as Op<P>;
  }

  /** The same for ops that are equal, within one process. */
  get key(): string {
    this.#key ??= `${this.name}${keyOf([this.def.types, this.params])}`;
    return this.#key;
  }

  /** Whether both ops compute the same function. */
  equals(other: Op): boolean {
    return this.key === other.key;
  }

  toString(): string {
    return this.name;
  }
}
