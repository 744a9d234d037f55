import {
  Cell,
  constantOf,
  type Extent,
  elementCount,
  FormatError,
  isConstant,
  isShared,
  LIMITS,
  NDArray,
  Origin,
  type Shape,
  SharedVariable,
  size,
  TensorloomError,
  TensorType,
  type Variable,
  withOrigin,
} from "@tensorloom/ir/internal";
import type { GraphProto, NodeProto, TensorProto } from "onnx-buf";
import { Contents, LONGEST_VECTOR } from "./contents.ts";
import { isNumber, itemOf, merged } from "./helpers.ts";
import type { Context } from "./operator.ts";
import { demand, Unsupported } from "./refusal.ts";
import { type ResolvedNode, resolveNode } from "./resolve.ts";
import { type ExternalData, readTensor } from "./tensors.ts";

export interface ReaderOptions {
  readonly opset: number;
  readonly externalData: ExternalData | undefined;
  isWeight(name: string, value: NDArray): boolean;
}

/** Stands for a value that was refused. Nodes that need it are checked, but not built. */
const REFUSED = Symbol("refused");

/** The values that a graph can name: its own, then those of the graphs around it. */
export class Names {
  readonly #own = new Map<string, Variable | typeof REFUSED>();
  readonly #outer: Names | undefined;

  constructor(outer?: Names) {
    this.#outer = outer;
  }

