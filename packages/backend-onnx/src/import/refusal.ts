import { FormatError } from "@tensorloom/ir/internal";

/** Valid ONNX that cannot be imported. The message completes "not supported: ...". */
export class Unsupported extends FormatError {}

/** Throws unless a model keeps a rule of the format. */
export function demand(condition: unknown, otherwise: string): asserts condition {
  if (!condition) throw new FormatError(otherwise);
}
