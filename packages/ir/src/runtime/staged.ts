import { NDArray, type Shape, sameShape } from "../arrays/ndarray.ts";
import type { CompilingBackend, Executable } from "../backend/contract.ts";
import type { Apply } from "../graph/apply.ts";
import type { Program } from "../graph/program.ts";
import { isShared } from "../graph/shared.ts";
import { isConstant, type Variable } from "../graph/variable.ts";
import type { BindContext } from "./bind.ts";
import { type Plan, type Stage, StagePlanner } from "./plan.ts";
import { unshare } from "./results.ts";
import { type MaybePromise, type Step, settle, type Task, wait } from "./task.ts";

/** How many sets of shapes keep their compiled form, for each stage of a call. */
const SPECIALIZATIONS_KEPT = 32;

interface Specialization {
  readonly plan: Plan;
  readonly executable: Executable | undefined;
}

/** The last call's shapes, when one executable did all of that call's work. */
interface Shortcut {
  readonly executable: Executable;
  readonly args: readonly Shape[];
  readonly shared: readonly Shape[];
}

/** Runs a lowered program on a compiling backend: one executable for each set of shapes, split where it must be. */
export class StagedProgram {
  /** The most bytes that one of its executables works in. */
  bytes = 0;
  readonly #program: Program;
  readonly #backend: CompilingBackend;
  readonly #context: BindContext;
  readonly #hostStep: (node: Apply) => Step;
  readonly #first: Stage;
  /** In order of last use. */
  readonly #cache = new Map<string, Specialization>();
  readonly #stageIds = new WeakMap<Stage, number>();
  #stagesMade = 0;
  #longestCall = 1;
  #shortcut: Shortcut | undefined;

  constructor(program: Program, backend: CompilingBackend, context: BindContext, hostStep: (node: Apply) => Step) {
    this.#program = program;
    this.#backend = backend;
    this.#context = context;
    this.#hostStep = hostStep;
    this.#first = { live: program.inputs, pinned: [], known: new Map() };
  }

  run(args: readonly NDArray[], into?: readonly (NDArray | undefined)[]): MaybePromise<NDArray[]> {
    const shortcut = this.#shortcut;
    return shortcut && this.#fits(shortcut, args) ? shortcut.executable.run(args, into) : settle(this.#runStages(args));
  }

  #fits(shortcut: Shortcut, args: readonly NDArray[]): boolean {
    const { shared } = this.#program;
    for (let i = 0; i < args.length; i++) if (!sameShape(args[i].shape, shortcut.args[i])) return false;
    for (let i = 0; i < shared.length; i++) if (!sameShape(shared[i].cell.shape, shortcut.shared[i])) return false;
    return true;
  }

  *#runStages(args: readonly NDArray[]): Task<NDArray[]> {
    const { inputs, outputs } = this.#program;
    let values = new Map(inputs.map((input, i) => [input, args[i]]));
    const read = (variable: Variable): NDArray =>
      (isConstant(variable) ? variable.value : values.get(variable)) as NDArray;
    // Values that are not this call's to give away.
    const borrowed = [...args];
    this.#shortcut = undefined;

    for (let stage = this.#first, length = 1; ; length++) {
      this.#longestCall = Math.max(this.#longestCall, length);
      const { plan, executable } = yield* this.#specialize(stage, values);
      for (const [variable, source] of plan.aliases) {
        values.set(variable, isShared(source) ? yield* wait(source.cell.fetch()) : read(source));
        if (!source.owner) borrowed.push(read(variable));
      }
      const results = executable ? yield* wait(executable.run(plan.takes.map(read))) : [];
      for (const [i, variable] of plan.gives.entries()) values.set(variable, results[i]);
      for (const node of plan.hostNodes) {
        const produced = yield* wait(this.#hostStep(node)(node.inputs.map(read)));
        for (const [i, output] of node.outputs.entries()) values.set(output, produced[i]);
      }
      if (plan.next) {
        stage = plan.next;
        values = new Map([...stage.live, ...stage.pinned].map((variable) => [variable, read(variable)]));
        continue;
      }
      if (length === 1 && executable) this.#remember(plan, executable, args);
      const owned = unshare([...outputs, ...plan.hostUpdates.map(([, value]) => value)].map(read), borrowed);
      for (const [i, [target]] of plan.hostUpdates.entries()) target.cell.write(owned[outputs.length + i]);
      return owned.slice(0, outputs.length);
    }
  }

  #remember({ takes, aliases, hostUpdates }: Plan, executable: Executable, args: readonly NDArray[]): void {
    if (takes.length < args.length || aliases.size || hostUpdates.length) return;
    const shared = this.#program.shared.map(({ cell }) => cell.shape);
    this.#shortcut = { executable, args: args.map(({ shape }) => [...shape]), shared };
  }

  *#specialize(stage: Stage, values: ReadonlyMap<Variable, NDArray>): Task<Specialization> {
    if (!this.#stageIds.has(stage)) this.#stageIds.set(stage, this.#stagesMade++);
    const key = [
      this.#stageIds.get(stage),
      ...stage.live.map((variable) => values.get(variable)).map((value) => value instanceof NDArray && value.shape),
      ...this.#program.shared.map(({ cell }) => cell.shape),
      ...stage.pinned.map((variable) => values.get(variable)?.data[0]),
    ].join("|");
    let entry = this.#cache.get(key);
    if (!entry) {
      const plan = new StagePlanner(this.#program, stage, values, this.#context).plan();
      entry = { plan, executable: plan.segment && (yield* wait(this.#backend.compile(plan.segment))) };
      this.bytes = Math.max(this.bytes, entry.executable?.bytes ?? 0);
    }
    this.#cache.delete(key);
    this.#cache.set(key, entry);
    for (const [oldest, { executable }] of this.#cache) {
      if (this.#cache.size <= SPECIALIZATIONS_KEPT * this.#longestCall) break;
      this.#cache.delete(oldest);
      executable?.dispose?.();
    }
    return entry;
  }
}
