import { describeValue, type ParamSpec, param, ValueError } from "@tensorloom/ir/internal";

/** For an option that the function checks itself. */
export const unchecked: ParamSpec<unknown> = param.spec("anything", () => true);

/** For an option that is a function. */
export const callback = param.spec("a function", (value) => typeof value === "function");

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (const [i, letter] of [...a].entries()) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(Math.min(row[j + 1] + 1, next[j] + 1, row[j] + Number(letter !== b[j])));
    row = next;
  }
  return row[b.length];
}

/** The end of a message about an unknown word: the likeliest of `known`, or else all of them. */
export function suggest(word: string, known: readonly string[]): string {
  const distance = (other: string): number => editDistance(word.slice(0, 64).toLowerCase(), other.toLowerCase());
  const [best] = known.toSorted((a, b) => distance(a) - distance(b));
  if (best === undefined) return "there are none";
  return distance(best) <= Math.max(1, word.length / 3) ? `did you mean "${best}"?` : `use ${known.join(", ")}`;
}

/** Whether `value` is an object literal. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Checks a trailing options object against a spec for each option. An unknown one is an error. */
export function readOptions<O extends object>(
  options: O | undefined,
  specs: { readonly [K in keyof O]-?: ParamSpec<unknown> },
): Partial<O> {
  if (options === undefined) return {};
  if (!isRecord(options)) {
    throw new ValueError(
      `options go in one object, { ${Object.keys(specs).join(", ")} }, got ${describeValue(options)}`,
    );
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(specs, name))
      throw new ValueError(`unknown option "${name}"; ${suggest(name, Object.keys(specs))}`);
    const { accepts, expected } = specs[name as keyof O];
    if (value !== undefined && !accepts(value))
      throw new ValueError(`${name} must be ${expected}, got ${describeValue(value)}`);
  }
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
