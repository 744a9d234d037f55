import { type Apply, isEffectful, isOp, leavesOf, prim, size, toposort, Variable } from "@tensorloom/ir/internal";
import { same } from "../../inspect.ts";
import type { MutableGraph } from "../../mutable-graph.ts";
import { graphPass, type Rule, type RuleContext } from "../../rule.ts";
import { spanOf } from "../slices.ts";
import { joinLoops } from "./join.ts";
import { assemble, type Changes, isComplete, type Loop, loopPass, type Result, valuesOf } from "./loop.ts";

/** Whether the shape rule can tell the sizes of this result without running its node. */
function hasInferredShape(result: Variable, context: RuleContext): boolean {
  return context
    .shapeOf(result)
    .every((length, axis) => typeof length === "number" || length !== size.of(result, axis));
}

function dropUnread(loop: Loop, graph: MutableGraph): Changes | false {
  const hasEffects = (values: readonly Variable[]): boolean => toposort(values).some(({ op }) => isEffectful(op));
  const effectful = hasEffects(valuesOf(loop));
  const isWanted = ({ value, outputs }: Result): boolean =>
    graph.isRead(outputs[0]) || (effectful && hasEffects([value]));
  const emitted: Result[] = [];
  for (const result of loop.emitted.filter(isWanted)) {
    const twin = emitted.findIndex(({ value }) => same(value, result.value));
    if (twin < 0) emitted.push(result);
    else emitted[twin] = { ...result, outputs: [...emitted[twin].outputs, ...result.outputs] };
  }
  let carries = loop.carries.filter(isWanted);
  for (let count = -1; count < carries.length; ) {
    count = carries.length;
    const read = new Set(leavesOf(valuesOf({ ...loop, carries, emitted })));
    carries = loop.carries.filter((carry) => read.has(carry.inner) || carries.includes(carry));
  }
  const drops = carries.length < loop.carries.length || emitted.length < loop.emitted.length;
  return drops && assemble({ ...loop, carries, emitted });
}

/** The nodes that read the history, if each takes only the entry of the last step that ran. */
function lastReads(
  history: Variable,
  loop: Loop,
  graph: MutableGraph,
  context: RuleContext,
): readonly Apply[] | undefined {
  const count = context.sizeIn(isComplete(loop) ? loop.steps : loop.counts[0]);
  const takes = (node: Apply, start: size.Extent, length: size.Extent): boolean => {
    if ((!isOp(node, "window") && !isOp(node, "slice")) || node.op.params.axis !== 0) return false;
    const span = spanOf(node, context);
    return span.start === start && span.count === length && span.step === 1;
  };
  const readersOf = (variable: Variable): readonly Apply[] | undefined =>
    graph.outputs.includes(variable) ? undefined : graph.usersOf(variable);
  // A loop that stops early has its history cut to the steps that ran.
  const [cut, ...others] = readersOf(history) ?? [];
  const isCut = cut && !others.length && !isComplete(loop) && takes(cut, 0, count);
  const readers = readersOf(isCut ? cut.outputs[0] : history);
  const last = loop.reverse ? 0 : size.sub(count, 1);
  return (isCut || isComplete(loop)) && readers?.length && readers.every((node) => takes(node, last, 1))
    ? readers
    : undefined;
}

function keepOnlyLast(loop: Loop, graph: MutableGraph, context: RuleContext): Changes | undefined {
  const carries = [...loop.carries];
  const reads = new Map<Variable, readonly Apply[]>();
  const emitted = loop.emitted.filter(({ value, outputs: [history] }) => {
    const readers = hasInferredShape(history, context) && lastReads(history, loop, graph, context);
    if (!readers) return true;
    reads.set(history, readers);
    const carried = carries.findIndex((carry) => carry.value === value);
    if (carried >= 0) carries[carried] = { ...carries[carried], outputs: [...carries[carried].outputs, history] };
    else {
      const outer = prim.full(context.shapeOf(history).slice(1), 0, value.type.dtype);
      carries.push({ outer, inner: new Variable(outer.type), value, outputs: [history] });
    }
    return false;
  });
  if (!reads.size) return undefined;
  const changes = assemble({ ...loop, carries, emitted });
  const ran = prim.lt(0, isComplete(loop) ? loop.steps : (changes.get(loop.counts[0]) as Variable));
  const failure = {
    error: "index",
    message: `index ${loop.reverse ? 0 : -1} is out of range for an axis of size 0`,
  } as const;
  for (const [history, readers] of reads) {
    const last = prim.expandDims(prim.check(changes.get(history) as Variable, ran, failure), [0]);
    changes.delete(history);
    for (const { outputs } of readers) changes.set(outputs[0], last);
  }
  return changes;
}

export const loopOutputRules = (): Rule[] => [
  graphPass("joinLoops", joinLoops, { tags: ["scan"] }),
  loopPass("keepOnlyLastStep", keepOnlyLast),
  loopPass("dropUnreadLoopResults", dropUnread),
];
