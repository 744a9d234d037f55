import { describeValue, ValueError } from "../base/errors.ts";
import { LIMITS } from "../base/limits.ts";
import { suggest } from "../base/suggest.ts";
import { type ParamSpec, spec } from "./params.ts";

/** What each option may be. */
export type OptionSpecs<O> = { readonly [K in keyof O]-?: ParamSpec<unknown> };

export interface OptionRules {
  /** Whose options they are. It starts each message. */
  readonly owner?: string;
  /** What comes before an unknown name, in place of the owner and "unknown option". */
  readonly unknown?: string;
  /** The options that may not be left out. */
  readonly required?: readonly string[];
  /** What may hold the options. By default it is any object but an array. */
  readonly isObject?: (value: unknown) => boolean;
}

/** For an option that the function checks itself. */
export const unchecked: ParamSpec<unknown> = /* @__PURE__ */ spec("anything", () => true);

const isAnyObject = (value: unknown): boolean => typeof value === "object" && value !== null && !Array.isArray(value);

/** A short list is spelled out, since one entry is usually what is wrong with it. */
function show(value: unknown): string {
  const isFlat = Array.isArray(value) && value.length <= LIMITS.rank && !value.some((item) => item instanceof Object);
  return isFlat ? `[${value.map(describeValue).join(", ")}]` : describeValue(value);
}

/** An inherited option counts, as it does in destructuring, unless every object inherits it. */
function optionOf(options: object, name: string): unknown {
  return name in Object.prototype && !Object.hasOwn(options, name) ? undefined : Reflect.get(options, name);
}

/** Throws a `ValueError` unless every option is known and acceptable. One that is `undefined` counts as left out. */
export function checkOptions<O extends object>(options: O, specs: OptionSpecs<O>, rules: OptionRules = {}): void {
  const { owner, unknown, required, isObject = isAnyObject } = rules;
  const prefix = owner ? `${owner}: ` : "";
  const names = Object.keys(specs);
  if (!isObject(options)) {
    const listed = names.length ? `{ ${names.join(", ")} }` : "and there are none";
    throw new ValueError(`${prefix}options go in one object, ${listed}, got ${show(options)}`);
  }
  const stray = Object.keys(options).find((name) => !Object.hasOwn(specs, name));
  if (stray !== undefined) {
    throw new ValueError(`${unknown ?? `${prefix}unknown option`} ${describeValue(stray)}; ${suggest(stray, names)}`);
  }
  for (const name of names) {
    const value = optionOf(options, name);
    if (value === undefined && !required?.includes(name)) continue;
    const { accepts, expected } = specs[name as keyof O];
    if (!accepts(value)) throw new ValueError(`${prefix}${name} must be ${expected}, got ${show(value)}`);
  }
}
