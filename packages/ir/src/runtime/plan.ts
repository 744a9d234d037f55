import { NDArray } from "../arrays/ndarray.ts";
import type { Apply } from "../graph/apply.ts";
import { Program, type Update } from "../graph/program.ts";
import { isShared, SharedVariable } from "../graph/shared.ts";
import { leavesOf, toposort } from "../graph/traverse.ts";
import { constantOf, TensorType } from "../graph/type.ts";
import { type Constant, isConstant, Variable } from "../graph/variable.ts";
import { type BindContext, bindNodes, type Frontier } from "./bind.ts";

/** What is left of a program at some point of a call. All its variables are the program's own. */
export interface Stage {
  /** The values that the host holds. Their shapes, and those of the shared values, select the plan. */
  readonly live: readonly Variable[];
  /** Integer scalars that decide sizes. Their values select the plan too. */
  readonly pinned: readonly Variable[];
  /** What earlier stages folded. */
  readonly known: ReadonlyMap<Variable, Constant>;
}

/** What to do in one stage, for one set of shapes. */
export interface Plan {
  /** The static program for the backend, if it has any work. */
  readonly segment: Program | undefined;
  /** The variables that the segment's inputs and outputs stand for. */
  readonly takes: readonly Variable[];
  readonly gives: readonly Variable[];
  /** Values that need no computing: constants, or other variables that they are equal to. */
  readonly aliases: ReadonlyMap<Variable, Variable>;
  /** To run after the segment. */
  readonly hostNodes: readonly Apply[];
  /** In the last stage, the updates that the segment does not make. */
  readonly hostUpdates: readonly Update[];
  readonly next: Stage | undefined;
}

/** Plans one stage of a lowered program: as much as can be bound to the present shapes. */
export class StagePlanner {
  readonly #program: Program;
  readonly #stage: Stage;
  readonly #context: BindContext;
  readonly #image: Map<Variable, Variable>;
  /** From a static leaf back to the variable that it stands for. */
  readonly #sources = new Map<Variable, Variable>();
  readonly #statics = new Map<SharedVariable, SharedVariable>();

  constructor(program: Program, stage: Stage, values: ReadonlyMap<Variable, NDArray>, context: BindContext) {
    this.#program = program;
    this.#stage = stage;
    this.#context = context;
    this.#image = new Map(stage.known);
    const standIn = (variable: Variable, leaf: Variable): void => {
      if (!this.#image.has(variable)) this.#image.set(variable, leaf);
      this.#sources.set(leaf, variable);
    };
    for (const variable of stage.pinned)
      this.#image.set(variable, constantOf((values.get(variable) as NDArray).copy()));
    for (const variable of stage.live) {
      const value = values.get(variable);
      const type = value instanceof NDArray ? new TensorType(value.dtype, value.shape) : variable.type;
      standIn(variable, new Variable(type, variable.name));
    }
    for (const variable of program.shared) {
      const { type, cell, name } = variable;
      const leaf = new SharedVariable(
        type instanceof TensorType ? type.clone({ shape: cell.shape }) : type,
        cell,
        name,
      );
      this.#statics.set(variable, leaf);
      standIn(variable, leaf);
    }
  }

  plan(): Plan {
    const nodes = toposort(this.#program.results, this.#image);
    const frontier = bindNodes(nodes, this.#image, this.#context);
    return frontier.needs.size || frontier.hostNodes.length ? this.#upTo(frontier) : this.#last();
  }

  #bound(variable: Variable): Variable {
    return this.#image.get(variable) ?? variable;
  }

  #isNative({ type }: Variable): boolean {
    return this.#context.capabilities.dtypes.includes(type.dtype);
  }

  #last(): Plan {
    const updates: Update[] = [];
    const hostUpdates: Update[] = [];
    for (const [target, value] of this.#program.updates) {
      const fixed = this.#statics.get(target) as SharedVariable;
      const bound = this.#bound(value);
      if (this.#isNative(fixed) && fixed.type.equals(bound.type)) updates.push([fixed, bound]);
      else hostUpdates.push([target, value]);
    }
    const wanted = [...this.#program.outputs, ...hostUpdates.map(([, value]) => value)];
    return { ...this.#deliver(wanted, updates), hostNodes: [], hostUpdates, next: undefined };
  }

  /** Computes only what the frontier waits for; the rest is better compiled together with what follows. */
  #upTo({ needs, hostNodes }: Frontier): Plan {
    const demanded = [...needs, ...hostNodes.flatMap((node) => node.inputs)];
    const computed = new Set(toposort(demanded.map((variable) => this.#bound(variable))));
    const fromHost = new Set(hostNodes.flatMap((node) => node.outputs));
    const isDone = (variable: Variable): boolean => {
      const bound = this.#image.get(variable);
      return bound ? !bound.owner || computed.has(bound.owner) : fromHost.has(variable);
    };
    const carried = leavesOf(this.#program.results, { has: isDone }).filter((leaf) => !isConstant(leaf));
    const known = new Map<Variable, Constant>();
    const live: Variable[] = [];
    for (const variable of carried) {
      const bound = this.#bound(variable);
      if (isConstant(bound)) known.set(variable, bound);
      else if (!isShared(variable)) live.push(variable);
    }
    const wanted = new Set([...demanded, ...live.filter((variable) => !fromHost.has(variable))]);
    return { ...this.#deliver([...wanted], []), hostNodes, hostUpdates: [], next: { live, pinned: [...needs], known } };
  }

  #deliver(wanted: readonly Variable[], updates: Update[]): Pick<Plan, "segment" | "takes" | "gives" | "aliases"> {
    const gives = wanted.filter((variable) => this.#bound(variable).owner);
    const aliases = new Map<Variable, Variable>();
    for (const variable of wanted) {
      const bound = this.#bound(variable);
      if (!bound.owner) aliases.set(variable, this.#sources.get(bound) ?? bound);
    }
    if (!gives.length && !updates.length) return { segment: undefined, takes: [], gives, aliases };
    const takes = this.#stage.live.filter((variable) => this.#isNative(variable) && !isConstant(this.#bound(variable)));
    const [inputs, outputs] = [takes, gives].map((list) => list.map((variable) => this.#bound(variable)));
    return { segment: new Program({ name: this.#program.name, inputs, outputs, updates }), takes, gives, aliases };
  }
}
