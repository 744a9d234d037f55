import { type Cell, inOrder } from "../arrays/cell.ts";
import { NDArray } from "../arrays/ndarray.ts";
import { BackendError, blame, describeValue, FormatError } from "../base/errors.ts";
import { LIMITS } from "../base/limits.ts";
import type { Origin } from "../base/origin.ts";
import type { Apply } from "../graph/apply.ts";
import { Graph, graphsOf } from "../graph/graph.ts";
import type { Op } from "../graph/op.ts";
import { Program } from "../graph/program.ts";
import type { SharedVariable } from "../graph/shared.ts";
import { postorder } from "../graph/traverse.ts";
import { TensorType, type Type } from "../graph/type.ts";
import { type Constant, isConstant, type Variable } from "../graph/variable.ts";
import { allNodes, expand } from "../passes/expand.ts";
import { checkCost } from "./cost.ts";
import { Kind } from "./generated/tlir.ts";
import type {
  FileRecord,
  GraphRecord,
  NodeRecord,
  OpRecord,
  OriginRecord,
  ParamRecord,
  TypeRecord,
  ValueRecord,
  VariableRecord,
} from "./records.ts";
import { isSavable, standardOp } from "./vocabulary.ts";
import { writeRecords } from "./write.ts";

export interface EncodeOptions {
  /** If false, leaves out the function, file name and line that each node came from. */
  readonly origins?: boolean;
}

/** One of a file's lists, in which each distinct item stands once. */
class Pool<T> {
  readonly items: T[] = [];
  readonly #positions = new Map<unknown, number>();

  add(key: unknown, make: () => T): number {
    const position = this.#positions.get(key) ?? this.items.push(make()) - 1;
    this.#positions.set(key, position);
    return position;
  }
}

/** Values up to this size are pooled by content: a graph is full of equal literals. */
const SMALL_VALUE_BYTES = 16;

/** `file.ts:12` from a full location. Folders, queries and inline sources stay private. */
function shortLocation(location = ""): string | undefined {
  const [, path, line] = /^(?!data:)(.+?):(\d+)(?::\d+)?$/.exec(location) ?? [];
  return path && `${path.replace(/\?.*$/, "").replace(/^.*[\\/]/, "")}:${line}`;
}

class Encoder {
  readonly #options: EncodeOptions;
  readonly #sharedValue: ValueSource;
  readonly #types = new Pool<TypeRecord>();
  readonly #values = new Pool<ValueRecord>();
  readonly #ops = new Pool<OpRecord>();
  readonly #origins = new Pool<OriginRecord>();
  readonly #graphs = new Map<Graph, number>();
  /** The custom op or type that each name stands for. */
  readonly #customOps = new Map<string, Op["def"]>();
  readonly #customTypes = new Map<string, Type>();

  constructor(options: EncodeOptions, sharedValue: ValueSource) {
    this.#sharedValue = sharedValue;
    this.#options = options;
  }

