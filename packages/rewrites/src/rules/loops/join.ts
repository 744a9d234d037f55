import {
  type Apply,
  certainNodes,
  isOp,
  type NodeOf,
  reapply,
  rebuild,
  toposort,
  Variable,
} from "@tensorloom/ir/internal";
import { same } from "../../inspect.ts";
import type { MutableGraph } from "../../mutable-graph.ts";
import { Equality, Twins } from "../../twins.ts";
import { assemble, attempt, type Carry, commit, type Loop, loopOf, type Operand, substitute } from "./loop.ts";

/** How many earlier loops with a like start are tried as partners. It keeps the pass linear. */
const PARTNERS = 4;

function groupBy<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<unknown, T[]>();
  for (const item of items) groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item]);
  return [...groups.values()];
}

const byValue = <T extends Operand>(operands: readonly T[], equality: Equality): T[][] =>
  groupBy(operands, ({ outer, inner }) => `${equality.variable(outer).id} ${inner.type}`);

const toFirst = (groups: readonly (readonly Operand[])[]): [Variable, Variable][] =>
  groups.flatMap(([first, ...rest]) => rest.map(({ inner }): [Variable, Variable] => [inner, first.inner]));

/** The values with equal ones made the same variable, once each group of placeholders is taken for equal. */
function numbered(
  values: readonly Variable[],
  groups: readonly (readonly Operand[])[],
  equality: Equality,
): Variable[] {
  const twins = new Twins(equality);
  const merged = rebuild(
    values,
    toFirst(groups),
    (node, inputs) => twins.of(reapply(node, inputs)[0].owner as Apply).outputs,
  );
  return merged.map((value) => equality.variable(value));
}

/** Groups of carries that are equal at every step: by induction, those that start equal and stay so. */
function equalCarries(carries: readonly Carry[], others: readonly Operand[][], equality: Equality): Carry[][] {
  for (let groups = byValue(carries, equality); ; ) {
    const next = numbered(
      carries.map(({ value }) => value),
      [...groups, ...others],
      equality,
    );
    const nextOf = new Map(carries.map((carry, i) => [carry, next[i]]));
    const split = groups.flatMap((group) => groupBy(group, (carry) => nextOf.get(carry)));
    if (split.length === groups.length) return groups;
    groups = split;
  }
}

/** The loop on placeholders of its own, since two loops may share a body. */
function renamed(loop: Loop): Loop {
  const fresh = new Map(
    [...loop.carries, ...loop.sequences, ...loop.captured].map(({ inner }) => [
      inner,
      new Variable(inner.type, inner.name),
    ]),
  );
  const rename = <T extends Operand>(operand: T): T => ({ ...operand, inner: fresh.get(operand.inner) });
  const { carries, sequences, captured, ...rest } = substitute(loop, fresh);
  return { ...rest, carries: carries.map(rename), sequences: sequences.map(rename), captured: captured.map(rename) };
}

/** One loop for two that run the same steps, if they have a carry in common. */
function joined(a: Loop, other: Loop, equality: Equality): Loop | undefined {
  if (!same(a.steps, other.steps) || !same(a.limit, other.limit) || a.reverse !== other.reverse) return undefined;
  if (Boolean(a.done) !== Boolean(other.done)) return undefined;
  const b = renamed(other);
  const sequences = [...a.sequences, ...b.sequences];
  const captured = [...a.captured, ...b.captured];
  const inputs = [...byValue(sequences, equality), ...byValue(captured, equality)];
  const groups = equalCarries([...a.carries, ...b.carries], inputs, equality);
  if (!groups.some((group) => a.carries.includes(group[0]) && b.carries.includes(group[group.length - 1])))
    return undefined;
  if (a.done && new Set(numbered([a.done, b.done as Variable], [...groups, ...inputs], equality)).size > 1)
    return undefined;
  const carries = groups.map((group) => ({ ...group[0], outputs: group.flatMap(({ outputs }) => outputs) }));
  const emitted = [...a.emitted, ...b.emitted];
  const counts = [...a.counts, ...b.counts];
  return substitute({ ...a, carries, sequences, captured, emitted, counts }, toFirst([...groups, ...inputs]));
}

/** Whether what only one of the two loops takes needs one of the `taken` nodes, or the first loop. */
function waitsFor(first: Apply, second: Apply, taken: ReadonlySet<Apply>): boolean {
  const own = [...first.inputs, ...second.inputs].filter((v) => first.inputs.includes(v) !== second.inputs.includes(v));
  return toposort(own).some((node) => node === first || taken.has(node));
}

/** Joins loops that repeat each other's work, as a loop and the copy of it that a gradient runs for its history do. */
export function joinLoops(graph: MutableGraph): void {
  const isCandidate = (node: Apply): node is NodeOf<"scan"> => isOp(node, "scan") && !node.op.params.body.effectful;
  if (graph.nodesOf("scan").length < 2) return;
  const equality = new Equality();
  const byStart = new Map<Variable, NodeOf<"scan">[]>();
  const taken = new Set<Apply>();
  // A loop in a branch would come to run whenever its partner does.
  for (const node of certainNodes(graph.outputs).filter(isCandidate)) {
    const loop = loopOf(node);
    const starts = loop.carries.map(({ outer }) => equality.variable(outer));
    for (const partner of new Set(starts.flatMap((start) => byStart.get(start) ?? []))) {
      if (taken.has(partner)) continue;
      const changes = attempt(partner, () => {
        const both = joined(loopOf(partner), loop, equality);
        return both && !waitsFor(partner, node, taken) && assemble(both);
      });
      if (!changes) continue;
      commit(graph, changes);
      taken.add(partner).add(node);
      break;
    }
    for (const start of new Set(starts)) byStart.set(start, [node, ...(byStart.get(start) ?? [])].slice(0, PARTNERS));
  }
}
