import * as tl from "@tensorloom/frontend";
import { elementCount, formatShape, GraphError, ShapeError, ValueError, type Variable } from "@tensorloom/ir/internal";
import { within } from "../core/settings.ts";
import { type Connections, sourcesOf } from "./connections.ts";
import { type BuildContext, floatTypeOf, MAX_PARAMETER_ELEMENTS, type Node } from "./node.ts";
import type { Input, Output, Port } from "./ports.ts";

const MAX_NODES = 10_000;

export interface Parts {
  readonly inputs: readonly Input[];
  readonly nodes: readonly Node[];
  readonly outputs: readonly Output[];
}

const namesOf = (items: readonly { readonly name: string }[]): string[] => items.map(({ name }) => name);

function refuseDuplicates(names: readonly string[]): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) throw new GraphError(`the name "${name}" is used twice`);
    seen.add(name);
  }
}

function checkSize(nodes: readonly Node[]): void {
  if (nodes.length > MAX_NODES) throw new ValueError(`a graph has at most ${MAX_NODES} nodes, got ${nodes.length}`);
  const elements = nodes.flatMap(({ params }) => params).reduce((sum, { shape }) => sum + elementCount(shape), 0);
  if (elements > MAX_PARAMETER_ELEMENTS) {
    throw new ValueError(`a graph's parameters have at most ${MAX_PARAMETER_ELEMENTS} elements, got ${elements}`);
  }
}

function checkFit(port: Port, value: Variable, source: string): void {
  if (!port.shape || value.type.intersect(value.type.clone({ shape: port.shape }))) return;
  throw new ShapeError(`${port.name} has shape ${formatShape(port.shape)}, but ${source} gives ${value.type}`);
}

/** A checked set of connections, and an order in which its nodes can be built. */
export class Wiring {
  /** A symbolic variable for each input. */
  readonly inputs: readonly Variable[];
  readonly #outputs: readonly Output[];
  readonly #sources: ReadonlyMap<string, string>;
  /** The node behind each port that can feed another. */
  readonly #owners: ReadonlyMap<string, Node | undefined>;
  readonly #order: readonly Node[];

  constructor({ inputs, nodes, outputs }: Parts, connections: Connections) {
    checkSize(nodes);
    refuseDuplicates(namesOf([...inputs, ...nodes, ...outputs]));
    refuseDuplicates(namesOf(nodes.flatMap((node) => [...node.inputs, ...node.outputs, ...node.params])));
    this.inputs = inputs.map(({ name, dtype, shape }) => tl.tensor(name, { dtype, shape }));
    this.#outputs = outputs;
    this.#sources = sourcesOf(connections);
    this.#owners = new Map([
      ...inputs.map(({ name }) => [name, undefined] as const),
      ...nodes.flatMap((node) => [...node.outputs, ...node.params].map(({ name }) => [name, node] as const)),
    ]);
    this.#checkEnds(new Set(namesOf([...nodes.flatMap((node) => node.inputs), ...outputs])));
    this.#order = this.#sort(nodes);
  }

  #checkEnds(sinks: ReadonlySet<string>): void {
    for (const [to, from] of this.#sources) {
      const edge = `cannot connect ${from} to ${to}`;
      if (!this.#owners.has(from)) throw new GraphError(`${edge}: ${from} is no Input or node output of this graph`);
      if (!sinks.has(to)) throw new GraphError(`${edge}: ${to} is no Output or node input of this graph`);
    }
    const loose = [...sinks].filter((name) => !this.#sources.has(name));
    if (loose.length) throw new GraphError(`nothing is connected to ${loose.slice(0, 10).join(", ")}`);
  }

  #feedersOf(node: Node): Node[] {
    return node.inputs.flatMap(({ name }) => this.#owners.get(this.#sources.get(name) as string) ?? []);
  }

  /** Depth first, with an explicit path, which is the cycle when it meets itself. */
  #sort(nodes: readonly Node[]): Node[] {
    const done = new Set<Node>();
    for (const start of nodes) {
      const path = [start];
      while (path.length) {
        const next = this.#feedersOf(path[path.length - 1]).find((feeder) => !done.has(feeder));
        if (!next) done.add(path.pop() as Node);
        else if (!path.includes(next)) path.push(next);
        else {
          const cycle = [...path.slice(path.indexOf(next)), next].reverse();
          throw new GraphError(`the connections form a cycle: ${namesOf(cycle).join(" -> ")}`);
        }
      }
    }
    return [...done];
  }

  /** The symbolic value at every input, parameter, node output and output, by name. */
  build(contextFor: (node: Node) => BuildContext): Map<string, Variable> {
    const values = new Map(this.inputs.map((input) => [input.name as string, input]));
    const feed = (port: Port): Variable => {
      const source = this.#sources.get(port.name) as string;
      checkFit(port, values.get(source) as Variable, source);
      return values.get(source) as Variable;
    };
    for (const node of this.#order) {
      const inputs = node.inputs.map(feed);
      within(`${node.type} "${node.name}"`, () => {
        const results = node.build(inputs, contextFor(node));
        if (results?.length !== node.outputs.length)
          throw new GraphError("build must give a value for each output port");
        for (const [i, port] of node.outputs.entries()) {
          checkFit(port, results[i], "the node");
          values.set(port.name, results[i]);
        }
        for (const parameter of node.params) values.set(parameter.name, parameter.variable(floatTypeOf(results[0])));
      });
    }
    for (const output of this.#outputs) values.set(output.name, feed(output));
    return values;
  }
}
