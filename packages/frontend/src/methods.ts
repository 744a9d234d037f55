// The declarations must import the module that they augment, which is the one that users augment too.
import type { DType } from "@tensorloom/ir";
import { type Eventually, type NDArray, size, traced, Variable } from "@tensorloom/ir/internal";
import * as functions from "./as-methods.ts";
import { type EvalOptions, evaluate, type InputValues } from "./compile/evaluate.ts";
import type { SizeArgument } from "./core/operands.ts";
import { countOf, publicSizes } from "./core/shapes.ts";
import { matrixTranspose, transpose } from "./tensor/layout/reshaping.ts";

type Functions = typeof functions;

type Method<F> = F extends (x: never, ...rest: infer Rest) => infer Result ? (...rest: Rest) => Result : never;

/** The functions that are also methods: `x.add(y)` is `add(x, y)`. */
export type TensorMethods = { readonly [Name in keyof Functions]: Method<Functions[Name]> } & {
  /** Its value, given a value for each input that it needs. */
  readonly eval: <Async extends boolean = false>(
    values?: InputValues,
    options?: EvalOptions<Async>,
  ) => Eventually<NDArray, Async>;
};

export interface TensorProperties {
  /** The axes reversed. */
  readonly T: Variable;
  /** The last two axes swapped. */
  readonly mT: Variable;
  readonly dtype: DType;
  /** The number of elements: a number if it is known, and else an int64 scalar. */
  readonly size: SizeArgument;
  /** The size of each axis: a number where it is known, and else an int64 scalar. */
  readonly shape: SizeArgument[];
}

const PROPERTIES: { readonly [Name in keyof TensorProperties]: (x: Variable) => TensorProperties[Name] } = {
  T: transpose,
  mT: matrixTranspose,
  dtype: (x) => x.type.dtype,
  size: (x) => publicSizes([countOf(x)])[0],
  shape: (x) => publicSizes(size.shapeOf(x)),
};

declare module "@tensorloom/ir" {
  interface Variable<T> extends TensorMethods, TensorProperties {}
}

for (const [name, body] of Object.entries<(...args: never[]) => unknown>({ ...functions, eval: evaluate })) {
  const value = traced(name, function (this: never, ...rest: never[]) {
    return body(this, ...rest);
  });
  Object.defineProperty(Variable.prototype, name, { value, configurable: true, writable: true });
}

for (const [name, read] of Object.entries(PROPERTIES)) {
  const get = traced(name, function (this: Variable) {
    return read(this);
  });
  Object.defineProperty(Variable.prototype, name, { get, configurable: true });
}
