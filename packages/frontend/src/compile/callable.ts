import {
  BackendError,
  blameCaller,
  type Eventually,
  type NDArray,
  type Placement,
  type Program,
  type Runner,
  type SharedVariable,
} from "@tensorloom/ir/internal";
import type { Profile } from "../debugging/profile.ts";
import { compilations } from "./compilation.ts";
import { argumentReader, byPosition, resultBuilder } from "./convention.ts";
import { explain } from "./explain.ts";
import { IntoRunner } from "./into.ts";
import type { Pipeline } from "./pipeline.ts";
import { type Signature, spread } from "./signature.ts";

/** A graph made callable. `R` is the result of a call, which is a promise if the backend is asynchronous. */
export interface CompiledFunction<R = NDArray, Async extends boolean = false> {
  (...args: unknown[]): Eventually<R, Async>;
  /** Calls it with arguments by the inputs' names. */
  named(args: Readonly<Record<string, unknown>>): Eventually<R, Async>;
  /** Calls it, and writes the results into `out`: arrays of their dtypes and shapes, arranged like them. */
  into(out: unknown, ...args: unknown[]): Eventually<R, Async>;
  /** A table of where each node runs and, if it was given no backend, why it has this one. */
  explain(): string;
  /** Where its time goes. Calls are timed only if it was compiled with `profile`. */
  readonly profile: Profile;
  /** The graph before rewriting. */
  readonly original: Program;
  /** The rewritten graph, which suits any backend. It is what `save` writes. */
  readonly program: Program;
  /** The nodes that run, and where. */
  readonly placements: readonly Placement[];
  /** The shared variables that it reads or updates. */
  readonly shared: readonly SharedVariable[];
}

/** A synchronous call cannot wait for an asynchronous one, and must not overtake it. */
export function whenStateIsHere<A, R>({ shared }: Program, next: (args: A) => R): (args: A) => R {
  return (args) => {
    for (let i = 0; i < shared.length; i++) {
      if (!shared[i].cell.isAway) continue;
      throw new BackendError(`${shared[i]} is with an asynchronous backend; await its getValueAsync() first`);
    }
    return next(args);
  };
}

export type Call = (...args: unknown[]) => unknown;

/** An error that belongs to no node, such as a bad argument, gets the caller's line. An asynchronous call rejects. */
function withCallersLine(body: Call, isAsync: boolean): Call {
  return function call(...args) {
    try {
      return body(...args);
    } catch (error) {
      if (isAsync) return Promise.reject(blameCaller(error, call));
      throw blameCaller(error, call);
    }
  };
}

/** Links a rewritten program, and gives it the calling convention of `signature`. */
export function makeCallable(
  original: Program,
  program: Program,
  signature: Signature,
  pipeline: Pipeline,
): CompiledFunction<unknown, boolean> {
  // A default is not the caller's to lend.
  const borrowed = spread(signature.parameters).map(({ borrow }, i) => borrow === true && !program.defaults[i]);
  const { profiler } = pipeline;
  const choice = pipeline.choose(program, signature.givesDraws);
  const { backend } = choice;
  const prepared = pipeline.prepare(program, backend);
  const runner = pipeline.link(prepared, backend, borrowed);
  const { run } = runner;
  const convert = argumentReader(program, signature);
  const read = backend.capabilities.async || !program.shared.length ? convert : whenStateIsHere(program, convert);
  const build = resultBuilder(signature);
  let writer: IntoRunner | undefined;
  const write = (out: unknown, args: readonly unknown[]): ReturnType<IntoRunner["run"]> => {
    writer ??= new IntoRunner(prepared, signature, (variant) => pipeline.link(variant, backend, borrowed).run);
    return writer.run(out, read(args));
  };
  const runNamed = (named: unknown): ReturnType<Runner["run"]> => run(read(byPosition(program, signature, named)));

  // Written out twice so that a synchronous call is three plain calls.
  const calls = backend.capabilities.async
    ? {
        call: (...args: unknown[]) => Promise.resolve(run(read(args))).then(build),
        named: (named: unknown) => Promise.resolve(runNamed(named)).then(build),
        into: (out: unknown, ...args: unknown[]) => Promise.resolve(write(out, args)).then(build),
      }
    : {
        call: (...args: unknown[]) => build(run(read(args)) as NDArray[]),
        named: (named: unknown) => build(runNamed(named) as NDArray[]),
        into: (out: unknown, ...args: unknown[]) => build(write(out, args) as NDArray[]),
      };
  const exposed = (call: Call): Call =>
    withCallersLine(profiler.profile.enabled ? profiler.timeCalls(call) : call, backend.capabilities.async);
  const callable = exposed(calls.call);
  compilations.set(callable, { backend, rewrites: pipeline.rewrites, lowered: runner.lowered });
  return Object.defineProperties(callable, {
    name: { value: program.name ?? "" },
    named: { value: exposed(calls.named) },
    into: { value: exposed(calls.into) },
    explain: { value: () => explain(program.name, backend.name, runner.placements, choice.reason) },
    profile: { value: profiler.profile },
    original: { value: original },
    program: { value: program },
    placements: { get: () => runner.placements },
    shared: { value: program.shared },
  }) as CompiledFunction<unknown, boolean>;
}
