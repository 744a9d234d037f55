import { GraphError } from "../base/errors.ts";
import type { Apply } from "../graph/apply.ts";
import type { Graph } from "../graph/graph.ts";
import type { Operand, Requirements } from "../graph/op.ts";
import type { Size } from "../graph/size.ts";
import * as size from "../graph/size.ts";
import { evaluateSize, takesPartInSizes } from "../graph/size-evaluator.ts";
import type { Type } from "../graph/type.ts";
import { isConstant, type Variable } from "../graph/variable.ts";
import { sizeOps } from "../ops/sizes.ts";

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

/** No shape is asked of a call in which a check fails, so here each is taken to pass. */
function sizeHeldBy(node: Apply, operands: readonly Operand[]): Size {
  const isCheck = (node.op.def as unknown) === sizeOps.check;
  return evaluateSize(node, isCheck ? operands.with(1, { shape: [], value: 1 }) : operands);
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
      value: isConstant(v) && takesPartInSizes(v) ? size.from(v) : null,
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
