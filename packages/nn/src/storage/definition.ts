import { type Backend, describeValue, FormatError, param, textEncodingOf, ValueError } from "@tensorloom/ir/internal";
import { aBackend, aRecord, isRecord, readSettings } from "../core/settings.ts";
import type { ConnectionMap } from "../graph/connections.ts";
import { Graph } from "../graph/graph.ts";
import type { Node } from "../graph/node.ts";
import { adam, momentum, type Optimizer, sgd } from "../graph/optimizers.ts";
import { Input, type InputSettings, Output } from "../graph/ports.ts";
import * as builtInNodes from "../nodes/index.ts";

const FORMAT_VERSION = 1;
const MAX_BYTES = 2 ** 24;

export type NodeClass = new (settings: never) => Node;

export interface DefinitionOptions<Async extends boolean = false> {
  readonly backend?: Backend<Async>;
  /** Your own classes of node, by their `type`. */
  readonly nodeTypes?: Readonly<Record<string, NodeClass>>;
}

type Entry = Record<string, unknown>;

const snakeCase = (key: string): string => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
const camelCase = (key: string): string => key.replace(/(?<=[a-z\d])_([a-z])/g, (_, letter) => letter.toUpperCase());
const renamed = (entry: object, rename: (key: string) => string): Entry =>
  Object.fromEntries(Object.entries(entry).map(([key, value]) => [rename(key), value]));

/** The graph's structure as JSON text, without the values of its parameters. */
export function toDefinition(graph: Graph<boolean>): string {
  if (!(graph instanceof Graph)) throw new ValueError(`expected a Graph, got ${describeValue(graph)}`);
  const output = ({ name }: Output): Entry => ({ type: "Output", name });
  const definition = {
    type: "Graph",
    format_version: FORMAT_VERSION,
    name: graph.name,
    inputs: graph.inputs.map(({ name, dtype, shape }) => ({
      type: "Input",
      name,
      dtype,
      shape: shape.length ? shape : null,
    })),
    nodes: graph.nodes.map(({ type, settings }) => ({ type, ...renamed(settings, snakeCase) })),
    outputs: graph.outputs.map(output),
    connections: graph.connections,
    loss: graph.loss ? output(graph.loss) : null,
    updates: graph.updates,
    optimizer: renamed(graph.optimizer.settings, snakeCase),
  };
  return `${JSON.stringify(definition, null, 2)}\n`;
}

/** Refuses a version that is not ours to read. */
export function checkVersion(version: unknown, newest: number): void {
  if (!param.positive.accepts(version)) throw new FormatError(`the format version is ${describeValue(version)}`);
  if (version > newest) {
    throw new FormatError(
      `format version ${version} is newer than ${newest}, which this release reads; upgrade @tensorloom/nn`,
    );
  }
}

function decode(source: string | Uint8Array): string {
  if (source.length > MAX_BYTES) throw new FormatError(`a definition has at most ${MAX_BYTES} bytes`);
  if (typeof source === "string") return source.replace(/^\uFEFF/, "");
  const encoding = textEncodingOf(source);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(source);
  } catch (cause) {
    throw new FormatError(`the definition is not ${encoding} text`, { cause });
  }
}

export function parseJson(source: string | Uint8Array): unknown {
  const text = decode(source);
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new FormatError(`not valid JSON: ${(cause as Error).message.replace(/\s+/g, " ")}`, { cause });
  }
}

/** Makes what an entry's `type` names from its other fields. Errors name the fields as the file does. */
function revive<T>(entry: unknown, makers: Readonly<Record<string, (settings: never) => T>>): T {
  const { type, ...fields } = isRecord(entry) ? entry : { type: undefined };
  if (typeof type !== "string" || !Object.hasOwn(makers, type)) {
    const got = isRecord(entry) ? `type ${describeValue(type)}` : describeValue(entry);
    throw new FormatError(`expected an entry of type ${Object.keys(makers).join(", ")}, got ${got}`);
  }
  try {
    return makers[type](renamed(fields, camelCase) as never);
  } catch (error) {
    if (error instanceof ValueError)
      error.message = error.message.replace(/(?<= |setting ")[a-z]+[A-Z]\w*/g, snakeCase);
    throw error;
  }
}

interface GraphEntry {
  readonly formatVersion?: number;
  readonly name: string;
  readonly inputs: readonly unknown[];
  readonly nodes: readonly unknown[];
  readonly outputs: readonly unknown[];
  readonly connections: ConnectionMap;
  readonly loss?: Entry | null;
  readonly updates?: ConnectionMap | null;
  readonly optimizer?: Entry;
}

function reviveGraph<Async extends boolean>(
  entry: GraphEntry,
  { backend, nodeTypes }: DefinitionOptions<Async>,
): Graph<Async> {
  checkVersion(entry.formatVersion ?? FORMAT_VERSION, FORMAT_VERSION);
  const list = param.spec("a list", Array.isArray);
  const read = readSettings("Graph", entry, {
    formatVersion: [param.positive, FORMAT_VERSION],
    name: param.text,
    inputs: list,
    nodes: list,
    outputs: list,
    connections: aRecord,
    loss: [param.nullable(aRecord), null],
    updates: [param.nullable(aRecord), null],
    optimizer: [aRecord, { type: "SGD" }],
  });
  const classes = Object.entries<NodeClass>({ ...builtInNodes, ...nodeTypes });
  const nodeMakers = Object.fromEntries(
    classes.map(([type, Class]) => [type, (settings: never) => new Class(settings)]),
  );
  // What a file means must not depend on `config.floatX`.
  const input = (settings: InputSettings): Input => new Input({ dtype: "float64", ...settings });
  const output = (item: unknown): Output => revive(item, { Output: (settings) => new Output(settings) });
  return new Graph({
    name: read.name,
    inputs: read.inputs.map((item) => revive(item, { Input: input })),
    nodes: read.nodes.map((item) => revive(item, nodeMakers)),
    outputs: read.outputs.map(output),
    connections: read.connections,
    loss: read.loss ? output(read.loss) : undefined,
    updates: read.updates ?? [],
    optimizer: revive<Optimizer>(read.optimizer, { SGD: sgd, Momentum: momentum, Adam: adam }),
    backend,
  });
}

/** The graph that a JSON definition describes, with parameters of zero. Bytes may be UTF-8 or UTF-16. */
export function fromDefinition<Async extends boolean = false>(
  source: string | Uint8Array,
  options: DefinitionOptions<Async> = {},
): Graph<Async> {
  const read = readSettings("fromDefinition", options, { backend: [aBackend, undefined], nodeTypes: [aRecord, {}] });
  if (typeof source !== "string" && !(source instanceof Uint8Array)) {
    throw new ValueError(`a definition is JSON text or its bytes, got ${describeValue(source)}`);
  }
  return revive(parseJson(source), { Graph: (entry) => reviveGraph(entry, read) });
}
