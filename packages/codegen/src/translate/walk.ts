import {
  type Apply,
  type Graph,
  isConstant,
  LIMITS,
  type Params,
  toposort,
  type Variable,
  VariableMap,
} from "@tensorloom/ir/internal";
import type { BlockBuilder } from "../plan/block-builder.ts";
import type { NodeRequirements, Scope } from "../shapes/index.ts";
import { product, type Size } from "../sizes/index.ts";
import { type Buffer, byteSize, errorOf, literalView, type View } from "../steps/index.ts";
import type { Rule } from "./rule.ts";

/** Finds the rule that translates a node. */
export type RuleFinder = (node: Apply) => Rule<Params>;

/** Who reads each variable of a nested graph. A result of the graph is read by `undefined`. */
function readersIn({ nodes, outputs }: Graph): Map<Variable, (Apply | undefined)[]> {
  const readers = new Map<Variable, (Apply | undefined)[]>();
  for (const node of [...nodes, undefined]) {
    for (const variable of node?.inputs ?? outputs) {
      if (!readers.get(variable)?.push(node)) readers.set(variable, [node]);
    }
  }
  return readers;
}

/** Translates one use of a graph into the work of a block, node by node as results are asked for. */
export class Walk {
  readonly block: BlockBuilder;
  readonly scope: Scope;
  /** For a buffer that holds positions along an axis, or else 0, the length of that axis. */
  readonly positionsWithin: Map<Buffer | undefined, Size> = new Map();
  readonly #ruleFor: RuleFinder;
  readonly #views = new VariableMap<View>();
  /** In a nested graph, which updates in place: who reads each variable, and the variables that view each buffer. */
  readonly #readers: Map<Variable, (Apply | undefined)[]> | undefined;
  readonly #viewers = new Map<Buffer | undefined, Variable[]>();
  readonly #underWay: Apply[] = [];

  constructor(block: BlockBuilder, scope: Scope, ruleFor: RuleFinder, nested?: Graph) {
    this.block = block;
    this.scope = scope;
    this.#ruleFor = ruleFor;
    this.#readers = nested && readersIn(nested);
  }

  /** The walk of a nested graph on these arguments. */
  enter(block: BlockBuilder, scope: Scope, graph: Graph, args: readonly View[]): Walk {
    const inner = new Walk(block, scope, this.#ruleFor, graph);
    for (const [i, input] of graph.inputs.entries()) inner.bind(input, { ...args[i], shape: scope.shapeOf(input) });
    return inner;
  }

  bind(variable: Variable, view: View): void {
    this.#views.set(variable, view);
    const measured = this.scope.measured.get(variable);
    if (measured) this.block.measure(measured, { scalar: view });
    if (this.#readers && !this.#viewers.get(view.buffer)?.push(variable)) this.#viewers.set(view.buffer, [variable]);
  }

  /** The views of these variables, adding the work of every node that they need and that is not there yet. */
  evaluate(variables: readonly Variable[]): View[] {
    for (const node of toposort(variables, this.#views)) if (!this.#isDone(node)) this.#translate(node);
    return variables.map(this.#viewOf);
  }

  #isDone(node: Apply): boolean {
    return this.#views.has(node.outputs[0]);
  }

  readonly #viewOf = (variable: Variable): View => {
    if (!isConstant(variable)) return this.#views.get(variable) as View;
    const { dtype, shape, data } = variable.value;
    return data.length > 1 ? this.block.context.constant(variable.value) : literalView(dtype, data[0] ?? 0, shape);
  };

  /** A new size, with the value of an int64 or bool scalar. */
  readonly measured = (scalar: View): Size => {
    const size = this.scope.assumptions.space.measured(this.scope.level);
    this.block.measure(size, { scalar });
    return size;
  };

  /** Adds the guards that some requirements ask for. */
  check({ checks }: NodeRequirements): void {
    const { resolve } = this.scope.assumptions;
    for (const { condition, fault, details } of checks)
      this.block.guard(resolve(condition), fault, details.map(resolve));
  }

  #translate(node: Apply): void {
    const { block, scope } = this;
    const outerNode = block.node;
    block.node = node;
    this.#underWay.push(node);
    const output = node.outputs[0];
    const shape = scope.shapeOf(output);
    const count = product(shape);
    if (typeof count === "number" && count > LIMITS.elements) {
      throw errorOf({ fault: { error: "tooLarge" }, origin: node.origin }, shape as number[]);
    }
    let inputs = node.inputs.map(this.#viewOf);
    const requirements = scope.requirements.get(node);
    if (requirements) {
      this.check(requirements);
      inputs = inputs.map((view) => ({ ...view, shape: view.shape.map(requirements.spelled) }));
    }
    const { dtype } = output.type;
    if (node.op.def.elementwise && scope.computed.has(output)) {
      this.bind(output, block.scalar(dtype, scope.sizeIn(output)));
    } else {
      const sizeAt = (position: number) => scope.sizeIn(node.inputs[position]);
      const site = { walk: this, block, node, params: node.op.params, dtype, shape, sizeAt };
      const result = this.#ruleFor(node)(site, ...inputs);
      if ("dtype" in result) this.bind(output, result);
      else for (const [i, view] of result.entries()) this.bind(node.outputs[i], view);
    }
    this.#underWay.pop();
    block.node = outerNode;
  }

  /**
   * A copy of `view` to be updated. In the body of a loop or branch, all that reads the old value is done first and the
   * pieces that are needed later are set aside, so that the memory planner can do without the copy.
   */
  successorOf(view: View): View {
    const viewers = view.buffer && this.#viewers.get(view.buffer);
    if (!viewers) return this.block.copy(view);
    // The list grows while it is walked, as views of views are made.
    for (const variable of viewers) {
      for (const reader of this.#readers?.get(variable) ?? []) if (reader) this.#translateEarly(reader);
    }
    for (const variable of viewers) {
      const old = this.#viewOf(variable);
      const isAwaited = this.#readers?.get(variable)?.some((reader) => !reader || !this.#isStarted(reader));
      if (isAwaited) this.#views.set(variable, this.setAside(old, [view]));
    }
    return this.block.copy(view, true);
  }

  /** In the body of a loop or branch, a copy of `view` if it is a piece of something that is about to be updated. */
  setAside(view: View, updated: readonly View[]): View {
    const { buffer, dtype, shape, strides } = view;
    if (!this.#readers || !buffer || !updated.some((each) => each.buffer === buffer)) return view;
    const isStretched = strides.some((stride, axis) => stride === 0 && shape[axis] !== 1);
    return isStretched || byteSize(dtype, shape) === buffer.bytes ? view : this.block.copy(view);
  }

  #isStarted(node: Apply): boolean {
    return this.#isDone(node) || this.#underWay.includes(node);
  }

  /** Translates a node now, unless it needs one that is under way. */
  #translateEarly(node: Apply): void {
    if (this.#isStarted(node)) return;
    if (!toposort(node.outputs, this.#views).some((each) => this.#underWay.includes(each))) this.evaluate(node.outputs);
  }
}
