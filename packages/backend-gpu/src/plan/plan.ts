import {
  type Apply,
  type Graph,
  graphsOf,
  isFloat,
  isOp,
  NEW_AXIS,
  prim,
  rebuild,
  toposort,
  type Variable,
} from "@tensorloom/ir/internal";
import { type Kernel, writeKernel } from "../shader/kernel.ts";
import { countOf, shapeOf } from "../tensors.ts";
import { Fusion, isControl } from "./fusion.ts";
import { type Guard, guardsOf } from "./guards.ts";
import { reduceInStages, splitLongWork } from "./split.ts";

/** How a node's outputs get their buffers. A node that has none is computed inside later kernels. */
export type Action =
  | { readonly kind: "launch"; readonly kernel: Kernel }
  | { readonly kind: "alias"; readonly source: Variable }
  | { readonly kind: "empty" }
  | { readonly kind: "control"; readonly graphs: ReadonlyMap<Graph, Plan> };

export interface PlannedGuard extends Guard {
  readonly reads: readonly Variable[];
  /** From `reads` to one vector: the subject's least and greatest element, then the details. Made when first needed. */
  probe(): Plan;
}

export interface Step {
  readonly node: Apply;
  readonly action: Action | undefined;
  readonly guards: readonly PlannedGuard[];
  /** The variables whose buffers no later step needs. */
  readonly frees: readonly Variable[];
}

/** The steps of a static graph. It belongs to no device, so it outlives a lost one. */
export interface Plan {
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  readonly steps: readonly Step[];
}

/** Whether the node's output is its first input's elements in the same order. */
function keepsOrder(node: Apply): boolean {
  if (!isOp(node, "dimshuffle")) return isOp(node, "reshape") || isOp(node, "check");
  const moved = node.op.params.axes.filter((axis) => axis !== NEW_AXIS && shapeOf(node.inputs[0])[axis] !== 1);
  return moved.every((axis, i) => i === 0 || moved[i - 1] < axis);
}

function actionOf(node: Apply, fusion: Fusion): Action | undefined {
  if (isControl(node)) {
    return { kind: "control", graphs: new Map(graphsOf(node.op).map((g) => [g, planGraph(g.inputs, g.outputs)])) };
  }
  const [output] = node.outputs;
  if (!fusion.isStored(output)) return undefined;
  if (countOf(output) === 0) return { kind: "empty" };
  for (let source = output; source.owner && keepsOrder(source.owner); ) {
    source = source.owner.inputs[0];
    if (fusion.isStored(source)) return { kind: "alias", source };
  }
  return { kind: "launch", kernel: writeKernel(output, (variable) => fusion.isStored(variable)) };
}

function planGuard(guard: Guard, fusion: Fusion): PlannedGuard {
  const { subject, details } = guard;
  const reads = [...new Set([subject, ...details].flatMap((variable) => fusion.buffersFor(variable)))];
  const makeProbe = (): Plan => {
    const values = prim.cast(subject, "float32");
    const scalars = [reduceInStages("min", values), reduceInStages("max", values), ...details];
    const cells = scalars.map((scalar) => prim.reshape(prim.cast(scalar, "float32"), [1]));
    const vector = cells.reduce((soFar, cell) => prim.concat([soFar, cell], 0));
    // A check on the way has its own guard, and its condition is not among `reads`.
    const boundary = reads.map((variable) => [variable, variable] as const);
    const unchecked = rebuild([vector], boundary, (node, [value]) => (isOp(node, "check") ? [value] : undefined));
    return schedule(reads, unchecked, () => []);
  };
  let probe: Plan | undefined;
  return { ...guard, reads, probe: () => (probe ??= makeProbe()) };
}

function readsOf(node: Apply, action: Action | undefined): readonly Variable[] {
  if (action?.kind === "launch") return action.kernel.operands;
  if (action?.kind === "alias") return [action.source];
  return action?.kind === "control" ? node.inputs : [];
}

function schedule(inputs: readonly Variable[], outputs: readonly Variable[], guardsFor: typeof guardsOf): Plan {
  const nodes = toposort(outputs, new Set(inputs));
  const fusion = new Fusion(inputs, outputs, nodes);
  const needed = new Set([...inputs, ...outputs]);
  const steps: Step[] = [];
  for (const node of nodes.toReversed()) {
    const action = actionOf(node, fusion);
    const guards = isControl(node) ? [] : guardsFor(node).map((guard) => planGuard(guard, fusion));
    if (!action && !guards.length && isFloat(node.outputs[0].type.dtype)) continue;
    const used = [...readsOf(node, action), ...guards.flatMap(({ reads }) => reads), ...(action ? node.outputs : [])];
    const frees = [...new Set(used)].filter((variable) => variable.owner && !needed.has(variable));
    for (const variable of used) needed.add(variable);
    steps.push({ node, action, guards, frees });
  }
  return { inputs, outputs, steps: steps.reverse() };
}

/** Splits, fuses and orders a static graph, and writes its kernels. */
export function planGraph(inputs: readonly Variable[], outputs: readonly Variable[]): Plan {
  return schedule(inputs, splitLongWork(outputs), guardsOf);
}
