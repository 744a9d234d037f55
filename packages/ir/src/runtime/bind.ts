import type { Shape } from "../arrays/ndarray.ts";
import { type Capabilities, claims, type KernelBackend } from "../backend/contract.ts";
import { ShapeError, TensorloomError } from "../base/errors.ts";
import { isOp, type NodeOf } from "../catalog/ops.ts";
import { bodyOutputs, CARRY_CHANGED_SHAPE, scanInputs } from "../control/control-ops.ts";
import { Apply } from "../graph/apply.ts";
import { Graph } from "../graph/graph.ts";
import { Op, type Operand } from "../graph/op.ts";
import { checkKnownSizes } from "../graph/shape-rules.ts";
import { onBehalfOf, reapply } from "../graph/traverse.ts";
import { literal, TensorType } from "../graph/type.ts";
import { isConstant, Variable } from "../graph/variable.ts";
import { checkWindow } from "../ops/indexing.ts";
import { checkFailure } from "../ops/sizes.ts";
import { sumTo } from "../prim/layout.ts";
import { foldSmall } from "./fold.ts";

export interface BindContext {
  readonly capabilities: Capabilities;
  readonly reference: KernelBackend<false> | undefined;
}

/** A node's static outputs; or the positions of inputs whose values must be known first; or that only the host can run it. */
type Outcome = { readonly outputs: readonly Variable[] } | { readonly needs: readonly number[] } | "host";

/** Where binding stopped. All the nodes and variables are those of the graph before binding. */
export interface Frontier {
  /** Integer scalars that decide sizes. */
  readonly needs: Set<Variable>;
  /** Nodes whose inputs are bound but which the backend cannot take. */
  readonly hostNodes: Apply[];
}

/**
 * Rebuilds nodes with every size known, folding the arithmetic on sizes. `image` maps the leaves to static variables,
 * and gains an entry for each variable that could be bound.
 */
export function bindNodes(nodes: readonly Apply[], image: Map<Variable, Variable>, context: BindContext): Frontier {
  const frontier: Frontier = { needs: new Set(), hostNodes: [] };
  for (const node of nodes) {
    const inputs = node.inputs.map((input) => image.get(input) ?? (isConstant(input) ? input : undefined));
    if (inputs.includes(undefined)) continue;
    const outcome = onBehalfOf(node, () => bindNode(node, inputs as Variable[], context));
    if (outcome === "host") frontier.hostNodes.push(node);
    else if ("needs" in outcome) for (const position of outcome.needs) frontier.needs.add(node.inputs[position]);
    else
      for (const [i, output] of node.outputs.entries()) if (!image.has(output)) image.set(output, outcome.outputs[i]);
  }
  return frontier;
}

const isTensor = ({ type }: Variable): boolean => type instanceof TensorType;
const isOpenSize = (v: Variable): boolean => v.type.dtype === "int64" && v.ndim === 0 && !isConstant(v);
const numberIn = (v: Variable): number | null => (isConstant(v) && v.ndim === 0 ? Number(v.value.data[0]) : null);

function bindNode(old: Apply, inputs: readonly Variable[], context: BindContext): Outcome {
  if (!inputs.every(isTensor) || !old.outputs.every(isTensor)) return "host";
  if (isOp(old, "dim")) return { outputs: [literal(inputs[0].type.shape[old.op.params.axis] as number, "int64")] };
  if (isOp(old, "scan")) return bindScan(old, inputs, context);
  if (isOp(old, "cond")) return bindCond(old, inputs, context);
  const needs = sizesRead(old, inputs);
  if (needs.length) return { needs };

  const node = reapply(old, inputs)[0].owner as Apply;
  if (!node.outputs.every((output) => output.type.isStatic)) return "host";
  if (isOp(node, "assertShape")) return { outputs: inputs };
  if (isOp(node, "check") && inputs.slice(1).every(isConstant)) {
    if (numberIn(inputs[1])) return { outputs: inputs };
    throw checkFailure(node.op.params, inputs.slice(2).map(numberIn) as number[]);
  }
  checkConstantWindow(node);
  const folded = foldSmall(node, context.reference);
  if (folded) return { outputs: folded };
  if (isOp(node, "sumTo")) {
    const summed = sumTo(inputs[0], inputs.slice(1));
    return summed === inputs[0] || claims(context.capabilities, node) ? { outputs: [summed] } : "host";
  }
  return claims(context.capabilities, node) ? node : "host";
}

