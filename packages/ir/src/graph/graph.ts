import { GraphError } from "../base/errors.ts";
import { LIMITS } from "../base/limits.ts";
import type { Apply } from "./apply.ts";
import { Op } from "./op.ts";
import { type ParamSpec, spec } from "./params.ts";
import { type NodeMapper, rebuild, toposort } from "./traverse.ts";
import { isConstant, type Variable } from "./variable.ts";

/** Checks that `inputs` are distinct placeholders, and returns the other non-constant variables that `nodes` start at. */
export function freeVariables(
  inputs: readonly Variable[],
  outputs: readonly Variable[],
  nodes: readonly Apply[],
): Map<Variable, Apply | undefined> {
  const bound = new Set(inputs);
  const misfit = inputs.find((input) => input.owner || isConstant(input));
  if (misfit) throw new GraphError(`${misfit} is computed or constant, so it cannot be an input`);
  if (bound.size < inputs.length) {
    throw new GraphError(`the input ${inputs.find((input, i) => inputs.indexOf(input) < i)} is listed twice`);
  }
  const free = new Map<Variable, Apply | undefined>();
  const visit = (variables: readonly Variable[], user?: Apply): void => {
    for (const v of variables) if (!v.owner && !isConstant(v) && !bound.has(v) && !free.has(v)) free.set(v, user);
  };
  // A loop here would be compiled in mid-run for one large graph, and that code thrown away for each small one after.
  nodes.forEach((node) => void visit(node.inputs, node));
  visit(outputs);
  return free;
}

/** A closed function from inputs to outputs: the body of a loop, a branch or a subgraph op. */
export class Graph {
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  /** In an order in which they can run. */
  readonly nodes: readonly Apply[];
  /** 1, and 1 more for each level of graphs within. */
  readonly depth: number = 1;
  /** Whether some node within is effectful. */
  readonly effectful: boolean = false;

  constructor(inputs: readonly Variable[], outputs: readonly Variable[]) {
    this.inputs = inputs;
    this.outputs = outputs;
    this.nodes = toposort(outputs);
    for (const [variable] of freeVariables(inputs, outputs, this.nodes)) {
      throw new GraphError(`a nested graph uses ${variable}, which is not among its inputs`);
    }
    for (const { op } of this.nodes) {
      this.effectful ||= isEffectful(op);
      for (const inner of graphsOf(op)) this.depth = Math.max(this.depth, inner.depth + 1);
    }
    if (this.depth > LIMITS.nesting) throw new GraphError(`graphs nest at most ${LIMITS.nesting} deep`);
  }

  /** The outputs for these arguments, as new nodes in the caller's graph. */
  inline(args: readonly Variable[], mapNode?: NodeMapper): Variable[] {
    return rebuild(
      this.outputs,
      this.inputs.map((input, i) => [input, args[i]]),
      mapNode,
    );
  }
}

/** The spec of a parameter that holds a nested graph. */
export const graphParam: ParamSpec<Graph> = spec("a graph", (value) => value instanceof Graph);

/** The nested graphs that an op holds. */
export function graphsOf({ params }: Op): Graph[] {
  const graphs: Graph[] = [];
  for (const name in params) if (params[name] instanceof Graph) graphs.push(params[name]);
  return graphs;
}

/** Whether running the op shows, itself or through a graph within. */
export function isEffectful(op: Op): boolean {
  return op.def.effectful === true || graphsOf(op).some((graph) => graph.effectful);
}

/** The op with each nested graph transformed; the op itself if none changes. */
export function mapGraphs(op: Op, transform: (graph: Graph) => Graph): Op {
  let params = op.params;
  for (const name in params) {
    const graph = params[name];
    const mapped = graph instanceof Graph ? transform(graph) : graph;
    if (mapped !== graph) params = { ...params, [name]: mapped };
  }
  return params === op.params ? op : new Op(op.def, params);
}

/** `graph` with other outputs; the graph itself if they are its own. */
export function withOutputs(graph: Graph, outputs: readonly Variable[]): Graph {
  const same = outputs.length === graph.outputs.length && outputs.every((output, i) => output === graph.outputs[i]);
  return same ? graph : new Graph(graph.inputs, outputs);
}
