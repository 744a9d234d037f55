import {
  type Apply,
  type Graph,
  GraphError,
  graphsOf,
  isOp,
  mapGraphs,
  type OpDef,
  onBehalfOf,
  reapply,
  ShapeError,
  SymbolicShapes,
  TensorloomError,
  type Variable,
  withOutputs,
} from "@tensorloom/ir";
import { SweepContext } from "./context.ts";
import { type Listener, MutableGraph } from "./mutable-graph.ts";
import { type Evaluator, type GraphPass, type NodeRule, PHASES, type Rewritten, type Rule } from "./rule.ts";
import { keepShapeErrors } from "./shape-errors.ts";
import { Equality } from "./twins.ts";

export interface RewriteOptions {
  /** Without it, constants are not folded. */
  readonly evaluate?: Evaluator;
  readonly listener?: Listener;
}

/** The name under which a node is replaced because its nested graphs were rewritten. */
const NESTED = "nestedGraphs";
/** A sweep may make this many replacements, and this many more for each node that it started with. */
const BUDGET = { flat: 5000, perNode: 100 };
const MAX_ROUNDS = 100;
/** How many of the last replacements are searched for the rules of a cycle. */
const CYCLE_WINDOW = 200;

/** The rules of a phase and of those before it. Node rules are indexed by the op at their root. */
class Stage {
  readonly passes: readonly GraphPass[];
  readonly #nodeRules: readonly NodeRule[];
  readonly #byOp = new Map<OpDef, NodeRule[]>();

  constructor(rules: readonly Rule[]) {
    this.passes = rules.filter((rule) => "run" in rule);
    this.#nodeRules = rules.filter((rule) => "apply" in rule);
  }

  rulesFor(def: OpDef): readonly NodeRule[] {
    let rules = this.#byOp.get(def);
    if (!rules) {
      rules = this.#nodeRules.filter((rule) => rule.tracks(def));
      this.#byOp.set(def, rules);
    }
    return rules;
  }
}

function stagesOf(rules: readonly Rule[]): Stage[] {
  const groups = PHASES.map((phase) => rules.filter((rule) => rule.phase === phase)).filter((own) => own.length);
  const stages = groups.map((_, i) => new Stage(groups.slice(0, i + 1).flat()));
  // Every later stage merges too, so merging needs no sweep of its own.
  return stages.length > 1 && groups[0].every(({ name }) => name === "merge") ? stages.slice(1) : stages;
}

function cycleError(fired: readonly string[]): GraphError {
  const names = new Set(fired.slice(-CYCLE_WINDOW).filter((name) => name !== "merge" && name !== NESTED));
  const listed = [...names].sort().map((name) => `"${name}"`);
  return new GraphError(`rewriting does not settle: these rules keep firing in a cycle: ${listed.join(", ")}`);
}

function ruleFailure(rule: Rule, cause: unknown): unknown {
  if (cause instanceof TensorloomError && cause.message.includes(`rule "${rule.name}"`)) return cause;
  return new GraphError(`rule "${rule.name}" failed: ${(cause as Error)?.message ?? cause}`, { cause });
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
    const graph = new MutableGraph(outputs, depth);
    const shapes = new SymbolicShapes();
    if (this.#options.listener) graph.listen(this.#options.listener);
    for (const stage of this.#stages) {
      const fired: string[] = [];
      for (let round = 0, unsettled = true; unsettled; round++) {
        if (round === MAX_ROUNDS) throw cycleError(fired.slice(-stage.passes.length - 1));
        const context = (): SweepContext => new SweepContext(graph, shapes, this.#equality, this.#options.evaluate);
        const [swept, before] = [context(), graph.replacements];
        this.#sweep(graph, stage, swept, depth, admits);
        // Values that were shared may no longer be. Only the last stage has no later sweep to notice.
        unsettled = stage === this.#stages.at(-1) && swept.metSharing && graph.replacements > before && round < 2;
        for (const pass of stage.passes) {
          if (!runPass(pass, graph, context())) continue;
          fired.push(pass.name);
          unsettled = true;
        }
      }
    }
    if (!graph.replacements) return outputs;
    return this.#mayDropChecks ? keepShapeErrors(outputs, graph, shapes, depth > 0) : graph.outputs;
  }

  #sweep(
    graph: MutableGraph,
    stage: Stage,
    context: SweepContext,
    depth: number,
    admits?: (node: Apply) => boolean,
  ): void {
    const fired: string[] = [];
    let budget = BUDGET.flat;
    const replace = (name: string, node: Apply, results: Rewritten): boolean => {
      if (!results || !graph.replace(node.outputs, results)) return false;
      if (fired.push(name) <= budget) return true;
      if (budget === BUDGET.flat) budget += BUDGET.perNode * context.size;
      if (fired.length > budget) throw cycleError(fired);
      return true;
    };
    const rewrite = (node: Apply): void => {
      const admitted = !admits || admits(node);
      if (admitted && graphsOf(node.op).length && !isOp(node, "fused")) {
        const op = mapGraphs(node.op, (inner) => this.#nested(inner, depth + 1));
        graph.attributeTo(NESTED);
        if (
          op !== node.op &&
          replace(
            NESTED,
            node,
            unlessSizesConflict(() => reapply(node, node.inputs, op)),
          )
        )
          return;
      }
      for (const rule of stage.rulesFor(node.op.def)) {
        if (!admitted && rule.phase !== "merge") return;
        graph.attributeTo(rule.name);
        if (replace(rule.name, node, attempt(rule, node, context))) return;
      }
    };
    graph.sweep((node) => onBehalfOf(node, () => rewrite(node)));
  }

  #nested(graph: Graph, depth: number): Graph {
    const result = this.#rewritten.get(graph) ?? withOutputs(graph, this.run(graph.outputs, depth));
    this.#rewritten.set(graph, result).set(result, result);
    return result;
  }
}

/** A rewrite can bring a size conflict to light. The node may never run, so the error is left to the call. */
function unlessSizesConflict(build: () => Rewritten): Rewritten {
  try {
    return build();
  } catch (error) {
    if (error instanceof ShapeError) return undefined;
    throw error;
  }
}

function attempt(rule: NodeRule, node: Apply, context: SweepContext): Rewritten {
  try {
    return rule.apply(node, context);
  } catch (error) {
    if (error instanceof ShapeError) return undefined;
    throw ruleFailure(rule, error);
  }
}

/** Says whether the pass changed the graph. */
function runPass(pass: GraphPass, graph: MutableGraph, context: SweepContext): boolean {
  const before = graph.replacements;
  graph.attributeTo(pass.name);
  try {
    pass.run(graph, context);
  } catch (error) {
    throw ruleFailure(pass, error);
  }
  return graph.replacements > before;
}

/** The outputs after the rules, phase by phase and each phase to a fixed point. The given graph is not touched. */
export function rewrite(
  outputs: readonly Variable[],
  rules: readonly Rule[],
  options: RewriteOptions = {},
): readonly Variable[] {
  return new Rewriter(rules, options).run(outputs);
}
