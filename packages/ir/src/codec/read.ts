import { LIMITS } from "../base/limits.ts";
import { unseal } from "./envelope.ts";
import type * as wire from "./generated/tlir.ts";
import {
  type FileRecord,
  type GraphRecord,
  malformed,
  type NodeRecord,
  type OpRecord,
  type ParamRecord,
  type TypeRecord,
  type VariableRecord,
} from "./records.ts";

/** Reads the vector `field` of a table. It grows item by item, so a false length allocates nothing. */
function list<K extends string, T extends Record<K, (i: number) => unknown> & Record<`${K}Length`, () => number>, R>(
  table: T,
  field: K,
  read: (item: NonNullable<ReturnType<T[K]>>) => R,
): R[] {
  const items: R[] = [];
  const length = (table as Record<string, () => number>)[`${field}Length`]();
  for (let i = 0; i < length; i++) items.push(read(table[field](i) as NonNullable<ReturnType<T[K]>>));
  return items;
}

function required(text: string | null, what: string): string {
  if (text === null) throw malformed(`${what} is missing`);
  return text;
}

const optional = <T>(value: T | null): T | undefined => value ?? undefined;

function readType(type: wire.Type): TypeRecord {
  const shape = list(type, "shape", (size) => (size === -1n ? null : Number(size)));
  return { name: required(type.name(), "a type's name"), custom: type.custom(), shape };
}

function readParam(param: wire.Param, depth: number): ParamRecord {
  if (depth > LIMITS.paramDepth) throw malformed(`parameters nest more than ${LIMITS.paramDepth} deep`);
  return {
    kind: param.kind(),
    name: optional(param.name()),
    number: optional(param.number()),
    text: optional(param.text()),
    items: list(param, "items", (item) => readParam(item, depth + 1)),
  };
}

function readOp(op: wire.Op): OpRecord {
  const params = list(op, "params", (param) => readParam(param, 1));
  return { name: required(op.name(), "an op's name"), custom: op.custom(), params };
}

function readVariable(variable: wire.Variable): VariableRecord {
  return { type: variable.type(), name: optional(variable.name()), value: optional(variable.value()) };
}

function readNode(node: wire.Node): NodeRecord {
  return {
    op: node.op(),
    inputs: list(node, "inputs", Number),
    outputs: list(node, "outputs", readVariable),
    origin: optional(node.origin()),
  };
}

function readGraph(graph: wire.Graph): GraphRecord {
  return {
    inputs: list(graph, "inputs", readVariable),
    shared: list(graph, "shared", readVariable),
    constants: list(graph, "constants", readVariable),
    nodes: list(graph, "nodes", readNode),
    outputs: list(graph, "outputs", Number),
  };
}

/** The records in a file's bytes. Their data still points into those bytes. */
export function readRecords(bytes: unknown): FileRecord {
  const file = unseal(bytes);
  return {
    name: optional(file.name()),
    types: list(file, "types", readType),
    values: list(file, "values", (value) => ({ type: value.type(), data: value.dataArray() ?? new Uint8Array() })),
    ops: list(file, "ops", readOp),
    origins: list(file, "origins", (origin) => ({
      name: required(origin.name(), "an origin's name"),
      location: optional(origin.location()),
    })),
    graphs: list(file, "graphs", readGraph),
    updates: list(file, "updates", Number),
    outputNames: list(file, "outputNames", (entry) => optional(entry.key())),
    metadata: list(file, "metadata", (entry) => [required(entry.key(), "a key"), required(entry.value(), "a value")]),
  };
}
