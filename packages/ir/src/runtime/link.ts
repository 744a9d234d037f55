import { inOrder } from "../arrays/cell.ts";
import { NDArray } from "../arrays/ndarray.ts";
import type { Backend, Eventually } from "../backend/contract.ts";
import { BackendError, describeValue, TensorloomError, ValueError } from "../base/errors.ts";
import { lowerComplex } from "../complex/lower.ts";
import type { Program } from "../graph/program.ts";
import type { FilterOptions } from "../graph/type.ts";
import { withComplexValues } from "./complex-values.ts";
import { Linker, type LinkOptions, type Placement, type Run } from "./linker.ts";
import { lower } from "./lower.ts";

/** A program joined to a backend. */
export interface Runner<Async extends boolean = boolean> {
  /** The program in the ops that actually run. */
  readonly lowered: Program;
  /** Where each of its nodes runs. */
  readonly placements: readonly Placement[];
  /** The most bytes that a compiled part has worked in so far. */
  readonly bytes: number;
  /** Converts the arguments to the inputs' types, runs, and applies the updates. */
  call(...args: unknown[]): Eventually<NDArray[], Async>;
  /** As `call`, for arguments that have the inputs' types. An output may be written to its entry of `into`. */
  run(args: readonly NDArray[], into?: readonly (NDArray | undefined)[]): Eventually<NDArray[], Async>;
}

/** Converts what a caller passed to the program's input types, filling in defaults. An error names the input. */
export function filterArguments(
  { inputs, defaults, name = "the function" }: Program,
  given: readonly unknown[],
  options?: readonly (FilterOptions | undefined)[],
): NDArray[] {
  if (given.length > inputs.length)
    throw new ValueError(`${name} takes ${inputs.length} arguments, got ${given.length}`);
  const args = new Array<NDArray>(inputs.length);
  for (let i = 0; i < inputs.length; i++) {
    const value = given[i] === undefined ? defaults[i] : given[i];
    try {
      if (value === undefined) throw new ValueError("no value was given");
      args[i] = inputs[i].type.filter(value, options?.[i]);
    } catch (cause) {
      const error = cause instanceof TensorloomError ? cause : new ValueError((cause as Error).message, { cause });
      error.message = `input ${inputs[i].name === undefined ? i : `"${inputs[i].name}"`} of ${name}: ${error.message}`;
      throw error;
    }
  }
  return args;
}

/** Makes calls wait their turn, on copies of their arguments, since the caller goes on meanwhile. */
function queued(run: Run, { shared }: Program, { borrowed }: LinkOptions): Run {
  const cells = shared.map(({ cell }) => cell);
  return (args, into) => {
    const copies = args.map((arg, i) => (arg instanceof NDArray && !borrowed?.[i] ? arg.copy() : arg));
    return inOrder(cells, () => run(copies, into));
  };
}

/** Prepares a program to run on a backend. This and a decoder are all that running a saved file takes. */
export function link<Async extends boolean>(
  program: Program,
  backend: Backend<Async>,
  options: LinkOptions = {},
): Runner<Async> {
  if (!backend?.capabilities) {
    const hint = typeof backend === "function" ? "; call the factory to get one" : "";
    throw new BackendError(`expected a backend, got ${describeValue(backend)}${hint}`);
  }
  const reference = options.fallback === false ? undefined : options.reference;
  const real = lowerComplex(program);
  const lowered = real.program.withResults(lower(real.program.results, backend.capabilities, reference?.capabilities));
  const linker = new Linker(backend, options);
  const linked = linker.link(lowered);
  const direct = real.program === program ? linked : withComplexValues(linked, program, real);
  const run = (backend.capabilities.async ? queued(direct, program, options) : direct) as Runner<Async>["run"];
  return {
    lowered,
    get placements() {
      return linker.placements;
    },
    get bytes() {
      return linker.bytes;
    },
    call: (...args) => run(filterArguments(program, args)),
    run,
  };
}
