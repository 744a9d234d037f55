import { create } from "@bufbuild/protobuf";
import { type DType, literal, NDArray, type TensorloomError } from "@tensorloom/ir/internal";
import { type GraphProto, GraphProtoSchema, type NodeProto, NodeProtoSchema, type ValueInfoProto } from "onnx-buf";
import { type Attribute, attributeProto, type Dimension, tensorProto, valueInfo } from "./protos.ts";
import { Value } from "./value.ts";

export type Attributes = Readonly<Record<string, Attribute>>;

/** An input or output of a graph. */
export type Port = readonly [value: Value, shape: readonly Dimension[]];

/** Makes the error for a failed requirement from the integers that the model reported with it. */
export type Failure = (details: readonly bigint[]) => TensorloomError;

export interface WriterOptions {
  readonly opset: number;
  /**
   * The model is for the backend: it is static, needs none of the user's names, and describes a failed requirement
   * in an extra output instead of making the runtime fail.
   */
  readonly isInternal: boolean;
}

/** Constants up to this many elements are written once for each distinct value. */
const SHARED_CONSTANT_SIZE = 16;

/** Collects the nodes of one model, and keeps its names distinct. */
export class Writer {
  readonly opset: number;
  readonly isInternal: boolean;
  /** A fault's code is its position here, plus 1. */
  readonly failures: Failure[] = [];
  /** The first fault so far in the graph being written, if it can have one. */
  fault: Value | undefined;
  /** Constants go at the start of the main graph, where every nested graph sees them. */
  readonly constants: NodeProto[] = [];
  #nodes: NodeProto[] = [];
  readonly #known = new Map<string | NDArray, Value>();
  readonly #nameUses = new Map<string, number>();

  constructor({ opset, isInternal }: WriterOptions) {
    this.opset = opset;
    this.isInternal = isInternal;
  }

  /** `wanted`, with a number added if it is taken. */
  uniqueName(wanted: string): string {
    let name = wanted;
    let uses = this.#nameUses.get(wanted) ?? 0;
    while (this.#nameUses.has(name)) name = `${wanted}_${++uses}`;
    this.#nameUses.set(name, 0).set(wanted, uses);
    return name;
  }

  /** A new name for a value that is yet to be defined. */
  declare(name: string, dtype: DType, constant?: NDArray): Value {
    return new Value(this, this.uniqueName(this.isInternal ? "v" : name), dtype, constant);
  }

  /** Adds a node that defines `outputs`. */
  define(opType: string, inputs: readonly Value[], outputs: readonly Value[], attributes: Attributes = {}): NodeProto {
    const node = create(NodeProtoSchema, {
      opType,
      input: inputs.map(({ name }) => name),
      output: outputs.map(({ name }) => name),
      attribute: Object.entries(attributes).map(attributeProto),
    });
    (opType === "Constant" ? this.constants : this.#nodes).push(node);
    return node;
  }

  /** Adds a node with one output. */
  op(opType: string, inputs: readonly Value[], attributes?: Attributes, dtype = inputs[0].dtype): Value {
    const output = this.declare(opType, dtype);
    this.define(opType, inputs, [output], attributes);
    return output;
  }

  constant(array: NDArray, name?: string): Value {
    const text = (cell: number | bigint): string => (Object.is(cell, -0) ? "-0" : String(cell));
    const isShared = array.size <= SHARED_CONSTANT_SIZE && !name;
    const key = isShared ? `${array} ${Array.from<number | bigint, string>(array.data, text)}` : array;
    let value = this.#known.get(key);
    if (!value) {
      value = this.declare(name || "Constant", array.dtype, array);
      this.define("Constant", [], [value], { value: tensorProto(array) });
      this.#known.set(key, value);
    }
    return value;
  }

  scalar(value: number | bigint | boolean, dtype: DType): Value {
    return this.constant(literal(value, dtype).value);
  }

  /** An int64 vector. */
  ints(values: readonly (number | bigint)[]): Value {
    return this.constant(new NDArray("int64", [values.length], BigInt64Array.from(values, BigInt)));
  }

  /** The graph of the nodes that `build` adds. It must define each output that it returns. */
  graph(name: string, inputs: readonly Port[], build: () => readonly Port[]): GraphProto {
    const outerNodes = this.#nodes;
    const outerFault = this.fault;
    const node: NodeProto[] = [];
    [this.#nodes, this.fault] = [node, undefined];
    const outputs = build();
    [this.#nodes, this.fault] = [outerNodes, outerFault];
    const info = ([value, shape]: Port): ValueInfoProto => valueInfo(value.name, value.dtype, shape);
    return create(GraphProtoSchema, { name, node, input: inputs.map(info), output: outputs.map(info) });
  }
}
