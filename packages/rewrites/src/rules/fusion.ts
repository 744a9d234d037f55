import {
  Apply,
  Graph,
  isBuiltIn,
  isComplex,
  isConstant,
  OPS,
  Op,
  reapply,
  Variable,
  VariableMap,
} from "@tensorloom/ir/internal";
import { graphPass, type Rule } from "../rule.ts";

/** A backend keeps a register for each node of a fused graph. */
const LARGEST_GROUP = 256;

/** Nodes that run as one, from the last back to the first. */
type Group = Apply[];

/** Arithmetic on sizes stays in view, for the shape rules of nested graphs. */
function isFusible({ op: { def }, inputs, outputs: [{ type }] }: Apply): boolean {
  if (!def.elementwise || def.decompose || !isBuiltIn(def)) return false;
  return !isComplex(type.dtype) && !isComplex(inputs[0].type.dtype) && (type.ndim > 0 || type.dtype !== "int64");
}

/** Whether `part` is known to be broadcast on its way to `whole`, so that a fused loop would compute it many times. */
function isSmaller({ type: part }: Variable, { type: whole }: Variable): boolean {
  return part.ndim < whole.ndim || part.shape.some((length, axis) => length === 1 && whole.shape[axis] !== 1);
}

/** A node joins a group that holds all its users. So nothing is computed twice, and nothing lazy becomes eager. */
function groupsOf(nodes: readonly Apply[], outputs: readonly Variable[]): Group[] {
  const groups: Group[] = [];
  const readers = new VariableMap<Group | null>();
  for (const output of outputs) readers.set(output, null);
  for (const node of nodes.toReversed()) {
    let group: Group | null = null;
    if (isFusible(node)) {
      group = readers.get(node.outputs[0]) ?? null;
      if (!group || group.length === LARGEST_GROUP || isSmaller(node.outputs[0], group[0].outputs[0])) {
        group = [];
        groups.push(group);
      }
      group.push(node);
    }
    for (const input of node.inputs) {
      if (!input.owner) continue;
      const earlier = readers.get(input);
      if (earlier !== group) readers.set(input, earlier === undefined ? group : null);
    }
  }
  return groups.filter((group) => group.length > 1);
}

function fuse(group: Group): Variable {
  const inner = new Map<Variable, Variable>();
  const operands: Variable[] = [];
  const innerOf = (variable: Variable): Variable => {
    if (isConstant(variable) && variable.ndim === 0) return variable;
    if (!inner.has(variable)) {
      inner.set(variable, new Variable(variable.type, variable.name));
      operands.push(variable);
    }
    return inner.get(variable) as Variable;
  };
  for (const node of group.toReversed()) inner.set(node.outputs[0], reapply(node, node.inputs.map(innerOf))[0]);
  const graph = new Graph(operands.map(innerOf), group[0].outputs.map(innerOf));
  return new Apply(new Op(OPS.fused, { graph }), operands, group[0].origin).outputs[0];
}

export const fusionRules = (): Rule[] => [
  graphPass(
    "fuseElementwise",
    (graph) => {
      for (const group of groupsOf(graph.nodes, graph.outputs)) graph.replace(group[0].outputs, fuse(group));
    },
    { phase: "fuse" },
  ),
];
