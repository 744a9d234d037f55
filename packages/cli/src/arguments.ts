import { existsSync } from "node:fs";
import { readNpy, readNpz } from "@tensorloom/frontend";
import { canCastSafely, type NDArray, type Program, type TensorType, toNDArray } from "@tensorloom/ir/internal";
import { type CsvOptions, readTable } from "./data/csv.ts";
import { decodeText } from "./data/encoding.ts";
import { entriesOf, jsonArray, parseJson } from "./data/json.ts";
import { tableArray } from "./data/table.ts";
import { UsageError, within } from "./errors.ts";
import { extensionOf, readBytes } from "./files.ts";
import { inputNames } from "./model.ts";

export interface InputOptions extends CsvOptions {
  readonly cast?: boolean;
}

/** Data that becomes an array once it is known which input it is for. */
type Data = (type: TensorType) => NDArray;

/** What a file or a literal holds: one array, arrays by name, or a table that can be taken either way. */
interface Contents {
  readonly whole?: Data;
  readonly entries?: ReadonlyMap<string, Data>;
}

const LITERAL = /^\s*(?:[[{]|(?:[-+]?[\d.]+(?:e[-+]?\d+)?|true|false|NaN|-?Infinity)\s*$)/i;

function stored(array: NDArray, { cast }: InputOptions): Data {
  return ({ dtype }) => {
    if (array.dtype === dtype) return array;
    if (cast || canCastSafely(array.dtype, dtype)) return toNDArray(array, { dtype });
    throw new Error(`expected ${dtype}, got ${array.dtype}; pass --cast to convert it`);
  };
}

function named<T>(entries: readonly [string, T][], toData: (value: T) => Data, part: string | undefined): Contents {
  const all = new Map(entries.map(([name, value]) => [name, toData(value)]));
  if (part === undefined) return { entries: all, whole: all.size === 1 ? [...all.values()][0] : undefined };
  if (!all.has(part)) throw new Error(`it has no entry "${part}", only ${[...all.keys()].join(", ")}`);
  return { whole: all.get(part) };
}

function single(whole: Data, part: string | undefined): Contents {
  if (part !== undefined) throw new Error(`it is one array, with no entry "${part}"`);
  return { whole };
}

function jsonContents(text: string, part?: string): Contents {
  const value = parseJson(text);
  const toData =
    (item: unknown): Data =>
    (type) =>
      jsonArray(item, type);
  const entries = entriesOf(value);
  return entries ? named(entries, toData, part) : single(toData(value), part);
}

function csvContents(bytes: Uint8Array, part: string | undefined, options: InputOptions): Contents {
  const table = readTable(decodeText(bytes), options);
  const columns =
    (chosen?: readonly string[]): Data =>
    (type) =>
      tableArray(table, chosen, type, options);
  if (part !== undefined) return { whole: columns(table.header?.includes(part) ? [part] : part.split(",")) };
  return { whole: columns(), entries: table.header && new Map(table.header.map((name) => [name, columns([name])])) };
}

type Reader = (bytes: Uint8Array, part: string | undefined, options: InputOptions) => Contents;

const READERS: Readonly<Record<string, Reader>> = {
  ".npy": (bytes, part, options) => single(stored(readNpy(bytes), options), part),
  ".npz": (bytes, part, options) => named(Object.entries(readNpz(bytes)), (array) => stored(array, options), part),
  ".json": (bytes, part) => jsonContents(decodeText(bytes), part),
  ".csv": csvContents,
  ".tsv": csvContents,
  ".txt": csvContents,
};

/** One argument of the command line: `[name=]source`. */
interface Given {
  readonly name?: string;
  readonly source: string;
  /** The file that it reads, unless it is a literal. */
  readonly path?: string;
  readonly contents: Contents;
}

function readGiven(text: string, names: readonly string[], options: InputOptions): Given {
  const name = names
    .filter((each) => text.startsWith(`${each}=`))
    .sort()
    .at(-1);
  const source = name === undefined ? text : text.slice(name.length + 1);
  const isFile = existsSync(source);
  if (!isFile && LITERAL.test(source)) return { name, source, contents: within(text, () => jsonContents(source)) };
  const [, path = source, part] = (!isFile && /^(.*?\.\w+)#(.*)$/s.exec(source)) || [];
  if (name === undefined && path.includes("=") && !existsSync(path)) throw noSuchInput(path.split("=")[0], names);
  const reader = READERS[extensionOf(path)];
  if (!reader) throw new UsageError(`"${source}" is neither JSON nor a file in ${Object.keys(READERS).join(", ")}`);
  const bytes = readBytes(path);
  return { name, source, path, contents: within(path, () => reader(bytes, part, options)) };
}

function noSuchInput(name: string, names: readonly string[]): Error {
  return new UsageError(`the model has no input "${name}"; it takes ${names.join(", ") || "none"}`);
}

/** The inputs that an argument names, itself or by its entries, with their data. None if it goes by position. */
function claimsOf({ name, source, path, contents }: Given, names: readonly string[]): [string, Data][] {
  const { whole, entries = new Map<string, Data>() } = contents;
  if (name !== undefined) {
    const data = entries.get(name) ?? whole;
    if (data) return [[name, data]];
    throw new Error(`${source} holds ${[...entries.keys()].join(", ") || "nothing"}; choose with ${path}#name`);
  }
  const claims = [...entries].filter(([key]) => names.includes(key));
  const stranger = [...entries.keys()].find((key) => !names.includes(key));
  if (stranger === undefined || (whole && !claims.length)) return claims;
  // A misspelt name would leave its input at the default, unnoticed.
  throw new Error(`${source}: ${noSuchInput(stranger, names).message}. Choose what to read with input=file#name`);
}

/** The arguments of a call, from those of the command line, and the files that they were read from. */
export function readArguments(
  program: Program,
  texts: readonly string[],
  options: InputOptions,
): { args: (NDArray | undefined)[]; paths: string[] } {
  const names = inputNames(program);
  const all = texts.map((text) => readGiven(text, names, options));
  const bound = new Map<string, { source: string; data: Data }>();
  const byPosition: Given[] = [];
  for (const given of all) {
    const claims = claimsOf(given, names);
    if (!claims.length) byPosition.push(given);
    for (const [name, data] of claims) {
      if (bound.has(name)) throw new UsageError(`the input "${name}" is given twice`);
      bound.set(name, { source: given.source, data });
    }
  }
  for (const { source, contents } of byPosition) {
    const name = names.find((each) => !bound.has(each));
    if (!contents.whole) throw new Error(`${source} holds nothing`);
    if (name === undefined) throw new UsageError(`${source} is one input too many; the model takes ${names.length}`);
    bound.set(name, { source, data: contents.whole });
  }
  const args = program.inputs.map(({ type }, i) => {
    const { source, data } = bound.get(names[i]) ?? {};
    if (data) return within(`${source}, as input "${names[i]}"`, () => type.filter(data(type)));
    if (program.defaults[i]) return undefined;
    throw new UsageError(`the input "${names[i]}" (${type}) needs a value, such as ${names[i]}=data.npy`);
  });
  return { args, paths: all.flatMap(({ path }) => path ?? []) };
}
