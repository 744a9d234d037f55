import type { NDArray } from "../arrays/ndarray.ts";
import { type Backend, claims, type KernelBackend } from "../backend/contract.ts";
import { BackendError } from "../base/errors.ts";
import { isBuiltIn, isOp, type OpName } from "../catalog/ops.ts";
import type { Apply } from "../graph/apply.ts";
import type { Graph } from "../graph/graph.ts";
import { Program } from "../graph/program.ts";
import { reapply } from "../graph/traverse.ts";
import { isConstant, Variable } from "../graph/variable.ts";
import { allNodes } from "../passes/expand.ts";
import { scanStep, sizeArray } from "./control-flow.ts";
import { interpret, kernelStep } from "./interpret.ts";
import { isStructural } from "./lower.ts";
import { constantBuffers, unshare } from "./results.ts";
import { StagedProgram } from "./staged.ts";
import { type MaybePromise, type Step, settle, type Task, wait } from "./task.ts";

/** Where a node of the lowered program runs. */
export interface Placement {
  readonly node: Apply;
  /** A backend's name, or "host" for a loop or branch that the runtime drives. */
  readonly backend: string;
  /** Whether the chosen backend could not run it. */
  readonly fallback: boolean;
}

/** Wraps the run of each node. It must call `run` and return the results. */
export type Interceptor = (placement: Placement, inputs: readonly NDArray[], run: Step) => ReturnType<Step>;

export interface LinkOptions {
  /** The backend that runs what the chosen one cannot. */
  readonly reference?: KernelBackend<false>;
  /** If false, a node that the chosen backend cannot run is an error. */
  readonly fallback?: boolean;
  /** With this, every backend runs one node at a time, and loops are driven from the host. */
  readonly intercept?: Interceptor;
  /** By position, the arguments that need no defensive copy: results may share their storage. */
  readonly borrowed?: readonly boolean[];
}

export type Run = (args: readonly NDArray[], into?: readonly (NDArray | undefined)[]) => MaybePromise<NDArray[]>;

/** Decides who runs each node of a lowered program, and joins their work into one function. */
export class Linker {
  readonly #backend: Backend;
  readonly #options: LinkOptions;
  readonly #placements = new Map<Apply, Placement>();
  readonly #hostSteps = new Map<Apply, Step>();
  readonly #staged: StagedProgram[] = [];

  constructor(backend: Backend, options: LinkOptions) {
    this.#backend = backend;
    this.#options = options;
  }

  /** One for each node. A refusal that depends on sizes shows after the call that met them. */
  get placements(): Placement[] {
    return [...this.#placements.values()];
  }

  /** The most bytes that a compiled part has worked in so far. */
  get bytes(): number {
    return this.#staged.reduce((most, { bytes }) => Math.max(most, bytes), 0);
  }

  link(program: Program): Run {
    for (const node of allNodes(program.nodes)) {
      if (isStructural(node) || claims(this.#backend.capabilities, node)) this.#place(node, this.#backend.name, false);
      else this.#hostStep(node);
    }
    return this.#interprets ? this.#interpretWithState(program) : this.#stage(program);
  }

  get #interprets(): boolean {
    return "kernels" in this.#backend || this.#options.intercept !== undefined;
  }

  #place(node: Apply, backend: string, fallback: boolean): void {
    this.#placements.set(node, { node, backend, fallback });
  }

  #stage(program: Program, hostStep = (node: Apply): Step => this.#hostStep(node)): Run {
    const backend = this.#backend as Exclude<Backend, KernelBackend>;
    const context = { capabilities: backend.capabilities, reference: this.#options.reference };
    const staged = new StagedProgram(program, backend, context, hostStep);
    this.#staged.push(staged);
    return (args, into) => staged.run(args, into);
  }

  #linkGraph(graph: Graph): Step {
    return this.#interprets ? interpret(graph, (node) => this.#step(node)) : this.#stage(new Program(graph));
  }