  /** `undefined` marks the name as refused. */
  define(name: string, value: Variable | undefined): void {
    demand(!this.#own.has(name), `"${name}" is defined twice`);
    this.#own.set(name, value ?? REFUSED);
  }

  get(name: string): Variable | undefined {
    const value = this.#own.get(name);
    if (value) return value === REFUSED ? undefined : value;
    demand(this.#outer, `"${name}" is used before it is defined`);
    return this.#outer.get(name);
  }
}

/** Thrown through an operator whose nested graph holds something that has been refused already. */
class AlreadyRefused extends Error {}

/** Turns the graphs of one model into ours, and collects what it has to refuse. */
export class GraphReader {
  readonly refusals: Set<string> = new Set();
  readonly #options: ReaderOptions;
  readonly #contents = new Contents();

  constructor(options: ReaderOptions) {
    this.#options = options;
  }

  /** The result of `read`, or `undefined` if it meets something unsupported. */
  attempt<T>(read: () => T, where?: string): T | undefined {
    try {
      return read();
    } catch (error) {
      if (error instanceof Unsupported) this.refusals.add(where ? `${error.message} in ${where}` : error.message);
      else if (!(error instanceof AlreadyRefused)) throw error;
      return undefined;
    }
  }

  /** The graph's outputs, given `names` with its inputs defined. */
  read(graph: GraphProto, names: Names): (Variable | undefined)[] {
    for (const tensor of graph.initializer) {
      names.define(
        tensor.name,
        this.attempt(() => this.#initializer(tensor)),
      );
    }
    for (const { values } of graph.sparseInitializer) {
      this.refusals.add("a sparse initializer");
      names.define(values?.name ?? "", undefined);
    }
    for (const node of graph.node) {
      const results = this.#node(node, names);
      for (const [i, name] of node.output.entries()) if (name) names.define(name, results?.[i]);
    }
    return graph.output.map(({ name }) => names.get(name));
  }

  #initializer(tensor: TensorProto): Variable {
    const value = readTensor(tensor, this.#options.externalData);
    if (!this.#options.isWeight(tensor.name, value)) return constantOf(value, value.ndim ? tensor.name : undefined);
    return new SharedVariable(new TensorType(value.dtype, value.shape), new Cell(value), tensor.name);
  }

  #node(node: NodeProto, names: Names): readonly Variable[] | undefined {
    const origin = new Origin(`${node.opType} node "${node.name || node.output[0]}"`);
    try {
      const resolved = resolveNode(node, this.#options.opset, this);
      const inputs = node.input.map((name) => (name ? names.get(name) : undefined));
      if (resolved && inputs.every((input, i) => input || !node.input[i])) {
        const build = () => this.#build(node, resolved, inputs as Variable[], names);
        const results = withOrigin(origin, () => this.attempt(build, node.opType));
        if (results) return results;
      }
      for (const { g } of node.attribute) if (g) this.#survey(g);
      return undefined;
    } catch (cause) {
      if (cause instanceof FormatError) throw cause.at(origin);
      const isLocated = cause instanceof TensorloomError && cause.origin;
      const error = new FormatError((cause as Error).message, { cause });
      if (isLocated) error.origin = cause.origin;
      throw error.at(origin);
    }
  }

  /** Finds the unsupported operators and attributes of a graph that cannot be built. */
  #survey(graph: GraphProto): void {
    for (const node of graph.node) {
      resolveNode(node, this.#options.opset, this);
      for (const { g } of node.attribute) if (g) this.#survey(g);
    }
  }

  #build(node: NodeProto, { operator, attributes }: ResolvedNode, inputs: Variable[], names: Names): Variable[] {
    const context: Context = {
      opset: this.#options.opset,
      outputCount: node.output.length,
      sizes: (vector) => this.#sizes(vector),
      known: (variable) => this.#known(variable),
      fixed: (variable, what) => {
        const values = this.#known(variable);
        if (!values) throw new Unsupported(`${what} computed at run time`);
        return values;
      },
      tensor: (proto) => readTensor(proto, this.#options.externalData),
      inline: (graph, args) => this.#inline(graph, args, new Names(names)),
    };
    const results = [operator.build(inputs, attributes, context)].flat();
    if (node.output.slice(results.length).some(Boolean)) throw new Unsupported(`output ${results.length + 1}`);
    return results.map((result) => this.#folded(result));
  }

  #inline(graph: GraphProto, args: readonly Variable[], names: Names): Variable[] {
    demand(graph.input.length === args.length, `a nested graph takes ${graph.input.length} inputs, not ${args.length}`);
    for (const [i, { name }] of graph.input.entries()) names.define(name, args[i]);
    const outputs = this.read(graph, names);
    if (outputs.includes(undefined)) throw new AlreadyRefused();
    return outputs as Variable[];
  }

  /** A constant in place of a short integer vector that is fully known. */
  #folded(variable: Variable): Variable {
    const entries = variable.owner && this.#contents.of(variable);
    if (!entries?.every((entry) => isNumber(entry) && Math.abs(entry) < Number.MAX_SAFE_INTEGER)) return variable;
    const { dtype, shape } = variable.type;
    const value = NDArray.zeros(dtype, shape as Shape);
    for (const [i, entry] of (entries as number[]).entries()) value.data[i] = dtype === "int64" ? BigInt(entry) : entry;
    return constantOf(value);
  }

  #known(variable: Variable): number[] | undefined {
    const entries = this.#contents.of(variable);
    if (entries) return entries.every(isNumber) ? [...entries] : undefined;
    // An initializer that sets up an operator, such as the scales of a Resize, is no weight.
    const value = isConstant(variable) ? variable.value : isShared(variable) ? variable.cell.read() : undefined;
    return value && Array.from<number | bigint, number>(value.data, Number);
  }

  #sizes(vector: Variable): Extent[] {
    const { shape, dtype } = vector.type;
    if (shape.includes(null)) throw new Unsupported("a list of sizes or axes whose length is known only at run time");
    demand(elementCount(shape as Shape) <= LONGEST_VECTOR, `${vector.type} is too long for ${LIMITS.rank} axes`);
    const entries = this.#contents.of(vector);
    demand(entries && dtype !== "bool", `expected a vector of integers, got ${vector.type}`);
    return entries.map((entry, i) => entry ?? size.from(itemOf(merged(vector, 0), i)));
  }
}
