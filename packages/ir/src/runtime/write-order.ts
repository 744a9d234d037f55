import { isOp } from "../catalog/ops.ts";
import type { Apply } from "../graph/apply.ts";
import { type Graph, graphsOf } from "../graph/graph.ts";
import type { Variable } from "../graph/variable.ts";
import { isWrite, takablePositions } from "./ownership.ts";

/** What a graph would overwrite if it could. */
interface Targets {
  readonly all: ReadonlySet<Variable>;
  /** By node, the inputs that it overwrites, or passes to a node that does. */
  readonly ofNode: ReadonlyMap<Apply, readonly Variable[]>;
}

const known = new WeakMap<Graph, Targets>();

function targetsOf(node: Apply, later: ReadonlySet<Variable>): Variable[] {
  if (isWrite(node) || (node.op.def.view === "whole" && later.has(node.outputs[0]))) return [node.inputs[0]];
  if (!isOp(node, "scan") && !isOp(node, "cond")) return [];
  const isOverwritten = (i: number): boolean => graphsOf(node.op).some((g) => targetsIn(g).all.has(g.inputs[i]));
  return takablePositions(node)
    .filter((_, i) => isOverwritten(i))
    .map((position) => node.inputs[position]);
}

function targetsIn(graph: Graph): Targets {
  const cached = known.get(graph);
  if (cached) return cached;
  const all = new Set<Variable>();
  const ofNode = new Map<Apply, Variable[]>();
  for (const node of graph.nodes.toReversed()) {
    const targets = targetsOf(node, all);
    ofNode.set(node, targets);
    for (const target of targets) all.add(target);
  }
  known.set(graph, { all, ofNode });
  return { all, ofNode };
}

/** The graph's nodes in an order in which, where it can be, a write is the last use of its target. */
export function readsBeforeWrites(graph: Graph): readonly Apply[] {
  const targets = targetsIn(graph);
  if (targets.all.size === 0 || graph.effectful) return graph.nodes;
  const usersLeft = new Map([...targets.all].map((target) => [target, new Set<Apply>()]));
  for (const node of graph.nodes) for (const input of node.inputs) usersLeft.get(input)?.add(node);
  const done = new Set<Apply>();
  const place = (node: Apply): void => {
    done.add(node);
    for (const input of node.inputs) usersLeft.get(input)?.delete(node);
  };
  const canGo = (node: Apply): boolean =>
    node.inputs.every(({ owner }) => !owner || done.has(owner)) &&
    (targets.ofNode.get(node) as Variable[]).every((target) => usersLeft.get(target)?.size === 1);
  for (let waiting = graph.nodes; waiting.length > 0; waiting = waiting.filter((node) => !done.has(node))) {
    const before = done.size;
    for (const node of waiting) if (canGo(node)) place(node);
    // Some old value is needed after its write, which will copy it.
    if (done.size === before) place(waiting[0]);
  }
  return [...done];
}
