import type { NDArray } from "../arrays/ndarray.ts";
import { GraphError } from "../base/errors.ts";
import type { Apply } from "./apply.ts";
import { freeVariables } from "./graph.ts";
import { isShared, type SharedVariable } from "./shared.ts";
import { toposort } from "./traverse.ts";
import type { Variable } from "./variable.ts";

/** A shared variable and its value after the call. */
export type Update = readonly [SharedVariable, Variable];

export interface ProgramParts {
  readonly name?: string;
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  readonly updates?: readonly Update[];
  /** By position, the value of an input that a call leaves out. */
  readonly defaults?: readonly (NDArray | undefined)[];
  /** By position, the name of an output. */
  readonly outputNames?: readonly (string | undefined)[];
  /** Text that is saved with the program and means nothing to a backend. */
  readonly metadata?: Readonly<Record<string, string>>;
}

/** A whole function: what is saved, and what a backend runs. The graph is pure; state changes only by `updates`. */
export class Program implements ProgramParts {
  readonly name: string | undefined;
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  readonly updates: readonly Update[];
  readonly defaults: readonly (NDArray | undefined)[];
  readonly outputNames: readonly (string | undefined)[];
  readonly metadata: Readonly<Record<string, string>>;
  /** The outputs, then the new value of each update. */
  readonly results: readonly Variable[];
  /** In an order in which they can run. */
  readonly nodes: readonly Apply[];
  /** Every shared variable that is read or updated. */
  readonly shared: readonly SharedVariable[];

  constructor(parts: ProgramParts) {
    this.name = parts.name;
    this.inputs = parts.inputs;
    this.outputs = parts.outputs;
    this.updates = parts.updates ?? [];
    this.defaults = parts.defaults ?? [];
    this.outputNames = parts.outputNames ?? [];
    this.metadata = parts.metadata ?? {};
    this.results = [...this.outputs, ...this.updates.map(([, value]) => value)];
    this.nodes = toposort(this.results);
    const shared = checkUpdates(this.updates);
    const misfit = this.inputs.find(isShared);
    if (misfit) throw new GraphError(`${misfit} is shared, so it cannot be an input`);
    for (const [variable, user] of freeVariables(this.inputs, this.results, this.nodes)) {
      if (!isShared(variable)) throw new GraphError(`${variable} is needed but is not an input`).at(user?.origin);
      shared.add(variable);
    }
    this.shared = [...shared];
  }

  /** The same program computing other `results`: outputs first, then the updates' values. */
  withResults(results: readonly Variable[]): Program {
    if (results.every((result, i) => result === this.results[i])) return this;
    const count = this.outputs.length;
    const updates = this.updates.map(([target], i): Update => [target, results[count + i]]);
    return new Program({ ...this, outputs: results.slice(0, count), updates });
  }
}

function checkUpdates(updates: readonly Update[]): Set<SharedVariable> {
  const targets = new Set<SharedVariable>();
  for (const [target, value] of updates) {
    if (!isShared(target)) throw new GraphError(`only shared variables can be updated, got ${target}`);
    if (targets.has(target)) throw new GraphError(`${target} is updated twice`);
    if (!target.type.isSuper(value.type)) throw new GraphError(`${target} cannot be updated with ${value.type}`);
    targets.add(target);
  }
  return targets;
}
