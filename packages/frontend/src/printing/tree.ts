import type { EdgeModel, GraphModel, NodeList, NodeModel } from "./model.ts";

/** One line of `debugprint`, with those below it. */
export interface PrintedNode {
  /** The same wherever this node appears. */
  readonly id: number;
  readonly node: NodeModel;
  /** Which of its values is meant. */
  readonly index: number;
  /** Where its operands are listed, if not here. */
  readonly see?: "above" | "below";
  readonly children: readonly PrintedNode[];
}

/** The trees of one graph. Their roots are its outputs and updates, then the nodes that lay too deep. */
export interface PrintedGraph {
  /** Its position in `GraphModel.graphs`, as `node.nested` gives it. */
  readonly graph: number;
  readonly roots: readonly PrintedNode[];
}

/** A tree goes on from a new root below this depth, so that indentation and recursion stay bounded. */
const DEEPEST = 32;

function treesOf(nodes: NodeList, nextId: () => number): PrintedNode[] {
  const ids: number[] = [];
  const states: ("listed" | "put off" | undefined)[] = [];
  const roots = nodes.flatMap(({ kind }, node) => (kind === "output" || kind === "update" ? [{ node, index: 0 }] : []));
  const grow = (edge: EdgeModel, depth: number): PrintedNode => {
    const node = nodes[edge.node];
    ids[edge.node] ??= nextId();
    const line = { id: ids[edge.node], node, index: edge.index, children: [] };
    if (!node.inputs.length) return line;
    if (states[edge.node] === "listed") return { ...line, see: "above" };
    if (depth >= DEEPEST || (depth > 0 && states[edge.node] === "put off")) {
      if (!states[edge.node]) roots.push(edge);
      states[edge.node] = "put off";
      return { ...line, see: "below" };
    }
    states[edge.node] = "listed";
    return { ...line, children: node.inputs.map((input) => grow(input, depth + 1)) };
  };
  const trees: PrintedNode[] = [];
  for (const root of roots) trees.push(grow(root, 0));
  return trees;
}

export function printedGraphs({ graphs }: GraphModel): PrintedGraph[] {
  let idsMade = 0;
  return graphs.map((nodes, graph) => ({ graph, roots: treesOf(nodes, () => idsMade++) }));
}
