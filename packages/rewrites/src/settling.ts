import {
  type Apply,
  type Graph,
  GraphError,
  isOp,
  mapGraphs,
  onBehalfOf,
  reapply,
  ShapeError,
  SymbolicShapes,
  TensorloomError,
  type Variable,
  VariableMap,
} from "@tensorloom/ir/internal";
import { SweepContext } from "./context.ts";
import type { MutableGraph } from "./mutable-graph.ts";
import { type Evaluator, type GraphPass, type NodeRule, nodeRule, type Rule } from "./rule.ts";
import type { Stage } from "./stage.ts";
import type { Twins } from "./twins.ts";

/** A sweep may make this many replacements, and this many more for each node that it started with. */
const BUDGET = { flat: 5000, perNode: 100 };
/** A chain of loops or branches may lose one unread result in each round of the passes, so the bound grows with it. */
const ROUNDS = { flat: 50, perLink: 4, forSharing: 3 };
/** How many of the last replacements are searched for the rules of a cycle. */
const CYCLE_WINDOW = 50;

export interface SettlingOptions {
  readonly twins: Twins;
  readonly evaluate: Evaluator | undefined;
  rewriteNested(graph: Graph): Graph;
  /** Nodes that it refuses are only merged. */
  readonly admits: ((node: Apply) => boolean) | undefined;
}

/** Applies rules to one graph until none fires. */
export class Settling {
  readonly shapes: SymbolicShapes = new SymbolicShapes();
  readonly #graph: MutableGraph;
  readonly #options: SettlingOptions;
  readonly #nested: NodeRule;
  /** For each node, how many of its rules are known to decline. Later sweeps go on from there. */
  readonly #declined = new VariableMap<number>();
  readonly #fired: string[] = [];

  constructor(graph: MutableGraph, options: SettlingOptions) {
    this.#graph = graph;
    this.#options = options;
    this.#nested = nodeRule("nestedGraphs", [], (node: Apply) => {
      const op = isOp(node, "fused") ? node.op : mapGraphs(node.op, options.rewriteNested);
      return op !== node.op && reapply(node, node.inputs, op);
    });
  }

  /** With `thorough`, rules that declined over a shared value get another try once the sweep has changed the graph. */
  settle(stage: Stage, thorough: boolean): void {
    const graph = this.#graph;
    for (let round = 0, limit = ROUNDS.flat, unsettled = true; unsettled; round++) {
      if (round === ROUNDS.flat)
        limit += ROUNDS.perLink * (graph.nodesOf("scan").length + graph.nodesOf("ifelse").length);
      if (round > limit) throw this.#cycle();
      const context = this.#context();
      const before = graph.replacements;
      this.#sweep(stage, context);
      unsettled = thorough && round < ROUNDS.forSharing && context.refusals > 0 && graph.replacements > before;
      for (const pass of stage.passes) unsettled = this.#run(pass) || unsettled;
    }
  }

  #context(): SweepContext {
    return new SweepContext(this.#graph, this.shapes, this.#options.twins, this.#options.evaluate);
  }

  #sweep(stage: Stage, context: SweepContext): void {
    const fired = this.#fired;
    const { admits } = this.#options;
    const flatLimit = fired.length + BUDGET.flat;
    let limit: number | undefined;
    this.#graph.sweep((node) => {
      const rules = stage.rulesFor(node.op.def);
      const declined = this.#declined.get(node.outputs[0]);
      const admitted = !admits || admits(node);
      if (declined === rules.length) return;
      onBehalfOf(node, () => {
        if (declined === undefined && admitted && this.#try(this.#nested, node, context)) return;
        this.#tryFrom(declined ?? 0, admitted ? rules : rules.filter(({ phase }) => phase === "merge"), node, context);
      });
      if (fired.length <= flatLimit) return;
      limit ??= flatLimit + BUDGET.perNode * context.size;
      if (fired.length > limit) throw this.#cycle();
    });
  }

  #tryFrom(first: number, rules: readonly NodeRule[], node: Apply, context: SweepContext): void {
    const { refusals } = context;
    let declined = first;
    for (let i = first; i < rules.length && !this.#try(rules[i], node, context); i++) {
      if (context.refusals === refusals) declined++;
    }
    this.#declined.set(node.outputs[0], declined);
  }

  #try(rule: NodeRule, node: Apply, context: SweepContext): boolean {
    this.#graph.attributeTo(rule.name);
    let results: ReturnType<NodeRule["apply"]>;
    try {
      results = rule.apply(node, context);
    } catch (error) {
      // A rewrite can bring a size conflict to light. The node may never run, so the error is left to the call.
      if (error instanceof ShapeError) return false;
      throw rule === this.#nested ? error : failure(rule, error);
    }
    if (!results) return false;
    // A node that lost some of its outputs stays for the others, and a rule may offer to replace those again.
    const { substitution } = this.#graph;
    const isOpen = (output: Variable | undefined): boolean => !output || substitution.follow(output) === output;
    const offered = Array.isArray(results)
      ? results.map((v, i) => (isOpen(node.outputs[i]) ? v : node.outputs[i]))
      : results;
    if (!this.#graph.replace(node.outputs, offered)) return false;
    if (rule !== this.#nested && rule.name !== "merge") this.#fired.push(rule.name);
    return true;
  }

  #run(pass: GraphPass): boolean {
    const graph = this.#graph;
    const context = this.#context();
    const before = graph.replacements;
    graph.attributeTo(pass.name);
    try {
      pass.run(graph, context);
    } catch (error) {
      throw failure(pass, error);
    }
    if (graph.replacements > before) this.#fired.push(pass.name);
    return graph.replacements > before;
  }

  #cycle(): GraphError {
    const recent = this.#fired.slice(-CYCLE_WINDOW);
    const names = [...new Set(recent)].sort().map((name) => `"${name}"`);
    return new GraphError(`rewriting does not settle: these rules keep firing in a cycle: ${names.join(", ")}`);
  }
}

function failure(rule: Rule, cause: unknown): unknown {
  if (cause instanceof TensorloomError && cause.message.includes(`rule "${rule.name}"`)) return cause;
  return new GraphError(`rule "${rule.name}" failed: ${(cause as Error)?.message ?? cause}`, { cause });
}
