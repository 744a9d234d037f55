import {
  type Apply,
  type Extent,
  isOp,
  prim,
  type SymbolicShapes,
  sameShape,
  toposort,
  type Variable,
} from "@tensorloom/ir";
import { sizesOf } from "./inspect.ts";
import type { MutableGraph } from "./mutable-graph.ts";
import type { Evaluator, RuleContext } from "./rule.ts";
import type { Substitution } from "./substitution.ts";
import { type Equality, Twins } from "./twins.ts";

/** What rules know during one sweep over a graph. */
export class SweepContext implements RuleContext {
  readonly evaluate: Evaluator | undefined;
  /** Whether a rule was told that a value has several users, which may no longer hold after the sweep. */
  metSharing = false;
  readonly #shapes: SymbolicShapes;
  readonly #twins: Twins;
  readonly #outputs: readonly Variable[];
  readonly #substitution: Substitution;
  #movesSeen: number;
  readonly #sizeVariables = new Map<Extent, Variable>();
  #uses: Map<Variable, number> | undefined;

  constructor(graph: MutableGraph, shapes: SymbolicShapes, equality: Equality, evaluate: Evaluator | undefined) {
    this.#outputs = graph.outputs;
    this.#substitution = graph.substitution;
    this.#movesSeen = graph.substitution.moves.length;
    this.#shapes = shapes;
    this.#twins = new Twins(equality);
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
      const [from, to] = [moves[this.#movesSeen], moves[this.#movesSeen + 1]];
      uses.set(to, (uses.get(to) ?? 0) + (uses.get(from) ?? 0));
    }
    const count = uses.get(variable) ?? 0;
    this.metSharing ||= count > 1;
    return count <= 1;
  }

  twinOf(node: Apply): Apply {
    return this.#twins.of(node);
  }
}

/** Asking for a size is no use of the value, and a node that reads a value twice is one user. */
function countUses(outputs: readonly Variable[]): Map<Variable, number> {
  const uses = new Map<Variable, number>();
  const count = (variable: Variable): unknown => uses.set(variable, (uses.get(variable) ?? 0) + 1);
  outputs.forEach(count);
  for (const node of toposort(outputs)) {
    if (isOp(node, "dim")) continue;
    for (const [i, input] of node.inputs.entries()) if (input !== node.inputs[i - 1]) count(input);
  }
  return uses;
}
