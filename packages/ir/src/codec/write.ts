import type { Builder, Offset } from "flatbuffers";
import { newBuilder } from "#builder";
import { FormatError } from "../base/errors.ts";
import { LIMITS } from "../base/limits.ts";
import { FORMAT_VERSION, seal } from "./envelope.ts";
import * as wire from "./generated/tlir.ts";
import type {
  FileRecord,
  GraphRecord,
  NodeRecord,
  ParamRecord,
  TypeRecord,
  ValueRecord,
  VariableRecord,
} from "./records.ts";

/** So that a reader that maps the file can use its arrays where they lie. */
const DATA_ALIGNMENT = 16;
/** Generous, so that the builder seldom has to double a large buffer. */
const BYTES_PER_NODE = 160;

/** Turns records into tables. FlatBuffers are built inside out, so each part is written before what holds it. */
class Writer {
  readonly #b: Builder;

  constructor(builder: Builder) {
    this.#b = builder;
  }

  file(file: FileRecord, version: number): Uint8Array {
    const b = this.#b;
    const entry = (key?: string, value?: string): Offset =>
      wire.Entry.createEntry(b, this.#text(key), this.#text(value));
    const fields = [
      [wire.File.addValues, this.#tables(file.values, (value) => this.#value(value))],
      [wire.File.addGraphs, this.#tables(file.graphs, (graph) => this.#graph(graph))],
      [wire.File.addTypes, this.#tables(file.types, (type) => this.#type(type))],
      [
        wire.File.addOps,
        this.#tables(file.ops, ({ name, custom, params }) =>
          wire.Op.createOp(b, this.#text(name), custom, this.#params(params)),
        ),
      ],
      [
        wire.File.addOrigins,
        this.#tables(file.origins, ({ name, location }) =>
          wire.Origin.createOrigin(b, this.#text(name), this.#text(location)),
        ),
      ],
      [wire.File.addUpdates, this.#positions(file.updates)],
      [wire.File.addOutputNames, this.#tables(file.outputNames, (name) => entry(name))],
      [wire.File.addMetadata, this.#tables(file.metadata, ([key, value]) => entry(key, value))],
      [wire.File.addName, this.#text(file.name)],
    ] as const;
    wire.File.startFile(b);
    for (const [add, offset] of fields) add(b, offset);
    wire.File.addHeader(b, wire.Header.createHeader(b, version, 0, 0));
    wire.File.finishFileBuffer(b, wire.File.endFile(b));
    return b.asUint8Array();
  }

  #text(text: string | undefined): Offset {
    return this.#b.createString(text);
  }

  // An empty vector is left out. Vectors of one element type are all built alike, whichever field they are for.
  #tables<T>(items: readonly T[], write: (item: T) => Offset): Offset {
    return items.length && wire.File.createGraphsVector(this.#b, items.map(write));
  }

  #positions(positions: readonly number[]): Offset {
    return positions.length && wire.File.createUpdatesVector(this.#b, positions as number[]);
  }

  #type({ name, custom, shape }: TypeRecord): Offset {
    const sizes = shape.map((size) => BigInt(size ?? -1));
    return wire.Type.createType(
      this.#b,
      this.#text(name),
      custom,
      sizes.length && wire.Type.createShapeVector(this.#b, sizes),
    );
  }

  #value({ type, data }: ValueRecord): Offset {
    this.#b.prep(DATA_ALIGNMENT, data.length);
    return wire.Value.createValue(this.#b, type, this.#b.createByteVector(data));
  }

  #params(params: readonly ParamRecord[] = []): Offset {
    return this.#tables(params, ({ kind, name, number, text, items }) =>
      wire.Param.createParam(this.#b, kind, this.#text(name), number ?? null, this.#text(text), this.#params(items)),
    );
  }

  #variables(variables: readonly VariableRecord[]): Offset {
    return this.#tables(variables, ({ type, name, value }) =>
      wire.Variable.createVariable(this.#b, type, this.#text(name), value ?? null),
    );
  }

  #node({ op, inputs, outputs, origin }: NodeRecord): Offset {
    return wire.Node.createNode(this.#b, op, this.#positions(inputs), this.#variables(outputs), origin ?? null);
  }

  #graph({ inputs, shared, constants, nodes, outputs }: GraphRecord): Offset {
    return wire.Graph.createGraph(
      this.#b,
      this.#variables(inputs),
      this.#variables(shared),
      this.#variables(constants),
      this.#tables(nodes, (node) => this.#node(node)),
      this.#positions(outputs),
    );
  }
}

/** The bytes of a file that holds these records. */
export function writeRecords(file: FileRecord, version = FORMAT_VERSION): Uint8Array<ArrayBuffer> {
  const data = file.values.reduce((sum, value) => sum + value.data.length + 4 * DATA_ALIGNMENT, 0);
  const capacity = file.graphs.reduce(
    (sum, { nodes }) => sum + nodes.length * BYTES_PER_NODE,
    data + (data >>> 8) + 4096,
  );
  if (capacity > LIMITS.fileBytes) {
    throw new FormatError(`a file holds at most ${LIMITS.fileBytes} bytes, and this program needs about ${capacity}`);
  }
  const bytes = new Writer(newBuilder(capacity)).file(file, version).slice();
  seal(bytes);
  return bytes;
}
