import {
  DTypeError,
  describeValue,
  FormatError,
  isComplex,
  NDArray,
  type SharedVariable,
  ValueError,
} from "@tensorloom/ir/internal";
import { isRecord, within } from "./settings.ts";

/** Shared variables by the names that they are saved under. */
export type State = ReadonlyMap<string, SharedVariable>;
export type Values = Record<string, NDArray>;

export async function readState(state: State): Promise<Values> {
  const pending = [...state].map(async ([name, variable]) => [name, await variable.getValueAsync()]);
  return Object.fromEntries(await Promise.all(pending));
}

/** Sets the variables that `values` names, all of them or none. Gives the names that match no variable. */
export function writeState(state: State, values: Readonly<Record<string, unknown>>, strict = false): string[] {
  if (!isRecord(values) || ArrayBuffer.isView(values) || values instanceof NDArray || values instanceof Promise) {
    throw new ValueError(`expected arrays by name, got ${describeValue(values)}`);
  }
  const entries: [string, unknown][] = values instanceof Map ? [...values] : Object.entries(values);
  const checked = entries.flatMap(([name, data]) => {
    const variable = state.get(name);
    if (!variable) return [];
    const { dtype } = variable.type;
    if (data instanceof NDArray && isComplex(data.dtype) && !isComplex(dtype))
      throw new DTypeError(`${name} cannot take ${data}`);
    const allowDowncast = dtype === "float32" || undefined;
    return [{ variable, value: within(name, () => variable.type.filter(data, { strict, allowDowncast })) }];
  });
  for (const { variable, value } of checked) variable.setValue(value);
  return entries.map(([name]) => name).filter((name) => !state.has(name));
}

/** Sets every variable from saved values that must match them exactly, or changes nothing. */
export function restoreState(state: State, values: Values): void {
  const missing = [...state.keys()].filter((name) => !Object.hasOwn(values, name));
  if (missing.length) throw new FormatError(`there is no value for ${missing.join(", ")}`);
  const extra = Object.keys(values).filter((name) => !state.has(name));
  if (extra.length) throw new FormatError(`there is nothing to restore ${extra.join(", ")} to`);
  writeState(state, values, true);
}
