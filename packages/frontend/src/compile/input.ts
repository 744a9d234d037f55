import {
  describeValue,
  type FilterOptions,
  GraphError,
  isVariable,
  NDArray,
  param,
  type Type,
  traced,
  type Variable,
} from "@tensorloom/ir/internal";
import { Composite, partsOf } from "../core/composite.ts";
import { readOptions, unchecked } from "../core/options.ts";

export interface InputOptions extends FilterOptions {
  /** Used when a call leaves the argument out, or passes `undefined`. It is copied now. */
  readonly value?: unknown;
  /** For `f.named` and messages, in place of the variable's own name. */
  readonly name?: string;
  /** Skips defensive copies: results may share the argument's storage, and an asynchronous call reads it late. */
  readonly borrow?: boolean;
}

/** An input of a compiled function, with how its argument is taken. */
export class Input {
  readonly variable: Variable | Composite;
  readonly options: Omit<InputOptions, "value">;
  /** One for each dense part. */
  readonly defaults: readonly (NDArray | undefined)[];

  constructor(variable: unknown, { value, ...options }: InputOptions = {}) {
    if (!isVariable(variable) && !(variable instanceof Composite)) {
      throw new GraphError(`an input must be a symbolic variable, got ${describeValue(variable)}`);
    }
    const split = variable instanceof Composite && value !== undefined && variable.kind.split(value, variable.traits);
    this.variable = variable;
    this.options = options;
    this.defaults = partsOf(variable).map(({ type }, i) => {
      if (value === undefined) return undefined;
      const filtered = type.filter(split ? split[i] : value, { allowDowncast: options.allowDowncast });
      return filtered instanceof NDArray ? filtered.copy() : filtered;
    });
  }
}

/** Gives an input of `compile` a default value, another name, or its own rules for conversion. */
export const input = traced("input", (variable: Variable<Type> | Composite, options?: InputOptions): Input => {
  const { boolean, text } = param;
  const specs = { value: unchecked, name: text, strict: boolean, allowDowncast: boolean, borrow: boolean };
  return new Input(variable, readOptions(options, specs));
});
