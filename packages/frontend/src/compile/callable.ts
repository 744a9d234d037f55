import { js } from "@tensorloom/backend-js";
import {
  type Backend,
  type Eventually,
  link,
  type NDArray,
  type Placement,
  type Program,
  param,
  type Runner,
  type SharedVariable,
} from "@tensorloom/ir";
import { unchecked } from "../core/options.ts";
import { argumentReader, byPosition, resultBuilder } from "./convention.ts";
import { explain } from "./explain.ts";
import { IntoRunner } from "./into.ts";
import { prepareFor } from "./optimize.ts";
import { type Signature, spread } from "./signature.ts";

/** A graph made callable. `R` is the result of a call, which is a promise if the backend is asynchronous. */
export interface CompiledFunction<R = NDArray, Async extends boolean = false> {
  (...args: unknown[]): Eventually<R, Async>;
  /** Calls it with arguments by the inputs' names. */
  named(args: Readonly<Record<string, unknown>>): Eventually<R, Async>;
  /** Calls it, and writes the results into `out`: arrays of their dtypes and shapes, arranged like them. */
  into(out: unknown, ...args: unknown[]): Eventually<R, Async>;
  /** A table of where each node runs. */
  explain(): string;
  /** The graph before rewriting. */
  readonly original: Program;
  /** The rewritten graph, which suits any backend. It is what `save` writes. */
  readonly program: Program;
  /** The nodes that run, and where. */
  readonly placements: readonly Placement[];
  /** The shared variables that it reads or updates. */
  readonly shared: readonly SharedVariable[];
}

/** How a program is run. */
export interface RunOptions<Async extends boolean = false> {
  /** `js()` by default. */
  readonly backend?: Backend<Async>;
  /** If false, an op that the backend cannot run is an error instead of running on the reference backend. */
  readonly fallback?: boolean;
  readonly mode?: "fast_run" | "fast_compile";
}

export const RUN_OPTIONS = {
  backend: unchecked,
  fallback: param.boolean,
  mode: param.oneOf("fast_run", "fast_compile"),
};

/** Links a rewritten program, and gives it the calling convention of `signature`. */
export function makeCallable(
  original: Program,
  program: Program,
  signature: Signature,
  { backend = js(), fallback, mode = "fast_run" }: RunOptions<boolean>,
): CompiledFunction<unknown, boolean> {
  const borrowed = spread(signature.parameters).map(({ borrow }) => borrow === true);
  const prepared = prepareFor(backend, program, mode);
  const linkProgram = (variant: Program): Runner => link(variant, backend, { reference: js(), fallback, borrowed });
  const runner = linkProgram(prepared);
  const { run } = runner;
  const read = argumentReader(program, signature);
  const build = resultBuilder(signature);
  let writer: IntoRunner | undefined;
  const write = (out: unknown, args: readonly unknown[]): ReturnType<IntoRunner["run"]> => {
    writer ??= new IntoRunner(prepared, signature, (variant) => linkProgram(variant).run);
    return writer.run(out, read(args));
  };
  const runNamed = (named: unknown): ReturnType<Runner["run"]> => run(read(byPosition(program, signature, named)));

  // Written out twice so that a synchronous call is three plain calls, and an asynchronous one never throws.
  const calls = backend.capabilities.async
    ? {
        call: async (...args: unknown[]) => build(await run(read(args))),
        named: async (named: unknown) => build(await runNamed(named)),
        into: async (out: unknown, ...args: unknown[]) => build(await write(out, args)),
      }
    : {
        call: (...args: unknown[]) => build(run(read(args)) as NDArray[]),
        named: (named: unknown) => build(runNamed(named) as NDArray[]),
        into: (out: unknown, ...args: unknown[]) => build(write(out, args) as NDArray[]),
      };
  return Object.defineProperties(calls.call, {
    name: { value: program.name ?? "" },
    named: { value: calls.named },
    into: { value: calls.into },
    explain: { value: () => explain(program.name, backend.name, runner.placements) },
    original: { value: original },
    program: { value: program },
    placements: { get: () => runner.placements },
    shared: { value: program.shared },
  }) as CompiledFunction<unknown, boolean>;
}
