import { checkOptions, describeValue, type OptionSpecs, param, ValueError } from "@tensorloom/ir/internal";

export { suggest, unchecked } from "@tensorloom/ir/internal";

/** For an option that is a function. */
export const callback = param.spec("a function", (value) => typeof value === "function");

/** Whether `value` is an object literal. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A function's trailing options, checked. They must be a literal, so that a surplus tensor is not taken for them. */
export function readOptions<O extends object>(options: O | undefined, specs: OptionSpecs<O>): Partial<O> {
  if (options === undefined) return {};
  checkOptions(options, specs, { isObject: isRecord });
  return options;
}

/** For a function with no options, given whatever followed its arguments. */
export function refuseExtra(extra: readonly unknown[]): void {
  // `xs.map(tl.exp)` passes an index and the array too.
  const isCallback = typeof extra[0] === "number" && Array.isArray(extra[1]);
  if (extra[0] !== undefined && !isCallback) {
    throw new ValueError(`takes no options or further arguments, got ${describeValue(extra[0])}`);
  }
}
