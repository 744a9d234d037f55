import { type Apply, formatArray, NDArray, stridesOf, TensorloomError } from "@tensorloom/ir/internal";

/** A fault that the "debug" mode found in a rule, an op or a backend. */
export class DebugError extends TensorloomError {
  override name = "DebugError";
}

/** The first NaN or infinity of a call in the "nan_guard" mode. */
export class NanGuardError extends TensorloomError {
  override name = "NanGuardError";
}

/** " at [i, j]" for the element that holds the given cell of `data`; nothing for a scalar. */
export function atCell(array: NDArray, cell: number): string {
  if (!array.ndim) return "";
  const position = Math.floor((cell * array.size) / array.data.length);
  const index = stridesOf(array.shape).map((stride, axis) => Math.floor(position / stride) % array.shape[axis]);
  return ` at [${index.join(", ")}]`;
}

const SHOWN_ELEMENTS = 12;

/** A node's inputs: small ones in full, others by their type. */
export function showInputs({ inputs }: Apply, values: readonly NDArray[]): string {
  const show = (value: NDArray): string =>
    value instanceof NDArray && value.size <= SHOWN_ELEMENTS ? formatArray(value) : String(value);
  return values.map((value, i) => (inputs[i].name ? `${inputs[i].name} = ${show(value)}` : show(value))).join(", ");
}
