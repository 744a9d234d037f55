import {
  type Apply,
  type Constant,
  type Graph,
  isEffectful,
  mapGraphs,
  type NDArray,
  type Op,
  type Variable,
  VariableMap,
} from "@tensorloom/ir/internal";
import { commutes, isTensorConstant, sameElements } from "./inspect.ts";

/** How many elements of a constant go into its key. */
const SAMPLES = 16;

function sampleOf({ data }: NDArray): string | number | bigint {
  if (data.length === 1) return data[0];
  let sample = `${data.length}`;
  for (let i = 0; i < data.length; i += Math.ceil(data.length / SAMPLES)) sample += ` ${data[i]}`;
  return sample;
}

/** Numbers ops and constants so that equal ones get equal numbers, nested graphs being compared by structure. */
export class Equality {
  readonly #opNumbers = new Map<string, number>();
  readonly #constants = new VariableMap<Constant>();
  readonly #constantsBySample = new Map<string | number | bigint, Constant[]>();
  readonly #graphs = new Map<Graph, Graph>();
  readonly #graphsByStructure = new Map<string, Graph>();

  op(op: Op): number {
    const known = this.#opNumbers.get(op.key);
    if (known !== undefined) return known;
    const plain = mapGraphs(op, (graph) => this.#graph(graph));
    const number = this.#opNumbers.get(plain.key) ?? this.#opNumbers.size;
    this.#opNumbers.set(plain.key, number).set(op.key, number);
    return number;
  }

  /** The first constant met that equals `variable`; any other variable stands for itself. */
  variable(variable: Variable): Variable {
    if (variable.owner || !isTensorConstant(variable)) return variable;
    let first = this.#constants.get(variable);
    if (first) return first;
    const key = sampleOf(variable.value);
    const alike = this.#constantsBySample.get(key) ?? [];
    first = alike.find((other) => other.type.equals(variable.type) && sameElements(other.value, variable.value));
    if (!first) this.#constantsBySample.set(key, [...alike, variable]);
    this.#constants.set(variable, first ?? variable);
    return first ?? variable;
  }

  #graph(graph: Graph): Graph {
    if (!this.#graphs.has(graph)) {
      const comparable = graph.inputs.every(({ type }) => type.dtype !== undefined);
      const key = comparable ? this.#structureOf(graph) : `${this.#graphs.size}`;
      if (!this.#graphsByStructure.has(key)) this.#graphsByStructure.set(key, graph);
      this.#graphs.set(graph, this.#graphsByStructure.get(key) as Graph);
    }
    return this.#graphs.get(graph) as Graph;
  }

  #structureOf({ inputs, nodes, outputs }: Graph): string {
    const places = new Map([...inputs, ...nodes.flatMap((node) => node.outputs)].map((variable, i) => [variable, i]));
    const list = (variables: readonly Variable[]): string =>
      variables.map((variable) => places.get(variable) ?? `#${this.variable(variable).id}`).join();
    const steps = nodes.map((node) => `${this.op(node.op)}(${list(node.inputs)})`);
    return `${inputs.map(({ type }) => type)}: ${steps.join("")} ${list(outputs)}`;
  }
}

/** Finds nodes that compute the same thing, by hashing. */
export class Twins {
  readonly #equality: Equality;
  readonly #nodes = new Map<number, Apply>();

  constructor(equality = new Equality()) {
    this.#equality = equality;
  }

  /** The first node given that applies an equal op to equal inputs. An effectful node has no twin. */
  of(node: Apply): Apply {
    const { op, inputs } = node;
    const opNumber = this.#equality.op(op);
    const unordered = inputs.length === 2 && commutes(op.def);
    let hash = opNumber;
    for (let i = 0; i < inputs.length; i++) {
      const mixed = Math.imul(this.#equality.variable(inputs[i]).id + 1, 0x9e3779b1);
      hash = ((unordered ? hash : Math.imul(hash, 31)) + (mixed ^ (mixed >>> 15))) | 0;
    }
    for (let slot = hash >> 2; ; slot++) {
      const other = this.#nodes.get(slot);
      if (!other) {
        this.#nodes.set(slot, node);
        return node;
      }
      if (this.#equality.op(other.op) !== opNumber) continue;
      const alike = this.#alike(inputs, other.inputs) || (unordered && this.#alike(inputs.toReversed(), other.inputs));
      if (alike) return isEffectful(op) ? node : other;
    }
  }

  #alike(a: readonly Variable[], b: readonly Variable[]): boolean {
    return a.length === b.length && a.every((v, i) => this.#equality.variable(v) === this.#equality.variable(b[i]));
  }
}
