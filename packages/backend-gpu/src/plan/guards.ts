import {
  type Apply,
  BackendError,
  checkFailure,
  checkWindow,
  indexOutOfRange,
  isConstant,
  isOp,
  type Variable,
} from "@tensorloom/ir/internal";
import { EXACT, GPU_LIMITS } from "../limits.ts";
import { validStarts } from "../shader/views.ts";
import { countOf, isWide, type Range, shapeOf } from "../tensors.ts";

/** A condition on a node's integers. Kernels cannot throw, so where ranges do not prove it, it is measured. */
export interface Guard {
  readonly subject: Variable;
  readonly allowed: Range;
  /** Scalars that the error names. */
  readonly details: readonly Variable[];
  /** Throws the error for a value of the subject that is not allowed. */
  fail(value: number, details: readonly number[]): void;
}

/** The error for an integer that storage cannot hold. */
export function inexactInteger(what: string): BackendError {
  return new BackendError(
    `${what} has an integer past ±${GPU_LIMITS.exactInteger} (limits.exactInteger), which the gpu backend's float32 ` +
      "storage cannot hold; cast to float32 if rounding is acceptable, or use another backend",
  );
}

function guard(subject: Variable, allowed: Range, error: (value: number) => Error): Guard {
  const fail = (value: number): never => {
    throw error(value);
  };
  return { subject, allowed, details: [], fail };
}

function operandGuard(node: Apply): Guard | undefined {
  const { inputs, outputs } = node;
  if (isOp(node, "check")) {
    const fail = (_: number, details: readonly number[]): never => {
      throw checkFailure(node.op.params, details);
    };
    return { subject: inputs[1], allowed: [1, 1], details: inputs.slice(2), fail };
  }
  if (isOp(node, "gather") || isOp(node, "scatter")) {
    const length = shapeOf(inputs[0])[node.op.params.axis];
    return guard(inputs[1], [-length, length - 1], (index) => indexOutOfRange(index, length));
  }
  if (!isOp(node, "window") && !isOp(node, "putWindow")) return undefined;
  const { params } = node.op;
  const [start, filled] = isOp(node, "window") ? [inputs[1], outputs[0]] : [inputs[2], inputs[1]];
  const length = shapeOf(inputs[0])[params.axis];
  const count = shapeOf(filled)[params.axis];
  if (isConstant(start) || count === 0) return undefined;
  const fail = (first: number): void => checkWindow(first, count, params.step, length);
  return { subject: start, allowed: validStarts(length, count, params), details: [], fail };
}

/** What must hold for a node's result to be right. */
export function guardsOf(node: Apply): Guard[] {
  const [result] = node.outputs;
  const exact =
    isWide(result.type.dtype) && guard(result, EXACT, () => inexactInteger(`the result of ${node.op.name}`));
  return [operandGuard(node), exact].filter((found): found is Guard => !!found && countOf(found.subject) > 0);
}
