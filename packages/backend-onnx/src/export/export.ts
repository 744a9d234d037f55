import {
  checkOptions,
  describeValue,
  GraphError,
  lower,
  lowerComplex,
  Program,
  param,
  ValueError,
} from "@tensorloom/ir/internal";
import { DEFAULT_OPSET, IR_VERSIONS, writeModel } from "./model.ts";
import { capabilities } from "./rules.ts";

export interface ExportOptions {
  /** The version of the default operator set, from 16 to 23. It is 18 by default. */
  readonly opset?: number;
}

/**
 * The bytes of a standard ONNX model that computes the program. Shared variables become initializers,
 * except that an updated one, say `w`, becomes an input `w` and an output `w_next`.
 */
export function exportOnnx(program: Program, options: ExportOptions = {}): Uint8Array {
  const isOpset = (value: unknown): boolean => typeof value === "number" && value in IR_VERSIONS;
  checkOptions(options, { opset: param.spec(`one of ${Object.keys(IR_VERSIONS).join(", ")}`, isOpset) });
  if (!(program instanceof Program)) {
    throw new ValueError(`exportOnnx takes a program, such as f.program, got ${describeValue(program)}`);
  }
  if (!program.results.length) throw new GraphError("an ONNX model needs an output, and this program has none");
  const real = lowerComplex(program).program;
  const lowered = real.withResults(lower(real.results, capabilities({ sizesComeLater: false })));
  const updated = lowered.updates.map(([target]) => target);
  return writeModel(lowered, updated, { opset: options.opset ?? DEFAULT_OPSET, isInternal: false }).bytes;
}
