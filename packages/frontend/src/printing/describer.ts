import {
  type Apply,
  type Boundary,
  formatArray,
  Graph,
  isConstant,
  isShared,
  NDArray,
  printable,
  toposort,
  type Variable,
} from "@tensorloom/ir/internal";
import { categoryOf, labelOf, paramsOf, sharesStorage } from "../core/op-traits.ts";
import type { Profile } from "../debugging/profile.ts";
import type { EdgeModel, NestedModel, NodeList, NodeModel, ValueModel } from "./model.ts";
import type { Outline, Whereabouts } from "./subject.ts";

const optional = (text: string | undefined): string | undefined => (text ? printable(String(text)) : undefined);
const valueModel = ({ name, type }: Variable): ValueModel => ({ name: optional(name), type: printable(`${type}`) });

/** The one traversal. It recurses into nested graphs, whose depth is bounded, and never along a graph. */
export class Describer {
  readonly graphs: NodeList[] = [];
  readonly #positions = new Map<Graph, number>();
  readonly #labels = new Map<Variable, string>();
  readonly #unnamed = { input: 0, shared: 0, constant: 0 };
  readonly #placeOf: (node: Apply) => Whereabouts | undefined;
  readonly #profile: Profile | undefined;

  constructor(placeOf: (node: Apply) => Whereabouts | undefined, profile: Profile | undefined) {
    this.#placeOf = placeOf;
    this.#profile = profile;
  }

  /** Describes a graph, and gives its position in `graphs`. */
  add(outline: Outline): number {
    const position = this.graphs.push([]) - 1;
    this.graphs[position] = this.list(outline);
    return position;
  }

  list({ inputs = [], results, outputNames = [], targets = [] }: Outline, boundary?: Boundary): NodeList {
    const nodes: NodeModel[] = [];
    const edges = new Map<Variable, EdgeModel>();
    const leaf = (variable: Variable): NodeModel => {
      const common = { inputs: [], values: [valueModel(variable)] };
      if (variable.owner) {
        return { kind: "operand", label: printable(variable.name ?? `${labelOf(variable.owner)}(...)`), ...common };
      }
      if (!isConstant(variable)) {
        const kind = isShared(variable) ? "shared" : "input";
        return { kind, label: this.#labelFor(variable, kind), ...common };
      }
      const data = variable.value instanceof NDArray ? formatArray(variable.value) : undefined;
      const label = data && data.length <= 24 && !variable.name ? data : this.#labelFor(variable, "constant");
      return { kind: "constant", label, data, ...common };
    };
    const edgeFrom = (variable: Variable): EdgeModel => {
      if (!edges.has(variable)) edges.set(variable, { node: nodes.push(leaf(variable)) - 1, index: 0 });
      return edges.get(variable) as EdgeModel;
    };

    for (const input of inputs) edgeFrom(input);
    for (const node of toposort(results, boundary)) {
      const position = nodes.push(this.#op(node, node.inputs.map(edgeFrom))) - 1;
      for (const output of node.outputs) edges.set(output, { node: position, index: output.index });
    }
    const outputCount = results.length - targets.length;
    for (const [i, edge] of results.map(edgeFrom).entries()) {
      const target = targets[i - outputCount];
      const name = target ? this.#labelFor(target, "shared") : optional(outputNames[i]);
      const ownName = results[i].owner && optional(results[i].name);
      nodes.push({
        kind: target ? "update" : "output",
        label: name ?? ownName ?? (outputCount > 1 ? `output${i}` : "output"),
        inputs: [target ? { ...edge, effect: "overwrite" } : edge],
        values: [{ ...valueModel(results[i]), name }],
      });
    }
    return nodes;
  }

  /** A variable with no name gets a number, and keeps it in every graph of the model. */
  #labelFor(variable: Variable, kind: "input" | "shared" | "constant"): string {
    const label = this.#labels.get(variable) ?? optional(variable.name) ?? `${kind}${this.#unnamed[kind]++}`;
    this.#labels.set(variable, label);
    return label;
  }

  #op(node: Apply, operands: readonly EdgeModel[]): NodeModel {
    const nested = this.#nested(node);
    const timed = this.#profile?.nodes.get(node);
    const within = timed ? nested.reduce((sum, { graph }) => sum + timeIn(this.graphs[graph]), 0) : 0;
    return {
      kind: "op",
      label: printable(labelOf(node)),
      inputs: sharesStorage(node) ? operands.with(0, { ...operands[0], effect: "view" }) : operands,
      values: node.outputs.map(valueModel),
      op: printable(node.op.name),
      category: categoryOf(node),
      params: optional(paramsOf(node)),
      call: optional(node.origin?.name),
      location: optional(node.origin?.location),
      ...this.#placeOf(node),
      ...(timed && { milliseconds: timed.milliseconds + within, runs: timed.runs }),
      ...(nested.length > 0 && { nested }),
    };
  }

  #nested(node: Apply): NestedModel[] {
    return Object.entries(node.op.params).flatMap(([role, graph]) => {
      if (!(graph instanceof Graph)) return [];
      const position = this.#positions.get(graph) ?? this.add({ inputs: graph.inputs, results: graph.outputs });
      this.#positions.set(graph, position);
      // A loop's counts and a branch's condition come before the operands that the graph takes.
      const firstOperand = node.inputs.length - graph.inputs.length;
      const givesValues = graph.outputs.length === node.outputs.length && node.op.name !== "scan";
      return [{ role: printable(role), graph: position, firstOperand, givesValues }];
    });
  }
}

function timeIn(nodes: NodeList): number {
  return nodes.reduce((sum, { milliseconds = 0 }) => sum + milliseconds, 0);
}
