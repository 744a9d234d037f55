import {
  type Apply,
  type Extent,
  isOp,
  prim,
  type SymbolicShapes,
  sameShape,
  toposort,
  type Variable,
  VariableMap,
} from "@tensorloom/ir/internal";
import { sizesOf } from "./inspect.ts";
import type { MutableGraph } from "./mutable-graph.ts";
import type { Evaluator, RuleContext } from "./rule.ts";
import type { Substitution } from "./substitution.ts";
import type { Twins } from "./twins.ts";

/** What rules know during one sweep over a graph. */
export class SweepContext implements RuleContext {
  readonly evaluate: Evaluator | undefined;
  /** How often a rule was told that a value has several users, which may no longer hold after the sweep. */
  refusals = 0;
  readonly #shapes: SymbolicShapes;
  readonly #twins: Twins;
  readonly #outputs: readonly Variable[];
  readonly #substitution: Substitution;
  #movesSeen: number;
  readonly #sizeVariables = new Map<Extent, Variable>();
  #uses: VariableMap<number> | undefined;

  constructor(graph: MutableGraph, shapes: SymbolicShapes, twins: Twins, evaluate: Evaluator | undefined) {
    this.#outputs = graph.outputs;
    this.#substitution = graph.substitution;
    this.#movesSeen = graph.substitution.moves.length;
    this.#shapes = shapes;
    this.#twins = twins;
    this.evaluate = evaluate;
  }

  /** How many nodes the graph had when the sweep began. */
  get size(): number {
    return toposort(this.#outputs).length;
  }

  shapeOf(variable: Variable): readonly Extent[] {
    return this.#shapes.of(variable);
  }

  sizeIn(variable: Variable): Extent {
    return this.#shapes.sizeIn(variable);
  }

  sizeVariable(size: Extent): Variable {
    return prim.sizeVariable(size, this.#sizeVariables);
  }

  broadcastLike(value: Variable, model: Variable): Variable {
    const shape = this.shapeOf(model);
    return sameShape(this.shapeOf(value), shape) ? value : prim.broadcast(value, sizesOf(model, this));
  }

  isUsedOnce(variable: Variable): boolean {
    this.#uses ??= countUses(this.#outputs);
    const uses = this.#uses;
    for (const { moves } = this.#substitution; this.#movesSeen < moves.length; this.#movesSeen += 2) {
      const from = moves[this.#movesSeen];
      const to = moves[this.#movesSeen + 1];
      uses.set(to, (uses.get(to) ?? 0) + (uses.get(from) ?? 0));
    }
    const count = uses.get(variable) ?? 0;
    if (count > 1) this.refusals++;
    return count <= 1;
  }

  twinOf(node: Apply): Apply {
    return this.#twins.of(node);
  }
}

/** Asking for a size is no use of the value, and a node that reads a value twice is one user. */
function countUses(outputs: readonly Variable[]): VariableMap<number> {
  const uses = new VariableMap<number>();
  const count = (variable: Variable): void => uses.set(variable, (uses.get(variable) ?? 0) + 1);
  outputs.forEach(count);
  for (const node of toposort(outputs)) {
    if (isOp(node, "dim")) continue;
    const { inputs } = node;
    for (let i = 0; i < inputs.length; i++) if (i === 0 || inputs[i] !== inputs[i - 1]) count(inputs[i]);
  }
  return uses;
}
