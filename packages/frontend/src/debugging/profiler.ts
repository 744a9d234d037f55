import {
  type Apply,
  type Backend,
  graphsOf,
  type MaybePromise,
  NDArray,
  type Program,
  type Variable,
} from "@tensorloom/ir/internal";
import type { Replacement } from "@tensorloom/rewrites";
import { atExit } from "#environment";
import { Profile } from "./profile.ts";
import { andThen, type Tool } from "./tool.ts";

const SPANS_KEPT = 100_000;

/** The most bytes that the nodes' outputs take at once, if each is freed after its last use. */
function peakOf(nodes: readonly Apply[], results: readonly Variable[], bytes: ReadonlyMap<Variable, number>): number {
  const total = (variables: Iterable<Variable>): number =>
    [...variables].reduce((sum, v) => sum + (bytes.get(v) ?? 0), 0);
  const live = new Set(results);
  let held = total(live);
  let peak = held;
  for (const { op, inputs, outputs } of nodes.toReversed()) {
    const added = new Set([...inputs, ...outputs].filter((variable) => !live.has(variable)));
    held += total(added);
    peak = Math.max(
      peak,
      ...[0, ...graphsOf(op).map((graph) => peakOf(graph.nodes, graph.outputs, bytes))].map((inner) => held + inner),
    );
    held -= total(outputs);
    for (const input of inputs) live.add(input);
  }
  return peak;
}

/** Fills in the profile of one function. */
export class Profiler {
  readonly profile: Profile;
  /** All the time counted so far for nodes and for compiling. What grows during a node's run is not that node's own. */
  #accounted = 0;
  /** Up to when calls have been counted, since asynchronous ones overlap while they wait their turn. */
  #countedUntil = 0;

  constructor(profile: Profile) {
    this.profile = profile;
  }

  #span(name: string, category: string, start: number): number {
    const milliseconds = performance.now() - start;
    const { enabled, spans } = this.profile;
    if (enabled && spans.length < SPANS_KEPT) spans.push({ name, category, start, milliseconds });
    return milliseconds;
  }

  /** Times a step of compiling. */
  step<T>(kind: "rewrite" | "link", work: () => T): T {
    const start = performance.now();
    const result = work();
    this.profile[`${kind}Time`] += this.#span(kind, "compile", start);
    return result;
  }

  replaced({ rule, milliseconds }: Replacement): void {
    const { replacements = 0, milliseconds: before = 0 } = this.profile.rules.get(rule) ?? {};
    this.profile.rules.set(rule, { replacements: replacements + 1, milliseconds: before + milliseconds });
  }

  /** The backend, with its compiling counted as link time. That happens within calls, as shapes are met. */
  timeCompiling(backend: Backend): Backend {
    if ("kernels" in backend) return backend;
    const compile: typeof backend.compile = (program) => {
      const start = performance.now();
      return andThen(backend.compile(program), (executable) => {
        const spent = this.#span(`compile for ${backend.name}`, "compile", start);
        this.profile.linkTime += spent;
        this.profile.callTime -= spent;
        this.#accounted += spent;
        return executable;
      });
    };
    return { name: backend.name, capabilities: backend.capabilities, compile };
  }

  /** The function, with its calls counted, those that fail too. */
  timeCalls<A extends unknown[]>(call: (...args: A) => MaybePromise<unknown>): (...args: A) => MaybePromise<unknown> {
    return (...args) => {
      const start = performance.now();
      const end = (): void => {
        this.profile.calls++;
        this.profile.callTime += this.#span(this.profile.name, "call", Math.max(start, this.#countedUntil));
        this.#countedUntil = performance.now();
      };
      let result: unknown;
      try {
        result = call(...args);
        return result instanceof Promise ? result.finally(end) : result;
      } finally {
        if (!(result instanceof Promise)) end();
      }
    };
  }

  /** The tool that times the nodes of one linked program. */
  tool(): Tool {
    const { profile } = this;
    const sizes = new Map<Variable, number>();
    let lowered: Program;
    return {
      linked(program) {
        lowered = program;
      },
      intercept: ({ node, backend, fallback }, inputs, run) => {
        const accounted = this.#accounted;
        const start = performance.now();
        return andThen(run(inputs), (outputs) => {
          const own = this.#span(node.op.name, backend, start) - (this.#accounted - accounted);
          this.#accounted += own;
          const entry = profile.nodes.get(node) ?? { node, backend, fallback, runs: 0, milliseconds: 0, bytes: 0 };
          let bytes = 0;
          for (const [i, output] of outputs.entries()) {
            const size = output instanceof NDArray ? output.data.byteLength : 0;
            sizes.set(node.outputs[i], Math.max(size, sizes.get(node.outputs[i]) ?? 0));
            bytes += size;
          }
          entry.runs++;
          entry.milliseconds += own;
          entry.bytes = Math.max(entry.bytes, bytes);
          profile.nodes.set(node, Object.assign(entry, { backend, fallback }));
          return outputs;
        });
      },
      after() {
        profile.peakBytes = Math.max(profile.peakBytes, peakOf(lowered.nodes, lowered.results, sizes));
        sizes.clear();
      },
    };
  }
}

const reported: Profile[] = [];

/** Prints the profile when the process ends, and the sum of all such profiles after them. */
export function reportAtExit(profile: Profile): void {
  if (reported.push(profile) > 1) return;
  atExit(() => {
    const used = reported.filter(({ calls }) => calls > 0);
    for (const each of used.length > 1 ? [...used, Profile.sum(used)] : used) console.error(`${each.summary()}\n`);
  });
}
