import type { Apply } from "../apply.ts";
import { GraphError } from "../errors.ts";
import type { Graph } from "../graph.ts";
import type { Operand, Requirements } from "../op.ts";
import type { Size } from "../size.ts";
import * as size from "../size.ts";
import { TensorType, type Type } from "../type.ts";
import { isConstant, type Variable } from "../variable.ts";

/** What a type rule returns for an output of this type. */
export const kindOf = (type: TensorType): TensorType["dtype"] | Type =>
  type instanceof TensorType ? type.dtype : type;

/** The arguments must match the graph's inputs in number, dtype and rank. */
export function checkArguments(graph: Graph, args: readonly Type[]): void {
  if (args.length !== graph.inputs.length) {
    throw new GraphError(`the nested graph takes ${graph.inputs.length} inputs, not ${args.length}`);
  }
  for (const [i, { type }] of graph.inputs.entries()) {
    if (!type.inSameClass(args[i])) throw new GraphError(`input ${i} of the nested graph is ${type}, not ${args[i]}`);
  }
}

/** A nested node may never run, so its mistakes are reported only if it does. */
const trusting: Requirements = {
  equal: (a, b) => (typeof b === "number" ? b : (a ?? b)),
  atMost() {},
  broadcast: size.broadcast,
  stretch() {},
};

const SIZE_ARITHMETIC: Readonly<Record<string, size.SizeFunction>> = {
  add: size.add,
  sub: size.sub,
  mul: size.mul,
  floorDiv: size.floorDiv,
  maximum: size.maximum,
  minimum: size.minimum,
};

function sizeHeldBy({ op, outputs: [{ type }] }: Apply, operands: readonly Operand[]): Size {
  if (op.name === "dim") return operands[0].shape[op.params.axis as number];
  if (type.dtype !== "int64" || type.ndim > 0) return null;
  if (op.name === "check") return operands[0].value;
  return Object.hasOwn(SIZE_ARITHMETIC, op.name)
    ? SIZE_ARITHMETIC[op.name](operands[0].value, operands[1].value)
    : null;
}

/** The shapes of a nested graph's outputs for these arguments. */
export function shapesThrough(graph: Graph, args: readonly Operand[], must: Requirements): (readonly Size[])[] {
  const known = new Map<Variable, Operand>();
  for (const [i, input] of graph.inputs.entries()) {
    const why = `input ${i} of the nested graph is ${input.type}, but the sizes differ`;
    const shape = args[i].shape.map((own, axis) => must.equal(own, input.type.shape[axis], why));
    known.set(input, { shape, value: args[i].value });
  }
  const operandOf = (v: Variable): Operand =>
    known.get(v) ?? {
      shape: v.type.shape,
      value: isConstant(v) && v.type.dtype === "int64" && v.ndim === 0 ? size.from(v) : null,
    };
  const plausible = (inferred: Size): Size => (typeof inferred === "number" && inferred < 0 ? null : inferred);
  for (const node of graph.nodes) {
    const operands = node.inputs.map(operandOf);
    const shapes = node.op.def.shapes(operands, node.op.params, trusting);
    for (const [i, output] of node.outputs.entries()) {
      const shape = output.type.shape.map((declared, axis) => declared ?? plausible(shapes[i][axis]));
      known.set(output, { shape, value: sizeHeldBy(node, operands) });
    }
  }
  return graph.outputs.map((output) => operandOf(output).shape);
}
