import { type NDArray, traced, Variable } from "@tensorloom/ir";
import { compile } from "./compile/compile.ts";
import { abs, add, div, floorDiv, mod, mul, neg, pow, sub } from "./tensor/arithmetic.ts";
import { matmul } from "./tensor/products.ts";
import { max, mean, min, prod, sum } from "./tensor/reductions.ts";
import { exp, log, sigmoid, sqrt, tanh } from "./tensor/transcendental.ts";

/** The value of `x`, given a value for each input that it needs. */
function evaluate(x: Variable, values: Iterable<readonly [Variable, unknown]> = []): NDArray {
  const pairs = [...values];
  const inputs = pairs.map(([input]) => input);
  return compile(inputs, x)(...pairs.map(([, value]) => value));
}

const FUNCTIONS = {
  ...{ abs, add, div, floorDiv, mod, mul, neg, pow, sub, matmul },
  ...{ max, mean, min, prod, sum },
  ...{ exp, log, sigmoid, sqrt, tanh },
  eval: evaluate,
};

type Method<F> = F extends (x: never, ...rest: infer Rest) => infer Result ? (...rest: Rest) => Result : never;

/** The functions that are also methods: `x.add(y)` is `add(x, y)`. */
export type TensorMethods = { readonly [Name in keyof typeof FUNCTIONS]: Method<(typeof FUNCTIONS)[Name]> };

declare module "@tensorloom/ir" {
  interface Variable<T> extends TensorMethods {}
}

for (const [name, body] of Object.entries<(...args: never[]) => unknown>(FUNCTIONS)) {
  const value = traced(name, function (this: never, ...rest: never[]) {
    return body(this, ...rest);
  });
  Object.defineProperty(Variable.prototype, name, { value, configurable: true, writable: true });
}
