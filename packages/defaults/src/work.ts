import { js } from "@tensorloom/backend-js";
import {
  type Apply,
  type Extent,
  elementCount,
  type Graph,
  graphsOf,
  isOp,
  lower,
  NDArray,
  type Program,
  SymbolicShapes,
  scanInputs,
  TensorType,
  toposort,
  type Variable,
} from "@tensorloom/ir/internal";

// Work is counted in elements that an op reads or writes, each a few nanoseconds on js.

/** What js spends on a node before it touches an element. Elementwise nodes are fused, and share most of that. */
const NODE_WORK = 1000;
const ELEMENTWISE_WORK = 100;
/** A fraction of a millisecond. One call could afford far more, but the same `eval` may stand in a loop. */
const TINY_WORK = 50_000;

type Sizes = readonly Extent[];

/** A size that depends on data could be anything. */
const bound = (size: Extent): number => (typeof size === "number" ? Math.max(size, 1) : Infinity);

function workOfGraph({ inputs, nodes }: Graph, given: readonly Sizes[]): number {
  const shapes = new SymbolicShapes();
  for (const [i, input] of inputs.entries()) shapes.assume(input, given[i]);
  return workOf(nodes, shapes);
}

/** The work of a node beyond reading its inputs and writing its outputs. */
function innerWork(node: Apply, shapes: SymbolicShapes): number {
  const shapeOf = (variable: Variable): Sizes => shapes.of(variable);
  if (isOp(node, "matmul")) {
    const depth = shapeOf(node.inputs[0]).slice(-1);
    return elementCount([...shapeOf(node.outputs[0]), ...depth].map(bound));
  }
  if (isOp(node, "cond")) {
    return Math.max(...graphsOf(node.op).map((branch) => workOfGraph(branch, node.inputs.slice(1).map(shapeOf))));
  }
  if (!isOp(node, "scan")) return 0;
  const { steps, carries, sequences, captured } = scanInputs(node.inputs, node.op.params);
  const rows = sequences.map((sequence) => shapeOf(sequence).slice(1));
  const step = workOfGraph(node.op.params.body, [...carries.map(shapeOf), ...rows, ...captured.map(shapeOf)]);
  return bound(shapes.sizeIn(steps)) * (NODE_WORK + step);
}

function workOf(nodes: readonly Apply[], shapes: SymbolicShapes): number {
  let work = 0;
  for (const node of nodes) {
    work += (node.op.def.elementwise ? ELEMENTWISE_WORK : NODE_WORK) + innerWork(node, shapes);
    for (const variable of [...node.inputs, ...node.outputs]) {
      if (variable.type instanceof TensorType) work += elementCount(shapes.of(variable).map(bound));
    }
  }
  return work;
}

/** Whether a call is so little work that js would finish it long before a compiler had. */
export function isTiny({ inputs, shared, nodes, results }: Program, args: readonly NDArray[]): boolean {
  if (nodes.length * ELEMENTWISE_WORK > TINY_WORK) return false;
  const shapes = new SymbolicShapes();
  for (const [i, arg] of args.entries()) if (arg instanceof NDArray) shapes.assume(inputs[i], arg.shape);
  for (const variable of shared) if (variable.type instanceof TensorType) shapes.assume(variable, variable.cell.shape);
  // A composite op may hide much work, such as a factorization's loops.
  return workOf(toposort(lower(results, js().capabilities)), shapes) <= TINY_WORK;
}
