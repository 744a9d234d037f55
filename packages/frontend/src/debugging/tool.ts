import {
  type Backend,
  type Interceptor,
  inOrder,
  type LinkOptions,
  link,
  type MaybePromise,
  NDArray,
  Program,
  type Runner,
  settle,
  type Task,
  type Variable,
  wait,
} from "@tensorloom/ir/internal";

/** The value of each input and shared variable in one call. */
export type Leaves = ReadonlyMap<Variable, NDArray>;

/** Something that watches the calls of one program. If it throws, the call fails and updates nothing. */
export interface Tool {
  /** Wraps each node's run. */
  readonly intercept: Interceptor;
  /** Told the nodes that will run. */
  linked?(lowered: Program): void;
  before?(leaves: Leaves): void;
  after?(leaves: Leaves): MaybePromise<void>;
}

/** Calls `next` with the value, at once or when it arrives. */
export function andThen<T, R>(value: MaybePromise<T>, next: (value: T) => MaybePromise<R>): MaybePromise<R> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** A copy of an array. A value of a custom type cannot be copied. */
export const copyOf = (value: NDArray): NDArray => (value instanceof NDArray ? value.copy() : value);

/** Links a program that gives its updates as further outputs, for a caller that already holds its turn in the queue. */
export function linkPure({ name, inputs, results }: Program, backend: Backend, options: LinkOptions): Runner {
  const capabilities = Object.create(backend.capabilities, { async: { value: false } });
  const head = { name: backend.name, capabilities };
  const unqueued: Backend =
    "kernels" in backend
      ? { ...head, kernels: backend.kernels }
      : { ...head, compile: (part) => backend.compile(part) };
  return link(new Program({ name, inputs, outputs: results }), unqueued, options);
}

/** Links a program to run node by node under some tools, of which the first is the outermost. */
export function linkWatched(
  program: Program,
  backend: Backend,
  options: LinkOptions,
  tools: readonly Tool[],
): Pick<Runner, "run" | "placements" | "lowered"> {
  const intercept = tools
    .map((tool) => tool.intercept)
    .reduce(
      (outer, inner) => (placement, inputs, run) => outer(placement, inputs, (given) => inner(placement, given, run)),
    );
  const runner = linkPure(program, backend, { ...options, intercept });
  for (const tool of tools) tool.linked?.(runner.lowered);
  const { inputs, outputs, shared, updates } = program;
  const cells = shared.map(({ cell }) => cell);

  function* call(args: readonly NDArray[]): Task<NDArray[]> {
    const leaves = new Map(inputs.map((input, i) => [input, args[i]]));
    for (const variable of shared) leaves.set(variable, yield* wait(variable.cell.fetch()));
    for (const tool of tools) tool.before?.(leaves);
    const results = yield* wait(runner.run(args));
    for (const tool of tools) yield* wait(tool.after?.(leaves));
    for (const [i, [target]] of updates.entries()) target.cell.write(results[outputs.length + i]);
    return results.slice(0, outputs.length);
  }
  return {
    run(args) {
      if (!backend.capabilities.async) return settle(call(args));
      const copies = args.map(copyOf);
      return inOrder(cells, () => settle(call(copies)));
    },
    lowered: runner.lowered,
    get placements() {
      return runner.placements;
    },
  };
}
