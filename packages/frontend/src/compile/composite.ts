import { GraphError, type NDArray, type Variable } from "@tensorloom/ir";

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

/** How the values of one family of composites cross a call. */
export interface CompositeKind<V = unknown> {
  /** Saved files refer to it by this. */
  readonly name: string;
  /** Checks a caller's value, and gives the data for each part. `traits` may come from a file. */
  split(value: unknown, traits: Json): readonly unknown[];
  /** The value that these parts make. */
  join(parts: readonly NDArray[], traits: Json): V;
}

/** A symbolic value that is a bundle of dense variables. It can be an input, an output, an update's target or a given. */
export abstract class Composite<V = unknown> {
  abstract readonly kind: CompositeKind<V>;
  abstract readonly parts: readonly Variable[];
  /** What its values have in common beyond the parts' types, such as a storage format. */
  abstract readonly traits: Json;
  name: string | undefined;

  /** The parts of `value`, lined up with its own. Override it to convert values that are laid out another way. */
  partsFor(value: unknown): readonly Variable[] {
    const alike =
      value instanceof Composite &&
      value.kind === this.kind &&
      JSON.stringify(value.traits) === JSON.stringify(this.traits);
    if (!alike) throw new GraphError(`${this} cannot be given ${value}`);
    return value.parts;
  }

  toString(): string {
    return `${this.name ?? "<unnamed>"}: ${this.kind.name} ${JSON.stringify(this.traits)}`;
  }
}

/** The kinds that `load` can restore, by their names. */
export const COMPOSITE_KINDS: CompositeKind[] = [];

/** The dense variables behind a variable or a composite. */
export function partsOf(value: Variable | Composite): readonly Variable[] {
  return value instanceof Composite ? value.parts : [value];
}
