import { DTYPE_INFO, type DType } from "../arrays/dtype.ts";

/** What one parameter of an op may be. Nodes are checked against it when built and when loaded. */
export interface ParamSpec<T> {
  /** Completes "must be ...". */
  readonly expected: string;
  accepts(value: unknown): value is T;
}

/** A spec from its description and its test. */
export function spec<T>(expected: string, test: (value: unknown) => boolean): ParamSpec<T> {
  return { expected, accepts: (value): value is T => test(value) };
}

const atLeast = (least: number) => (value: unknown) => Number.isSafeInteger(value) && (value as number) >= least;

export const integer = spec<number>("an integer", Number.isSafeInteger);
export const natural = spec<number>("an integer of at least 0", atLeast(0));
export const positive = spec<number>("an integer of at least 1", atLeast(1));
export const nonzero = spec<number>("an integer other than 0", (value) => Number.isSafeInteger(value) && value !== 0);
export const number = spec<number>("a number", (value) => typeof value === "number");
export const boolean = spec<boolean>("true or false", (value) => typeof value === "boolean");
export const text = spec<string>("a string", (value) => typeof value === "string");
export const dtype = spec<DType>("a dtype", (value) => typeof value === "string" && Object.hasOwn(DTYPE_INFO, value));

/** One of the given words. */
export function oneOf<const T extends string>(...words: T[]): ParamSpec<T> {
  return spec(`one of ${words.join(", ")}`, (value) => words.includes(value as T));
}

/** A list of any length. */
export function listOf<T>(item: ParamSpec<T>): ParamSpec<readonly T[]> {
  return spec(`a list, each entry ${item.expected}`, (value) => Array.isArray(value) && value.every(item.accepts));
}

/** A value or `null`. */
export function nullable<T>(item: ParamSpec<T>): ParamSpec<T | null> {
  return spec(`null or ${item.expected}`, (value) => value === null || item.accepts(value));
}
