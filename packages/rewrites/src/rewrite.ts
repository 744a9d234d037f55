import { type Apply, type Graph, type Variable, withOutputs } from "@tensorloom/ir/internal";
import { type Listener, MutableGraph } from "./mutable-graph.ts";
import type { Evaluator, Rule } from "./rule.ts";
import { Settling } from "./settling.ts";
import { keepShapeErrors } from "./shape-errors.ts";
import { type Stage, stagesOf } from "./stage.ts";
import { Equality, Twins } from "./twins.ts";

export interface RewriteOptions {
  /** Without it, constants are not folded. */
  readonly evaluate?: Evaluator;
  readonly listener?: Listener;
}

/** Takes graphs, and those nested in them, through the phases. */
export class Rewriter {
  readonly #stages: readonly Stage[];
  readonly #options: RewriteOptions;
  readonly #mayDropChecks: boolean;
  readonly #equality = new Equality();
  readonly #rewritten = new Map<Graph, Graph>();

  constructor(rules: readonly Rule[], options: RewriteOptions) {
    this.#stages = stagesOf(rules);
    this.#options = options;
    this.#mayDropChecks = rules.some(({ name }) => name !== "merge" && name !== "fuseElementwise");
  }

  /** Nodes that `admits` refuses are only merged. */
  run(outputs: readonly Variable[], depth = 0, admits?: (node: Apply) => boolean): readonly Variable[] {
    const { evaluate, listener } = this.#options;
    const graph = new MutableGraph(outputs, depth);
    if (listener) graph.listen(listener);
    const rewriteNested = (inner: Graph): Graph => this.#nested(inner, depth + 1);
    const settling = new Settling(graph, { twins: new Twins(this.#equality), evaluate, rewriteNested, admits });
    for (const stage of this.#stages) settling.settle(stage, stage === this.#stages.at(-1));
    if (!graph.replacements) return outputs;
    return this.#mayDropChecks ? keepShapeErrors(outputs, graph, settling.shapes, depth > 0) : graph.outputs;
  }

  #nested(graph: Graph, depth: number): Graph {
    const result = this.#rewritten.get(graph) ?? withOutputs(graph, this.run(graph.outputs, depth));
    this.#rewritten.set(graph, result).set(result, result);
    return result;
  }
}

/** The outputs after the rules, phase by phase and each phase to a fixed point. The given graph is not touched. */
export function rewrite(
  outputs: readonly Variable[],
  rules: readonly Rule[],
  options: RewriteOptions = {},
): readonly Variable[] {
  return new Rewriter(rules, options).run(outputs);
}
