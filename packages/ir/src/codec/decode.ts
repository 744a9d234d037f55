import { Cell } from "../arrays/cell.ts";
import { checkDType, DTYPE_INFO } from "../arrays/dtype.ts";
import { elementCount, NDArray, type Shape } from "../arrays/ndarray.ts";
import { describeValue, FormatError, ValueError } from "../base/errors.ts";
import { Origin, withOrigin } from "../base/origin.ts";
import { Apply } from "../graph/apply.ts";
import { Graph } from "../graph/graph.ts";
import { Op, type OpDef } from "../graph/op.ts";
import { Program, type Update } from "../graph/program.ts";
import { SharedVariable } from "../graph/shared.ts";
import { TensorType, Type } from "../graph/type.ts";
import { Constant, Variable } from "../graph/variable.ts";
import { narrow } from "../prim/sizes.ts";
import { checkCost } from "./cost.ts";
import { Kind } from "./generated/tlir.ts";
import { readRecords } from "./read.ts";
import {
  type FileRecord,
  type GraphRecord,
  malformed,
  type NodeRecord,
  type ParamRecord,
  pick,
  type ValueRecord,
  type VariableRecord,
} from "./records.ts";
import { isSavable, standardOp } from "./vocabulary.ts";

export interface DecodeOptions {
  /** The custom ops that the file may use, matched by name. */
  readonly ops?: readonly (OpDef<never> | { readonly def: OpDef<never> })[];
  /** The custom types that the file may use, matched by their `toString()`. */
  readonly types?: readonly Type[];
}

const listed = (names: readonly string[]): string => [...new Set(names)].slice(0, 20).map(describeValue).join(", ");

/** What the user supplied for each custom op or type of a file. All that are missing are named at once. */
function supplied<T>(
  needed: readonly { name: string; custom: boolean }[],
  offered: [string, T][],
  what: string,
): Map<string, T> {
  const found = new Map(offered);
  const clash = offered.find(([name, item]) => found.get(name) !== item);
  if (clash) throw new ValueError(`two of the given ${what}s are named ${describeValue(clash[0])}`);
  const missing = needed.filter(({ name, custom }) => custom && !found.has(name)).map(({ name }) => name);
  if (missing.length)
    throw new FormatError(`the file needs the custom ${what} ${listed(missing)}; pass it in { ${what}s }`);
  return found;
}

function resolveOps({ ops }: FileRecord, offered: NonNullable<DecodeOptions["ops"]>): OpDef[] {
  const defs = offered.map((item) => {
    const def = (item && "def" in Object(item) ? (item as { def: unknown }).def : item) as OpDef | undefined;
    if (typeof def?.types !== "function") throw new ValueError(`ops must list custom ops, got ${describeValue(item)}`);
    return [def.name, def] as [string, OpDef];
  });
  const unknown = ops.filter(({ name, custom }) => !custom && !standardOp(name)).map(({ name }) => name);
  if (unknown.length)
    throw new FormatError(`the file uses the unknown op ${listed(unknown)}; it may need a newer Tensorloom`);
  const custom = supplied(ops, defs, "op");
  return ops.map((op) => (op.custom ? custom.get(op.name) : standardOp(op.name)) as OpDef);
}

function resolveTypes({ types }: FileRecord, offered: readonly Type[]): TensorType[] {
  const misfit = offered.findIndex((type) => !(type instanceof Type));
  if (misfit >= 0) throw new ValueError(`types must list instances of Type, got ${describeValue(offered[misfit])}`);
  const custom = supplied(
    types,
    offered.map((type): [string, Type] => [String(type), type]),
    "type",
  );
  return asMalformed(() =>
    types.map((type) =>
      type.custom ? (custom.get(type.name) as TensorType) : new TensorType(checkDType(type.name), type.shape),
    ),
  );
}

/** Whatever the graph's own checks find is the file's fault. */
function asMalformed<T>(build: () => T): T {
  try {
    return build();
  } catch (cause) {
    throw cause instanceof FormatError ? cause : malformed((cause as Error)?.message ?? String(cause), { cause });
  }
}

function tensorFrom(type: TensorType, data: Uint8Array): NDArray {
  const { dtype, shape } = type;
  if (!type.isStatic || elementCount(shape as Shape) * DTYPE_INFO[dtype].bytes !== data.length) {
    throw malformed(`a value of ${type} has ${data.length} bytes`);
  }
  if (dtype === "bool" && data.some((byte) => byte > 1)) throw malformed("a boolean is neither 0 nor 1");
  const value = NDArray.zeros(dtype, shape as Shape);
  new Uint8Array(value.data.buffer).set(data);
  return value;
}

/** Builds the graph anew, so that every node passes the checks that a user's would. */
class Decoder {
  readonly #file: FileRecord;
  readonly #defs: readonly OpDef[];
  readonly #types: readonly TensorType[];
  readonly #origins: readonly Origin[];
  readonly #graphs: Graph[] = [];
  readonly #ops = new Map<number, Op>();
  readonly #values = new Map<ValueRecord, { value: NDArray; exclusive: boolean }>();

  constructor(file: FileRecord, { ops = [], types = [] }: DecodeOptions) {
    this.#file = file;
    this.#defs = resolveOps(file, ops);
    this.#types = resolveTypes(file, types);
    this.#origins = file.origins.map(({ name, location }) => new Origin(name, location));
  }

