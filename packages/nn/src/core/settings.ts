import {
  checkOptions,
  describeValue,
  LIMITS,
  type ParamSpec,
  param,
  type StaticShape,
  TensorloomError,
} from "@tensorloom/ir/internal";

/** A spec for each setting. One that may be left out comes with its default. */
export type Specs<S> = {
  readonly [K in keyof S]-?: ParamSpec<unknown> | readonly [ParamSpec<unknown>, S[K] | undefined];
};

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Checks the settings of `what`, and gives a copy with the defaults filled in. */
export function readSettings<S extends object>(what: string, given: S, specs: Specs<S>): Required<S> {
  const owner = isRecord(given) && typeof given.name === "string" ? `${what} ${describeValue(given.name)}` : what;
  const settings = Object.entries<Specs<S>[keyof S]>(specs).map(([key, entry]) =>
    "accepts" in entry ? { key, spec: entry, isRequired: true } : { key, spec: entry[0], fallback: entry[1] },
  );
  checkOptions<object>(given, Object.fromEntries(settings.map(({ key, spec }) => [key, spec])), {
    owner,
    unknown: `${owner} has no setting`,
    required: settings.filter(({ isRequired }) => isRequired).map(({ key }) => key),
  });
  const filled = settings.map(({ key, fallback }) => {
    const value = given[key as keyof S];
    if (value === undefined) return [key, fallback];
    return [key, Array.isArray(value) ? [...value] : value];
  });
  return Object.fromEntries(filled);
}

/** Runs `work`, and starts the message of any error of ours with `context`. */
export function within<T>(context: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof TensorloomError) error.message = `${context}: ${error.message}`;
    throw error;
  }
}

/** Dots, slashes and hashes join names in saved files. */
export const aName = param.spec<string>(
  'text of 1 to 200 printable characters, without ".", "/", "\\" or "#"',
  (value) => typeof value === "string" && /^[^./\\#\p{Cc}\p{Cs}]{1,200}$/u.test(value),
);

export const aPath = param.spec<string>("the path of a file", (value) => typeof value === "string" && value !== "");
export const aRecord = param.spec<Record<string, unknown>>("an object", isRecord);
export const aFunction = param.spec("a function", (value) => typeof value === "function");
export const aBackend = param.spec("a backend, such as wasm()", (value) => isRecord(value) && "capabilities" in value);
export const finite = param.spec<number>("a finite number", Number.isFinite);
export const aboveZero = param.spec<number>("a number above 0", (value) => finite.accepts(value) && value > 0);
export const fraction = param.spec<number>(
  "a number from 0 up to, but not including, 1",
  (value) => finite.accepts(value) && value >= 0 && value < 1,
);

export function sizes(count: number): ParamSpec<readonly number[]> {
  const { accepts } = param.listOf(param.positive);
  return param.spec(`${count} positive integers`, (value) => accepts(value) && value.length === count);
}

/** A shape whose first size, the number of examples, may be null. */
export function batchShape(least: number, most: number = LIMITS.rank): ParamSpec<StaticShape> {
  return param.spec(
    `a list of ${least === most ? least : `${least} to ${most}`} positive sizes, of which only the first may be null`,
    (value) =>
      Array.isArray(value) &&
      value.length >= least &&
      value.length <= most &&
      value.every((size, axis) => param.positive.accepts(size) || (size === null && axis === 0)),
  );
}

export function instancesOf<T>(kind: abstract new (...args: never[]) => T, name: string): ParamSpec<readonly T[]> {
  return param.listOf(param.spec(name, (value) => value instanceof kind));
}

/** A seed for one user of a common seed, so that users with different names draw different numbers. It is FNV-1a. */
export function seedFor(name: string, seed: number): number {
  let hash = 0x811c9dc5;
  for (const byte of new TextEncoder().encode(`${seed} ${name}`)) hash = Math.imul(hash ^ byte, 0x01000193);
  return hash >>> 0;
}
