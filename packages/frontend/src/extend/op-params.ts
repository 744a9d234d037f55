import { type DType, describeValue, NDArray, type ParamSpec, param, ValueError } from "@tensorloom/ir/internal";
import { isRecord, suggest } from "../core/options.ts";

interface ParamValues {
  number: number;
  integer: number;
  boolean: boolean;
  string: string;
  dtype: DType;
  numbers: readonly number[];
  integers: readonly number[];
}

/** What a parameter may be: a kind by name, or whatever passes a test. */
export type ParamKind = keyof ParamValues | ((value: unknown) => boolean);
export type ParamKinds = Readonly<Record<string, ParamKind>>;

/** The values of parameters of these kinds. */
export type ParamsFor<K extends ParamKinds> = {
  readonly [N in keyof K]: K[N] extends keyof ParamValues
    ? ParamValues[K[N]]
    : K[N] extends (value: unknown) => value is infer T
      ? T
      : unknown;
};

const SPECS: { readonly [K in keyof ParamValues]: ParamSpec<ParamValues[K]> } = {
  number: param.number,
  integer: param.integer,
  boolean: param.boolean,
  string: param.text,
  dtype: param.dtype,
  numbers: param.listOf(param.number),
  integers: param.listOf(param.integer),
};

export function specsFor(kinds: ParamKinds): Record<string, ParamSpec<unknown>> {
  const specOf = (name: string, kind: ParamKind): ParamSpec<unknown> => {
    if (typeof kind === "function") return param.spec("a value that the op accepts", kind);
    if (Object.hasOwn(SPECS, kind)) return SPECS[kind];
    throw new ValueError(
      `the parameter ${name} has the unknown kind ${describeValue(kind)}; ${suggest(String(kind), Object.keys(SPECS))}`,
    );
  };
  return Object.fromEntries(Object.entries(kinds).map(([name, kind]) => [name, specOf(name, kind)]));
}

/** A copy of a parameter's lists and records, so that a node keeps the value it was built with. */
export function snapshot(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(snapshot);
  if (value instanceof NDArray) return value.copy();
  return isRecord(value)
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, snapshot(item)]))
    : value;
}
