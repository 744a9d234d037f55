import {
  type Apply,
  bodyInputs,
  branchesOf,
  elementCount,
  isOp,
  type ScanParams,
  type Shape,
  scanInputs,
  TensorType,
  traitsOf,
  type Variable,
} from "@tensorloom/ir/internal";

/** A carry of at most this many elements is as cheap to store as the parts of it that a step touches. */
const SMALL_CARRY = 32;

/** A large carry that a step changes only by writing to parts of it. */
export interface UpdatedCarry {
  readonly position: number;
  /** The carry as the step gets it, after each write, and in each arrangement. */
  readonly versions: ReadonlySet<Variable>;
  /** The parts that the step takes from those, and what its branches and loops make of them. */
  readonly reads: ReadonlySet<Variable>;
}

export const isWrite = (node: Apply): boolean => isOp(node, "putWindow") || isOp(node, "scatter");

/** Whether the result has the same elements as the node's first input. */
export const rearranges = (node: Apply): boolean => traitsOf(node.op.def).view === "whole" && !isOp(node, "broadcast");

function isLarge({ type }: Variable): boolean {
  return type instanceof TensorType && (!type.isStatic || elementCount(type.shape as Shape) > SMALL_CARRY);
}

function takesParts(node: Apply): boolean {
  const { view } = traitsOf(node.op.def);
  return view === "strided" || view === "indexed" || isOp(node, "ifelse") || isOp(node, "scan");
}

/** The inputs of which an output is a later version. */
function predecessors(node: Apply, { index }: Variable): readonly Variable[] {
  if (isOp(node, "ifelse")) return branchesOf(node.inputs).map((values) => values[index]);
  if (isOp(node, "scan")) return scanInputs(node.inputs, node.op.params).carries.slice(index, index + 1);
  return isWrite(node) || rearranges(node) ? [node.inputs[0]] : [];
}

/** The carries that the body updates in parts. A carry that passes through one of `keptWhole` is not among them. */
export function updatedCarries(params: ScanParams, keptWhole?: ReadonlySet<Variable>): UpdatedCarry[] {
  const { body } = params;
  return bodyInputs(body.inputs, params).carries.flatMap((carry, position) => {
    if (!isLarge(carry)) return [];
    const versions = new Set([carry]);
    const reads = new Set<Variable>();
    for (const node of body.nodes) {
      if (!node.inputs.some((input) => versions.has(input))) continue;
      for (const output of node.outputs) {
        const isVersion = predecessors(node, output).some((input) => versions.has(input));
        if (isVersion && keptWhole?.has(output)) return [];
        if (isVersion) versions.add(output);
        else if (takesParts(node) && output.type instanceof TensorType) reads.add(output);
      }
    }
    return versions.has(body.outputs[position]) ? [{ position, versions, reads }] : [];
  });
}
