import {
  type Apply,
  bodyInputs,
  bodyOutputs,
  Graph,
  leavesOf,
  type NodeOf,
  onBehalfOf,
  prim,
  rebuild,
  ShapeError,
  scanInputs,
  type Variable,
} from "@tensorloom/ir/internal";
import { same } from "../../inspect.ts";
import type { MutableGraph } from "../../mutable-graph.ts";
import { graphPass, type Rule, type RuleContext, type RuleOptions } from "../../rule.ts";

/** An outer value, and the placeholder that stands for it, or for its slice, in the body. */
export interface Operand {
  readonly outer: Variable;
  readonly inner: Variable;
}

/** A value of the body, and the outer variables that hold its last value, or its history. */
export interface Result {
  readonly value: Variable;
  readonly outputs: readonly Variable[];
}

export interface Carry extends Operand, Result {}

/** A scan taken apart, so that a rule can edit its lists. `assemble` puts it together again. */
export interface Loop {
  readonly steps: Variable;
  readonly limit: Variable;
  readonly reverse: boolean;
  readonly done: Variable | undefined;
  readonly carries: readonly Carry[];
  readonly sequences: readonly Operand[];
  readonly captured: readonly Operand[];
  readonly emitted: readonly Result[];
  readonly counts: readonly Variable[];
}

/** Old outer variables, each with what takes its place. */
export type Changes = Map<Variable, Variable>;

export function loopOf({ op: { params }, inputs, outputs }: NodeOf<"scan">): Loop {
  const outer = scanInputs(inputs, params);
  const inner = bodyInputs(params.body.inputs, params);
  const values = bodyOutputs(params.body.outputs, params);
  const results = prim.scanResults(outputs, params);
  const operands = (kind: "carries" | "sequences" | "captured"): Operand[] =>
    outer[kind].map((variable, i) => ({ outer: variable, inner: inner[kind][i] }));
  return {
    steps: outer.steps,
    limit: outer.limit,
    reverse: params.reverse,
    done: values.done,
    carries: operands("carries").map((own, i) => ({ ...own, value: values.carries[i], outputs: [results.carries[i]] })),
    sequences: operands("sequences"),
    captured: operands("captured"),
    emitted: values.emitted.map((value, i) => ({ value, outputs: [results.emitted[i]] })),
    counts: [results.count],
  };
}

/** What the body computes, in the order of its outputs. */
export function valuesOf({ carries, emitted, done }: Loop): Variable[] {
  return [...[...carries, ...emitted].map(({ value }) => value), ...(done ? [done] : [])];
}

/** The loop with variables of its body replaced. */
export function substitute(loop: Loop, replacements: Iterable<readonly [Variable, Variable]>): Loop {
  const values = rebuild(valuesOf(loop), replacements).values();
  const next = <R extends Result>(result: R): R => ({ ...result, value: values.next().value });
  return { ...loop, carries: loop.carries.map(next), emitted: loop.emitted.map(next), done: values.next().value };
}

/** Whether the loop visits every position. */
export function isComplete({ steps, limit, done }: Loop): boolean {
  return !done && same(steps, limit);
}

/** Builds the scan, without the sequences and captured values that its body does not read. */
export function assemble(loop: Loop, changes: Changes = new Map()): Changes {
  const values = valuesOf(loop);
  const read = new Set(leavesOf(values));
  const sequences = loop.sequences.filter(({ inner }) => read.has(inner));
  const captured = loop.captured.filter(({ inner }) => read.has(inner));
  const outerOf = (operands: readonly Operand[]): Variable[] => operands.map(({ outer }) => outer);
  const results = prim.scan({
    body: new Graph(
      [...loop.carries, ...sequences, ...captured].map(({ inner }) => inner),
      values,
    ),
    steps: loop.steps,
    limit: loop.limit,
    carries: outerOf(loop.carries),
    sequences: outerOf(sequences),
    captured: outerOf(captured),
    reverse: loop.reverse,
    until: loop.done !== undefined,
  });
  const built = [...results.carries, ...results.emitted, results.count];
  for (const [i, { outputs }] of [...loop.carries, ...loop.emitted, { outputs: loop.counts }].entries()) {
    for (const output of outputs) changes.set(output, built[i]);
  }
  return changes;
}

/** The node's outputs after the changes. */
export function changed({ outputs }: Apply, changes: Changes): Variable[] {
  return outputs.map((output) => changes.get(output) ?? output);
}

/** The changes of `edit`, made on behalf of the node; none if they would bring a size conflict to light. */
export function attempt(node: Apply, edit: () => Changes | undefined | false): Changes | undefined {
  try {
    return onBehalfOf(node, edit) || undefined;
  } catch (error) {
    if (error instanceof ShapeError) return undefined;
    throw error;
  }
}

/** Leaves out results that were replaced before, such as the count of a complete loop, which is its `steps`. */
export function commit(graph: MutableGraph, changes: Changes): void {
  const open = [...changes.keys()].filter((result) => graph.substitution.follow(result) === result);
  graph.replace(
    open,
    open.map((result) => changes.get(result) as Variable),
  );
}

/** A pass over the loops of a graph, for edits that depend on who reads the results. */
export function loopPass(
  name: string,
  edit: (loop: Loop, graph: MutableGraph, context: RuleContext) => Changes | undefined | false,
  options?: RuleOptions,
): Rule {
  return graphPass(
    name,
    (graph, context) => {
      // All edits are planned first, since a question after a replacement walks the graph again.
      const scans = graph.nodesOf("scan");
      const plans = scans.map((node) => attempt(node, () => edit(loopOf(node), graph, context)));
      for (const changes of plans) if (changes) commit(graph, changes);
    },
    { tags: ["scan"], ...options },
  );
}
