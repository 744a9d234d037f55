// ONNX has no assertion. An exported model fails by gathering out of range, which the specification makes an error.
// A model for the backend goes on safely instead, and reports its first fault as `[code, ...details]`.
import { range } from "@tensorloom/ir/internal";
import type { Value } from "./value.ts";
import type { Failure, Port, Writer } from "./writer.ts";

/** A code, and as many details as a `check` can have. */
const FAULT_LENGTH = 9;

export interface Requirement {
  /** A bool scalar. */
  readonly violated: Value;
  /** Names the failing node, which runtimes quote in their errors. */
  readonly description: string;
  readonly failure: Failure;
  /** Int64 scalars for the message. */
  readonly details: readonly Value[];
}

export const noFault = (writer: Writer): Value => writer.ints(range(FAULT_LENGTH).fill(0));

/** A bool scalar. */
export const isFault = (fault: Value): Value => fault.op("Gather", [0]).gt(0);

/** Makes `fault` the current graph's, unless that has an earlier one. */
export function recordFault(fault: Value): void {
  const { writer } = fault;
  writer.fault = writer.fault ? fault.unless(isFault(writer.fault), writer.fault) : fault;
}

/** The output by which a graph hands on its fault. */
export function faultPort(writer: Writer): Port {
  return [(writer.fault ?? noFault(writer)).copy("fault"), [FAULT_LENGTH]];
}

/** `value`, in a model that does not succeed if the requirement is violated. */
export function guard(value: Value, { violated, description, failure, details }: Requirement): Value {
  const { writer } = value;
  const flag = violated.cast("int64");
  if (writer.isInternal) {
    const code = writer.ints([writer.failures.push(failure)]);
    const padding = writer.ints(range(FAULT_LENGTH - 1 - details.length).fill(0));
    recordFault(code.op("Concat", [...details.map((detail) => detail.unsqueeze([0])), padding], { axis: 0 }).mul(flag));
    return value;
  }
  const checked = writer.declare("checked", value.dtype);
  writer.define("Gather", [value.unsqueeze([0]), flag], [checked]).name = writer.uniqueName(description);
  return checked;
}