  program(): Program {
    const { name, graphs, outputNames, metadata } = this.#file;
    const main = graphs.at(-1);
    if (!main) throw malformed("it holds no graph");
    for (const nested of graphs.slice(0, -1)) {
      if (nested.shared.length) throw malformed("a nested graph has shared variables");
      const { inputs, results } = this.#graph(nested);
      this.#graphs.push(new Graph(inputs, results));
    }
    const { inputs, shared, results } = this.#graph(main);
    const count = outputNames.length;
    if (count + this.#file.updates.length !== results.length) throw malformed("the outputs and updates do not add up");
    return new Program({
      name,
      inputs,
      outputs: results.slice(0, count),
      updates: this.#file.updates.map((at, i): Update => [pick(shared, at, "shared variable"), results[count + i]]),
      defaults: main.inputs.map((input) => (input.value === undefined ? undefined : this.#valueOf(input))),
      outputNames,
      metadata: Object.fromEntries(metadata),
    });
  }

  #graph(graph: GraphRecord): { inputs: Variable[]; shared: SharedVariable[]; results: Variable[] } {
    const inputs = graph.inputs.map((input) => new Variable(this.#typeOf(input), input.name));
    const shared = graph.shared.map(
      (v) => new SharedVariable(this.#typeOf(v), new Cell(this.#valueOf(v, true)), v.name),
    );
    const constants = graph.constants.map((v) => new Constant(this.#typeOf(v), this.#valueOf(v), v.name));
    const variables = [...inputs, ...shared, ...constants];
    for (const node of graph.nodes) this.#node(node, variables);
    return { inputs, shared, results: graph.outputs.map((at) => pick(variables, at, "variable")) };
  }

  /** Adds the node's outputs to `variables`. */
  #node(record: NodeRecord, variables: Variable[]): void {
    const op = this.#op(record.op);
    const inputs = record.inputs.map((at) => pick(variables, at, "variable"));
    const origin = record.origin === undefined ? undefined : pick(this.#origins, record.origin, "origin");
    const { outputs } = new Apply(op, inputs, origin);
    if (outputs.length !== record.outputs.length) {
      throw malformed(`${op.name} has ${outputs.length} outputs, but was saved with ${record.outputs.length}`);
    }
    for (const [i, output] of outputs.entries()) {
      // Another release may infer more or fewer sizes than the one that wrote the file.
      const saved = this.#typeOf(record.outputs[i]);
      if (!saved.isSuper(output.type) && !(saved instanceof TensorType && saved.intersect(output.type))) {
        throw malformed(`${op.name} gives ${output.type}, but was saved as giving ${saved}`);
      }
      output.name = record.outputs[i].name;
      variables.push(narrow(output, saved));
    }
  }

  #typeOf({ type }: VariableRecord | ValueRecord): TensorType {
    return pick(this.#types, type, "type");
  }

  #valueOf(variable: VariableRecord, exclusive = false): NDArray {
    const type = this.#typeOf(variable);
    const record = pick(this.#file.values, variable.value, "value");
    if (!type.isSuper(this.#typeOf(record))) throw malformed(`a ${type} variable holds ${this.#typeOf(record)}`);
    return this.#value(record, exclusive);
  }

  /** Each value is made once, so a file never takes much more memory than its own size. */
  #value(record: ValueRecord, exclusive: boolean): NDArray {
    const made = this.#values.get(record);
    if (made && (exclusive || made.exclusive)) throw malformed("a shared variable's value is used twice");
    if (made) return made.value;
    const type: Type = this.#typeOf(record);
    if (!(type instanceof TensorType) && !type.decode) throw new FormatError(`the type ${type} has no decode method`);
    const value =
      type instanceof TensorType ? tensorFrom(type, record.data) : type.filter(type.decode?.(record.data.slice()));
    this.#values.set(record, { value: value as NDArray, exclusive });
    return value as NDArray;
  }

  #op(position: number): Op {
    const known = this.#ops.get(position);
    if (known) return known;
    const def = pick(this.#defs, position, "op");
    if (!isSavable(def)) throw malformed(`${def.name} is never saved`);
    const params = this.#record(this.#file.ops[position].params);
    const unknown = Object.keys(params).filter((name) => !Object.hasOwn(def.params, name));
    if (unknown.length) {
      throw new FormatError(
        `the file gives ${def.name} the unknown parameter ${listed(unknown)}; it may need a newer release`,
      );
    }
    const op = new Op(def, params);
    this.#ops.set(position, op);
    return op;
  }

  #record(items: readonly ParamRecord[]): Record<string, unknown> {
    const record = Object.fromEntries(items.map((item) => [item.name, this.#param(item)]));
    if (items.some(({ name }) => name === undefined) || Object.keys(record).length < items.length) {
      throw malformed("a parameter's name is missing or repeated");
    }
    return record;
  }

  #param({ kind, number, text, items = [] }: ParamRecord): unknown {
    if (kind === Kind.Null) return null;
    if (kind === Kind.Boolean && (number === 0 || number === 1)) return number === 1;
    if (kind === Kind.Number && number !== undefined) return number;
    if (kind === Kind.BigInt && /^-?\d{1,400}$/.test(text ?? "")) return BigInt(text as string);
    if (kind === Kind.Text && text !== undefined) return text;
    if (kind === Kind.List) return items.map((item) => this.#param(item));
    if (kind === Kind.Record) return this.#record(items);
    if (kind === Kind.Graph) return pick(this.#graphs, number, "graph");
    if (kind === Kind.Array) return this.#value(pick(this.#file.values, number, "value"), false);
    throw malformed(`a parameter of kind ${Kind[kind] ?? kind} cannot be read`);
  }
}

/** The program in a `.tlir` file, with new shared variables. The file is only data: nothing in it is run. */
export function decodeProgram(bytes: ArrayBufferView | ArrayBufferLike, options: DecodeOptions = {}): Program {
  const file = readRecords(bytes);
  checkCost(file);
  const decoder = new Decoder(file, options);
  return withOrigin(undefined, () => asMalformed(() => decoder.program()));
}