  #interpretWithState(program: Program): Run {
    const { inputs, outputs, results, nodes, shared, updates } = program;
    const body = interpret({ inputs: [...inputs, ...shared], outputs: results, nodes }, (node) => this.#step(node));
    const constants = constantBuffers(program);
    const { borrowed = [] } = this.#options;
    function* run(args: readonly NDArray[], into?: unknown): Task<NDArray[]> {
      const given = [...args];
      for (const { cell } of shared) given.push(yield* wait(cell.fetch()));
      // Writing to `into` could change a borrowed argument under a result that shares it.
      const kept = into ? given : given.filter((_, i) => !borrowed[i]);
      const owned = unshare(yield* wait(body(given)), kept, constants);
      for (const [i, [target]] of updates.entries()) target.cell.write(owned[outputs.length + i]);
      return owned.slice(0, outputs.length);
    }
    return (args, into) => settle(run(args, into));
  }

  /** Runs one node, on the chosen backend if that can. */
  #step(node: Apply): Step {
    const step = this.#ownStep(node) ?? this.#hostStep(node);
    const { intercept } = this.#options;
    return intercept ? (inputs) => intercept(this.#placements.get(node) as Placement, inputs, step) : step;
  }

  #ownStep(node: Apply): Step | undefined {
    const backend = this.#backend;
    if (isStructural(node) || !claims(backend.capabilities, node)) return undefined;
    if ("kernels" in backend) return kernelStep(node, kernelIn(backend, node) ?? this.#refuse(node));
    const inputs = node.inputs.map(({ type }) => new Variable(type));
    const operands = node.inputs.map((input, i) => (isConstant(input) ? input : inputs[i]));
    return this.#stage(new Program({ inputs, outputs: reapply(node, operands) }), () => this.#hostStep(node));
  }

  /** Runs one node without the chosen backend's help, apart from the graphs within it. */
  #hostStep(node: Apply): Step {
    const step = this.#hostSteps.get(node) ?? this.#structuralStep(node) ?? this.#fallbackStep(node);
    this.#hostSteps.set(node, step);
    return step;
  }

  #structuralStep(node: Apply): Step | undefined {
    if (isOp(node, "dim")) return ([x]) => [sizeArray(x.shape[node.op.params.axis])];
    if (isOp(node, "assertShape")) return kernelStep(node, (inputs) => inputs);
    if (!isOp(node, "scan") && !isOp(node, "cond")) return undefined;
    if (!("kernels" in this.#backend)) this.#place(node, "host", false);
    if (isOp(node, "scan")) return scanStep(node, this.#linkGraph(node.op.params.body));
    const [whenTrue, whenFalse] = [node.op.params.whenTrue, node.op.params.whenFalse].map((graph) =>
      this.#linkGraph(graph),
    );
    return ([condition, ...args]) => (condition.data[0] ? whenTrue : whenFalse)(args);
  }

  #fallbackStep(node: Apply): Step {
    const { reference, fallback = true } = this.#options;
    const kernel = reference && claims(reference.capabilities, node) ? kernelIn(reference, node) : node.op.def.perform;
    if (!fallback || !kernel) return this.#refuse(node);
    this.#place(node, reference?.name ?? "host", true);
    return kernelStep(node, kernel);
  }

  #refuse({ op, inputs, origin }: Apply): never {
    const { reference, fallback } = this.#options;
    const why = fallback === false ? "fallback is off" : reference ? "no other can" : "no reference backend was given";
    const types = inputs.map(({ type }) => type).join(", ");
    throw new BackendError(`the ${this.#backend.name} backend cannot run ${op.name} on ${types}, and ${why}`).at(
      origin,
    );
  }
}

function kernelIn({ kernels }: KernelBackend, { op }: Apply): Parameters<typeof kernelStep>[1] | undefined {
  if (isBuiltIn(op.def)) return kernels[op.name as OpName] ?? op.def.perform;
  return op.def.perform;
}