  file(program: Program): FileRecord {
    const within = (nodes: readonly Apply[]): Graph[] => nodes.flatMap(({ op }) => graphsOf(op));
    const graphs = postorder(within(program.nodes), (graph) => within(graph.nodes)).map((graph, position) => {
      this.#graphs.set(graph, position);
      return this.#graph(graph.inputs, graph.nodes, graph.outputs);
    });
    graphs.push(this.#graph(program.inputs, program.nodes, program.results, program));
    const sharedAt = new Map(program.shared.map((variable, position) => [variable, position]));
    return {
      name: program.name,
      types: this.#types.items,
      values: this.#values.items,
      ops: this.#ops.items,
      origins: this.#origins.items,
      graphs,
      updates: program.updates.map(([target]) => sharedAt.get(target) as number),
      outputNames: program.outputs.map((_, i) => program.outputNames[i]),
      metadata: Object.entries(program.metadata).sort(([a], [b]) => (a < b ? -1 : 1)),
    };
  }

  #graph(
    inputs: readonly Variable[],
    nodes: readonly Apply[],
    outputs: readonly Variable[],
    program?: Program,
  ): GraphRecord {
    const { shared = [], defaults = [] } = program ?? {};
    const constants = new Set<Constant>([...nodes.flatMap((node) => node.inputs), ...outputs].filter(isConstant));
    const variables = [...inputs, ...shared, ...constants, ...nodes.flatMap((node) => node.outputs)];
    const positions = new Map(variables.map((variable, position) => [variable, position]));
    const positionOf = (variable: Variable): number => positions.get(variable) as number;
    return {
      inputs: inputs.map((input, i) => this.#variable(input, defaults[i])),
      shared: shared.map((variable) => this.#variable(variable, this.#sharedValue(variable), variable)),
      constants: [...constants].map((constant) => this.#variable(constant, constant.value)),
      nodes: nodes.map((node) => this.#node(node, positionOf)),
      outputs: outputs.map(positionOf),
    };
  }

  #node({ op, inputs, outputs, origin }: Apply, positionOf: (variable: Variable) => number): NodeRecord {
    try {
      return {
        op: this.#ops.add(op.key, () => this.#op(op)),
        inputs: inputs.map(positionOf),
        outputs: outputs.map((output) => this.#variable(output)),
        origin: origin && this.#options.origins !== false ? this.#origin(origin) : undefined,
      };
    } catch (error) {
      throw blame(error, origin);
    }
  }

  #origin({ name, location: full }: Origin): number {
    const location = shortLocation(full);
    return this.#origins.add(`${name}\n${location}`, () => ({ name, location }));
  }

  #variable({ type, name }: Variable, value?: unknown, owner?: SharedVariable): VariableRecord {
    return { type: this.#type(type), name, value: value === undefined ? undefined : this.#value(type, value, owner) };
  }

  #type(type: Type): number {
    const name = String(type);
    if (type instanceof TensorType)
      return this.#types.add(name, () => ({ name: type.dtype, custom: false, shape: type.shape }));
    if (this.#customTypes.get(name)?.equals(type) === false)
      throw new FormatError(`two different types are both named ${name}`);
    this.#customTypes.set(name, type);
    return this.#types.add(`custom ${name}`, () => ({ name, custom: true, shape: [] }));
  }

  /** The value of a shared variable, its `owner`, is never pooled with another. */
  #value(declared: Type | undefined, value: unknown, owner?: SharedVariable): number {
    let record: ValueRecord;
    if (declared === undefined || declared instanceof TensorType) {
      const { dtype, shape, data } = declared ? declared.filter(value) : (value as NDArray);
      const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
      record = { type: this.#type(new TensorType(dtype, shape)), data: bytes };
    } else {
      const data = declared.decode && declared.encode?.(value);
      if (!(data instanceof Uint8Array)) {
        throw new FormatError(
          `to save a value of ${declared}, the type needs decode, and an encode that gives a Uint8Array`,
        );
      }
      record = { type: this.#type(declared), data };
    }
    const content = record.data.length <= SMALL_VALUE_BYTES && `${record.type}:${record.data}`;
    return this.#values.add(owner ?? (content || (value instanceof NDArray ? value : record)), () => record);
  }

  #op({ def, name, params }: Op): OpRecord {
    const custom = standardOp(name) !== def;
    if (custom && (this.#customOps.get(name) ?? def) !== def)
      throw new FormatError(`two different ops are both named ${name}`);
    if (custom) this.#customOps.set(name, def);
    const given = Object.keys(def.params).filter((key) => params[key] !== undefined);
    return {
      name,
      custom,
      params: given.map((key) => ({ ...this.#param(params[key], 1, `${key} of ${name}`), name: key })),
    };
  }

  #param(value: unknown, depth: number, what: string): ParamRecord {
    if (depth > LIMITS.paramDepth)
      throw new FormatError(`the parameter ${what} nests more than ${LIMITS.paramDepth} deep`);
    const inner = (item: unknown): ParamRecord => this.#param(item, depth + 1, what);
    if (value === null) return { kind: Kind.Null };
    if (typeof value === "boolean") return { kind: Kind.Boolean, number: Number(value) };
    if (typeof value === "number") return { kind: Kind.Number, number: value };
    if (typeof value === "bigint") return { kind: Kind.BigInt, text: String(value) };
    if (typeof value === "string") return { kind: Kind.Text, text: value };
    if (Array.isArray(value)) return { kind: Kind.List, items: Array.from(value, inner) };
    if (value instanceof NDArray) return { kind: Kind.Array, number: this.#value(undefined, value) };
    if (value instanceof Graph && depth === 1) return { kind: Kind.Graph, number: this.#graphs.get(value) };
    if (typeof value === "object" && Object.getPrototypeOf(value) === Object.prototype) {
      const entries = Object.entries(value).filter(([, item]) => item !== undefined);
      return { kind: Kind.Record, items: entries.map(([name, item]) => ({ ...inner(item), name })) };
    }
    throw new FormatError(`the parameter ${what} holds ${describeValue(value)}, which cannot be saved`);
  }
}

type ValueSource = (variable: SharedVariable) => NDArray;

function presentValue(variable: SharedVariable): NDArray {
  const value = variable.cell.pendingCalls ? undefined : variable.cell.fetch();
  if (value !== undefined && !(value instanceof Promise)) return value;
  value?.catch(() => {});
  throw new BackendError(`${variable} is with an asynchronous backend; use saveAsync or encodeProgramAsync`);
}

function encode(program: Program, options: EncodeOptions, sharedValue: ValueSource): Uint8Array<ArrayBuffer> {
  const keep = ({ op }: Apply): boolean => isSavable(op.def);
  const lasting = allNodes(program.nodes).every(keep) ? program : program.withResults(expand(program.results, keep));
  const file = new Encoder(options, sharedValue).file(lasting);
  checkCost(file);
  return writeRecords(file);
}

function checked(program: Program): Program {
  if (program instanceof Program) return program;
  throw new FormatError(`expected a Program, got ${describeValue(program)}`);
}

/** The bytes of a `.tlir` file that holds the program and the present values of its shared variables. */
export function encodeProgram(program: Program, options: EncodeOptions = {}): Uint8Array<ArrayBuffer> {
  return encode(checked(program), options, presentValue);
}

/** As `encodeProgram`, with the shared values as the asynchronous calls made so far leave them. */
export async function encodeProgramAsync(
  program: Program,
  options: EncodeOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  const cells = checked(program).shared.map(({ cell }) => cell);
  return inOrder(cells, async () => {
    const values = new Map<Cell, NDArray>();
    for (const cell of cells) values.set(cell, await cell.fetch());
    return encode(program, options, ({ cell }) => values.get(cell) as NDArray);
  });
}
