import { isInexact } from "../arrays/dtype.ts";
import { elementCount, type NDArray, type Shape } from "../arrays/ndarray.ts";
import { claims, type KernelBackend } from "../backend/contract.ts";
import { LIMITS } from "../base/limits.ts";
import { isBuiltIn, type OpName } from "../catalog/ops.ts";
import type { Apply } from "../graph/apply.ts";
import { evaluateIntegers, takesPartInSizes } from "../graph/size-evaluator.ts";
import { constantOf, literal } from "../graph/type.ts";
import { isConstant, type Variable } from "../graph/variable.ts";
import { kernelStep } from "./interpret.ts";

/** Scalars, and integer vectors short enough to be shapes. Larger constants are cheaper to compute than to store. */
function isWorthFolding({ type }: Variable): boolean {
  return type.ndim === 0 || (!isInexact(type.dtype) && elementCount(type.shape as Shape) <= LIMITS.rank);
}

/** The outputs of a static node as constants, if its inputs are constants and the outputs are small. */
export function foldSmall(node: Apply, reference: KernelBackend<false> | undefined): Variable[] | undefined {
  const { op, inputs, outputs } = node;
  if (!inputs.every(isConstant) || !isBuiltIn(op.def) || op.def.effectful) return undefined;
  const values = inputs.map((input) => input.value);
  // This lets a backend bind shapes with no reference backend at hand.
  const integers = inputs.every(takesPartInSizes) && values.map(({ data }) => BigInt(data[0]));
  const held = integers ? evaluateIntegers(op.def, integers) : undefined;
  if (held !== undefined) return [literal(held, outputs[0].type.dtype)];
  const kernel = reference?.kernels[op.name as OpName];
  if (!kernel || !claims(reference.capabilities, node) || !outputs.every(isWorthFolding)) return undefined;
  return (kernelStep(node, kernel)(values) as NDArray[]).map((value) => constantOf(value));
}
