import { js } from "@tensorloom/backend-js";
import {
  type Backend,
  type Eventually,
  filterArguments,
  isVariable,
  link,
  type NDArray,
  type Program,
  param,
  traced,
  type Variable,
} from "@tensorloom/ir";
import { asVariable, type TensorLike } from "../core/operands.ts";
import { readOptions, unchecked } from "../core/options.ts";
import { flatten, type Tree, unflatten } from "../core/tree.ts";
import { assemble, type GraphOptions } from "./assemble.ts";
import { optimize, prepareFor } from "./optimize.ts";

export interface CompileOptions<Async extends boolean = false> extends GraphOptions {
  /** `js()` by default. */
  readonly backend?: Backend<Async>;
  /** If false, an op that the backend cannot run is an error instead of running on the reference backend. */
  readonly fallback?: boolean;
  readonly mode?: "fast_run" | "fast_compile";
}

/** The values of a tree of variables, in the same arrays and records. */
export type Results<O> = O extends Variable
  ? NDArray
  : O extends null
    ? null
    : { -readonly [K in keyof O]: Results<O[K]> };

/** A graph made callable. */
export interface CompiledFunction<R = NDArray, Async extends boolean = false> {
  (...args: unknown[]): Eventually<R, Async>;
  /** The rewritten graph: what `save` writes and a backend is given. */
  readonly program: Program;
}

/** Makes a function from inputs to outputs. The outputs are a variable, an array or a record; results mirror them. */
export const compile = traced(
  "compile",
  <const O extends Tree<Variable>, Async extends boolean = false>(
    inputs: readonly Variable[],
    outputs: O,
    options?: CompileOptions<Async>,
  ): CompiledFunction<Results<O>, Async> => {
    const settings = readOptions(options, {
      updates: unchecked,
      givens: unchecked,
      noDefaultUpdates: unchecked,
      name: param.text,
      backend: unchecked,
      fallback: param.boolean,
      mode: param.oneOf("fast_run", "fast_compile"),
    });
    const { backend = js(), fallback, mode = "fast_run" } = settings;
    const { leaves, layout } = flatten<TensorLike>(outputs);
    const variables = leaves.map((leaf) => (isVariable(leaf) ? leaf : asVariable(leaf)));
    const program = optimize(assemble(inputs, variables, settings), mode);
    const runner = link<boolean>(prepareFor(backend, program, mode), backend, { reference: js(), fallback });
    const call = (...args: unknown[]): unknown => {
      const results = runner.run(filterArguments(program, args));
      return results instanceof Promise
        ? results.then((values) => unflatten(layout, values))
        : unflatten(layout, results);
    };
    return Object.assign(call, { program }) as CompiledFunction<Results<O>, Async>;
  },
);