/** Which inputs the shape rule reads the value of, among those whose value is not known. */
function sizesRead({ op }: Apply, inputs: readonly Variable[]): number[] {
  const read = new Set<number>();
  if (op.def.elementwise || !inputs.some(isOpenSize)) return [];
  const operands = inputs.map(
    (input, position): Operand => ({
      shape: input.type.shape,
      get value() {
        if (isOpenSize(input)) read.add(position);
        return numberIn(input);
      },
    }),
  );
  try {
    op.def.shapes(operands, op.params, checkKnownSizes);
  } catch (error) {
    // Building the node throws it again, with the operands named.
    if (!(error instanceof TensorloomError)) throw error;
  }
  return [...read];
}

function checkConstantWindow(node: Apply): void {
  if (!isOp(node, "window") && !isOp(node, "putWindow")) return;
  const { axis, step } = node.op.params;
  const [start, filled] = isOp(node, "window") ? [node.inputs[1], node.outputs[0]] : [node.inputs[2], node.inputs[1]];
  if (!isConstant(start)) return;
  checkWindow(
    Number(start.value.data[0]),
    filled.type.shape[axis] as number,
    step,
    node.inputs[0].type.shape[axis] as number,
  );
}

/**
 * A static copy of a nested graph, in which constant arguments are folded. Its inputs still match `args` one to one.
 * A graph that fails to bind may never run, so its error waits until the host does run it.
 */
function bindGraph(graph: Graph, args: readonly Variable[], context: BindContext): Graph | "needs" | "host" {
  const inputs = args.map(({ type }, i) => new Variable(type, graph.inputs[i].name));
  if (graph.inputs.some(({ type }, i) => !type.isSuper(inputs[i].type))) return "host";
  const image = new Map(graph.inputs.map((input, i) => [input, isConstant(args[i]) ? args[i] : inputs[i]]));
  try {
    const { needs, hostNodes } = bindNodes(graph.nodes, image, context);
    if (hostNodes.length) return "host";
    if (needs.size) return "needs";
  } catch (error) {
    if (error instanceof TensorloomError) return "host";
    throw error;
  }
  return new Graph(
    inputs,
    graph.outputs.map((output) => image.get(output) ?? output),
  );
}

/** A nested graph that needs sizes may get them from the integer scalars passed to it from position `first` on. */
function needsOrHost(inputs: readonly Variable[], first: number): Outcome {
  const needs = [...inputs.keys()].filter((position) => position >= first && isOpenSize(inputs[position]));
  return needs.length ? { needs } : "host";
}

function bindScan(old: NodeOf<"scan">, inputs: readonly Variable[], context: BindContext): Outcome {
  const { params } = old.op;
  if (!claims(context.capabilities, old)) return "host";
  const { steps, carries, sequences, captured } = scanInputs(inputs, params);
  const stepsShapeSomething = sequences.length > 0 || old.outputs.length > carries.length + 1;
  if (stepsShapeSomething && !isConstant(steps)) return { needs: [0] };
  const varying = [
    ...carries.map(({ type }) => new Variable(type)),
    ...sequences.map(({ type }) => new Variable(type.clone({ shape: type.shape.slice(1) as Shape }))),
  ];
  const body = bindGraph(params.body, [...varying, ...captured], context);
  if (body === "host") return body;
  if (body === "needs") return needsOrHost(inputs, inputs.length - captured.length);
  for (const [i, { type }] of bodyOutputs(body.outputs, params).carries.entries()) {
    if (!type.equals(carries[i].type)) throw new ShapeError(`${CARRY_CHANGED_SHAPE} (${carries[i].type} and ${type})`);
  }
  const node = new Apply(new Op(old.op.def, { ...params, body }), inputs, old.origin) as Apply;
  return claims(context.capabilities, node) ? node : "host";
}

function bindCond(old: NodeOf<"cond">, inputs: readonly Variable[], context: BindContext): Outcome {
  const { params } = old.op;
  const [condition, ...args] = inputs;
  if (isConstant(condition)) {
    const taken = bindGraph(numberIn(condition) ? params.whenTrue : params.whenFalse, args, context);
    return taken instanceof Graph ? { outputs: taken.inline(args) } : "host";
  }
  if (!claims(context.capabilities, old)) return "host";
  const [whenTrue, whenFalse] = [params.whenTrue, params.whenFalse].map((graph) => bindGraph(graph, args, context));
  if (whenTrue === "host" || whenFalse === "host") return "host";
  if (whenTrue === "needs" || whenFalse === "needs") return needsOrHost(inputs, 1);
  const node = new Apply(new Op(old.op.def, { whenTrue, whenFalse }), inputs, old.origin) as Apply;
  return node.outputs.every((output) => output.type.isStatic) && claims(context.capabilities, node) ? node : "host";
}
