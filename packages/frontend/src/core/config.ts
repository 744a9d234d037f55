import {
  type Backend,
  describeValue,
  type FloatDType,
  formatTable,
  type ParamSpec,
  param,
  TensorloomError,
  ValueError,
} from "@tensorloom/ir/internal";
import { outsideSettings } from "#environment";
import type { Mode, ModeName } from "../compile/mode.ts";
import { isRecord, suggest } from "./options.ts";
import { parseSettings } from "./settings-text.ts";

export interface Settings {
  /** The dtype of new variables and of plain numbers. */
  floatX: FloatDType;
  /** The backend of a function that is given none. "auto" is wasm where that is loaded and pays, and else js. */
  backend: "auto" | "js" | "wasm" | Backend<false>;
  /** The mode of a function that is given none. */
  mode: ModeName | Mode;
  /** Names, phases or tags of rewrite rules that every mode runs as well. */
  includeRules: readonly string[];
  /** Names, phases or tags of rewrite rules that no mode runs. */
  excludeRules: readonly string[];
  /** Profiles every function. In Node.js the summaries are printed when the process ends. */
  profile: boolean;
  /** Whether test values are computed as graphs are built, and what happens when an input has none. */
  testValues: "off" | "ignore" | "warn" | "raise";
}

export interface Config extends Settings {
  /** Runs `task` under other settings, which end when it returns, throws, or its promise settles. */
  override<T>(settings: Partial<Settings>, task: () => T): T;
  /** A table of the settings, and where each came from. */
  toString(): string;
}

interface Setting {
  readonly initial: unknown;
  readonly spec: ParamSpec<unknown>;
  /** The words that it may be, to suggest one. */
  readonly words?: readonly string[];
  fromText(text: string): unknown;
}

export const MODE_NAMES = ["fast_run", "fast_compile", "debug", "nan_guard"] as const;

function choice(words: readonly string[], alsoAccepts = (_value: unknown): boolean => false): Setting {
  const { expected, accepts } = param.oneOf(...words);
  const spec = param.spec(expected, (value) => accepts(value) || alsoAccepts(value));
  return { initial: words[0], spec, words, fromText: (text) => text.toLowerCase() };
}

const BACKEND_NAMES = choice(["auto", "js", "wasm"]);

/** An asynchronous one would turn the results of code that never asked for it into promises. */
const backend: Setting = {
  ...BACKEND_NAMES,
  spec: param.spec(
    '"auto", "js", "wasm" or a synchronous backend, such as wasm()',
    (value) => BACKEND_NAMES.spec.accepts(value) || (value as Backend | undefined)?.capabilities?.async === false,
  ),
};

const wordList: Setting = {
  initial: Object.freeze([]),
  spec: param.listOf(param.text),
  fromText: (text) => text.match(/[^\s,:"'[\]]+/g) ?? [],
};

const SETTINGS: Readonly<Record<keyof Settings, Setting>> = {
  floatX: choice(["float64", "float32"]),
  // Mode depends on this module, so it is known here by its shape.
  mode: choice(MODE_NAMES, (value) => isRecord((value as Mode | undefined)?.settings)),
  includeRules: wordList,
  excludeRules: wordList,
  profile: {
    initial: false,
    spec: param.boolean,
    fromText: (text) => (/^(?:true|yes|on|1)$/i.test(text) ? true : /^(?:false|no|off|0)$/i.test(text) ? false : text),
  },
  testValues: choice(["off", "ignore", "warn", "raise"]),
  backend,
};

type Key = keyof Settings;
type Layer = Map<Key, { readonly value: unknown; readonly source: string }>;

const KEYS = Object.keys(SETTINGS) as Key[];

function settingNamed(key: string): Setting {
  if (Object.hasOwn(SETTINGS, key)) return SETTINGS[key as Key];
  throw new ValueError(`unknown setting ${describeValue(key)}; ${suggest(key, KEYS)}`);
}

function put(layer: Layer, key: string, value: unknown, source: string): void {
  const { spec, words } = settingNamed(key);
  if (!spec.accepts(value)) {
    const hint = words && typeof value === "string" ? suggest(value, words) : "";
    throw new ValueError(
      `${key} must be ${spec.expected}, got ${describeValue(value)}${hint.endsWith("?") ? `; ${hint}` : ""}`,
    );
  }
  layer.set(key as Key, { value: Array.isArray(value) ? Object.freeze([...value]) : value, source });
}

function readOutside(): Layer {
  const layer: Layer = new Map(KEYS.map((key) => [key, { value: SETTINGS[key].initial, source: "default" }]));
  for (const { key, value, where } of outsideSettings().flatMap(parseSettings)) {
    try {
      put(layer, key, typeof value === "string" ? settingNamed(key).fromText(value) : value, where);
    } catch (error) {
      throw error instanceof TensorloomError ? new ValueError(`${where}: ${error.message}`) : error;
    }
  }
  return layer;
}

/** What was set: the lasting settings, then each override in force. */
class Layers {
  #stack: Layer[] | undefined;

  /** Flags and files are read on first use, so that importing never fails. */
  get stack(): Layer[] {
    this.#stack ??= [readOutside()];
    return this.#stack;
  }

  /** The layer that decides a setting. */
  of(key: Key): Layer {
    const { stack } = this;
    let top = stack.length - 1;
    while (!stack[top].has(key)) top--;
    return stack[top];
  }

  override<T>(settings: Partial<Settings>, task: () => T): T {
    if (!isRecord(settings) || typeof task !== "function")
      throw new ValueError("override takes settings, then a function");
    const layer: Layer = new Map();
    for (const [key, value] of Object.entries(settings)) if (value !== undefined) put(layer, key, value, "override");
    this.stack.push(layer);
    const end = (): void => void this.stack.splice(this.stack.indexOf(layer), 1);
    let result: T | undefined;
    try {
      result = task();
      return result instanceof Promise ? (result.finally(end) as T) : result;
    } finally {
      if (!(result instanceof Promise)) end();
    }
  }

  toString(): string {
    const rows = KEYS.map((key) => {
      const { value, source } = this.of(key).get(key) ?? {};
      return [key, String((value as Partial<Backend>).name ?? value), String(source)];
    });
    return formatTable(["setting", "value", "from"], rows);
  }
}

/**
 * Settings that start from the defaults, the files and the flags.
 * @__NO_SIDE_EFFECTS__
 */
export function createConfig(): Config {
  const layers = new Layers();
  // Only a key that the object lacks reaches its prototype, so known ones cost no more than a getter.
  const catchTypos = new Proxy(Object.prototype, {
    set: (_, key) => Boolean(settingNamed(String(key))),
    get(base, key, receiver) {
      if (typeof key === "string" && !(key in base) && suggest(key, KEYS).endsWith("?")) settingNamed(key);
      return Reflect.get(base, key, receiver);
    },
  });
  const accessors = KEYS.map((key): [Key, PropertyDescriptor] => [
    key,
    {
      enumerable: true,
      get: () => layers.of(key).get(key)?.value,
      set: (value) => put(layers.of(key), key, value, "assignment"),
    },
  ]);
  const describe = { value: (): string => String(layers) };
  return Object.create(catchTypos, {
    ...Object.fromEntries(accessors),
    override: { value: layers.override.bind(layers) },
    toString: describe,
    [Symbol.for("nodejs.util.inspect.custom")]: describe,
  });
}

/** Settings for everything built from now on. An assignment beats `TENSORLOOM_FLAGS`, which beats `.tensorloomrc`. */
export const config: Config = createConfig();
