import {
  type Apply,
  type Boundary,
  branchesOf,
  certainNodes,
  certainSteps,
  isOp,
  LIMITS,
  literal,
  type NodeOf,
  onBehalfOf,
  prim,
  reapply,
  type SizeCondition,
  type SymbolicShapes,
  TensorType,
  toposort,
  type Variable,
  VariableMap,
  withOrigin,
} from "@tensorloom/ir/internal";
import { Checked, conditionsWithin, HOLDS } from "./conditions.ts";
import { uniformValue } from "./inspect.ts";
import type { MutableGraph } from "./mutable-graph.ts";

/** A node that many branches share is met once in each. This bounds the search when they nest without end. */
const VISITS_PER_NODE = 64;

const holdsGraph = (node: Apply): node is NodeOf<"scan"> | NodeOf<"call"> => isOp(node, "scan") || isOp(node, "call");
const isShapeCheck = (node: Apply): boolean => isOp(node, "check") && node.op.params.error === "shape";

/** Compares a graph with what it was rewritten to, region by region of laziness. */
class Audit {
  readonly #graph: MutableGraph;
  readonly #shapes: SymbolicShapes;
  readonly #settled = new VariableMap<boolean>();
  #budget = 0;

  constructor(graph: MutableGraph, shapes: SymbolicShapes) {
    this.#graph = graph;
    this.#shapes = shapes;
  }

  /** A bool scalar that is true or throws, if `before` checks sizes that `after` does not. */
  lostChecks(
    before: readonly Variable[],
    after: readonly Variable[],
    outer?: Checked,
    seen?: Checked,
  ): Variable | undefined {
    if (this.#budget < 0 || (outer && outer.depth > LIMITS.nesting)) return undefined;
    const unseen = (known?: Checked): Boundary | undefined =>
      known && { has: ({ owner }) => known.has(owner as Apply) };
    const nodes = certainNodes(before, unseen(seen));
    const demanding = nodes.filter((node) => isShapeCheck(node) || this.#shapes.conditionsOf(node).length);
    const hasBranches = nodes.some((node) => isOp(node, "ifelse"));
    const holders = nodes.filter(holdsGraph);
    if (!demanding.length && !hasBranches && !holders.length) return undefined;
    const branches = hasBranches ? certainSteps(before, unseen(seen)).filter(([node]) => isOp(node, "ifelse")) : [];
    if (hasBranches && !outer) this.#budget = VISITS_PER_NODE * toposort(before).length;
    else if (outer) this.#budget -= nodes.length;

    const checked = new Checked(outer);
    for (const node of certainNodes(after, unseen(outer))) {
      if (hasBranches || holdsGraph(node)) checked.add(node);
      if (isShapeCheck(node)) checked.add(node.inputs[1]);
      for (const condition of this.#shapes.conditionsOf(node)) checked.addCondition(condition);
    }
    const start = literal(true, "bool");
    let proof: Variable = start;
    for (const node of demanding) proof = onBehalfOf(node, () => this.#demand(node, proof, checked));
    for (const node of holders) {
      const remains = this.#current(node.outputs).some(({ owner }) => owner && holdsGraph(owner) && checked.has(owner));
      if (!remains) proof = this.#demandWithin(node, proof, new Checked(checked));
    }

    const visited = new Checked(seen);
    if (branches.length) for (const node of nodes) visited.add(node);
    for (const choices of branches) {
      const [condition] = this.#current(choices[0].inputs.slice(0, 1));
      // If a choice is gone, so is all that its branches checked.
      const kept = choices.filter(({ outputs }) =>
        this.#current(outputs).some(({ owner }) => checked.has(owner as Apply)),
      );
      const lost = [0, 1].map((side) => {
        const valuesOf = (group: readonly Apply[]): Variable[] =>
          group.flatMap(({ inputs }) => branchesOf(inputs)[side]);
        return this.lostChecks(valuesOf(choices), this.#current(valuesOf(kept)), checked, visited);
      });
      if (!lost[0] && !lost[1]) continue;
      proof = prim.and(proof, prim.ifelse(condition, [lost[0] ?? start], [lost[1] ?? start])[0]);
    }
    return proof === start ? undefined : proof;
  }

  #current(variables: readonly Variable[]): Variable[] {
    return this.#graph.substitution.apply(variables, undefined, this.#settled);
  }

  /** `proof`, extended by what the node requires and nothing checks yet. */
  #demand(node: Apply, proof: Variable, checked: Checked): Variable {
    if (isShapeCheck(node)) {
      const operands = this.#current(node.inputs.slice(1));
      return uniformValue(operands[0]) !== 1 && checked.add(operands[0])
        ? reapply(node, [proof, ...operands])[0]
        : proof;
    }
    return this.#require(this.#shapes.conditionsOf(node), proof, checked);
  }

  /** The same for the nodes within a loop or subgraph that is gone. A loop of no steps checks nothing. */
  #demandWithin(node: NodeOf<"scan"> | NodeOf<"call">, proof: Variable, checked: Checked): Variable {
    const [steps, limit] = isOp(node, "scan") ? this.#current(node.inputs.slice(0, 2)) : [];
    const idle = steps && prim.le(prim.minimum(steps, limit), 0);
    return conditionsWithin(node, this.#shapes).reduce(
      (sofar, [inner, conditions]) => onBehalfOf(inner, () => this.#require(conditions, sofar, checked, idle)),
      proof,
    );
  }

  #require(conditions: readonly SizeCondition[], proof: Variable, checked: Checked, unless?: Variable): Variable {
    return conditions.reduce((sofar, condition) => {
      if (!checked.addCondition(condition)) return sofar;
      const { relation, why } = condition;
      // A size that comes from data is now held by another variable.
      const sizes = this.#current(prim.sizeVariables([condition.a, condition.b]));
      const [a, b] = sizes.map((size) => this.#shapes.sizeIn(size));
      const moved = a !== condition.a || b !== condition.b;
      if (moved && (a === b || !checked.addCondition({ relation, a, b }))) return sofar;
      const failure = { error: "shape", message: relation === "atMost" ? why : `${why} ({0} and {1})` } as const;
      const holds = HOLDS[relation](sizes[0], sizes[1]);
      return prim.check(sofar, unless ? prim.or(unless, holds) : holds, failure, ...sizes);
    }, proof);
  }
}

/**
 * The outputs of `graph`, with a check for each condition on sizes that a node of `original` had and none has now.
 * So no rule has to mind the errors of the nodes it removes. A nested graph may lose outputs later, so all carry it.
 */
export function keepShapeErrors(
  original: readonly Variable[],
  graph: MutableGraph,
  shapes: SymbolicShapes,
  isNested: boolean,
): readonly Variable[] {
  const { outputs } = graph;
  const proof = new Audit(graph, shapes).lostChecks(original, outputs);
  if (!proof) return outputs;
  const tensors = outputs.filter(({ type }) => type instanceof TensorType);
  if (!tensors.length) return original;
  return outputs.map((output) => {
    if (isNested ? !tensors.includes(output) : output !== tensors[0]) return output;
    const guarded = withOrigin(output.owner?.origin, () =>
      prim.check(output, proof, { error: "shape", message: "the sizes do not fit" }),
    );
    guarded.name = output.name;
    return guarded;
  });
}
