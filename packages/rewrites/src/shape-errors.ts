import {
  type Apply,
  type Boundary,
  branchesOf,
  certainNodes,
  certainSteps,
  type Extent,
  isOp,
  LIMITS,
  literal,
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
} from "@tensorloom/ir";
import { uniformValue } from "./inspect.ts";
import type { MutableGraph } from "./mutable-graph.ts";

type Relation = SizeCondition["relation"];

const HOLDS: Readonly<Record<Relation, (a: Variable, b: Variable) => Variable>> = {
  equal: (a, b) => prim.eq(a, b),
  atMost: (a, b) => prim.le(a, b),
  stretch: (a, b) => prim.or(prim.eq(a, b), prim.eq(a, 1)),
  broadcast: (a, b) => prim.or(HOLDS.stretch(a, b), prim.eq(b, 1)),
};

/** A node that many branches share is met once in each. This bounds the search when they nest without end. */
const VISITS_PER_NODE = 64;

const sizeKey = (size: Extent): string | number => (typeof size === "number" ? size : `#${size.id}`);
const keyOf = (relation: Relation, a: Extent, b: Extent): string => `${relation} ${sizeKey(a)} ${sizeKey(b)}`;
const isShapeCheck = (node: Apply): boolean => isOp(node, "check") && node.op.params.error === "shape";

/** What is known to be checked once a part of a graph has run, the parts around it included. */
class Checked {
  readonly depth: number;
  readonly #facts = new Set<string | Variable | Apply>();
  readonly #outer: Checked | undefined;

  constructor(outer?: Checked) {
    this.#outer = outer;
    this.depth = outer ? outer.depth + 1 : 0;
  }

  has(fact: string | Variable | Apply): boolean {
    return this.#facts.has(fact) || this.#outer?.has(fact) === true;
  }

  /** Says whether the fact is new. */
  add(fact: string | Variable | Apply): boolean {
    return !this.has(fact) && Boolean(this.#facts.add(fact));
  }

  /** Says whether the condition is new. */
  addCondition({ relation, a, b }: Omit<SizeCondition, "why">): boolean {
    if (!this.add(keyOf(relation, a, b))) return false;
    const implied = (weaker: Relation, x: Extent, y: Extent): unknown =>
      this.addCondition({ relation: weaker, a: x, b: y });
    if (relation === "equal" || relation === "broadcast") implied(relation, b, a);
    if (relation === "equal") implied("stretch", a, b);
    if (relation === "stretch") implied("broadcast", a, b);
    if (relation === "broadcast" && typeof b === "number") implied("stretch", a, b);
    return true;
  }
}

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
    if (!demanding.length && !hasBranches) return undefined;
    const branches = hasBranches ? certainSteps(before, unseen(seen)).filter(([node]) => isOp(node, "ifelse")) : [];
    if (hasBranches && !outer) this.#budget = VISITS_PER_NODE * toposort(before).length;
    else if (outer) this.#budget -= nodes.length;

    const checked = new Checked(outer);
    for (const node of certainNodes(after, unseen(outer))) {
      if (branches.length) checked.add(node);
      if (isShapeCheck(node)) checked.add(node.inputs[1]);
      for (const condition of this.#shapes.conditionsOf(node)) checked.addCondition(condition);
    }
    const start = literal(true, "bool");
    let proof: Variable = start;
    for (const node of demanding) proof = onBehalfOf(node, () => this.#demand(node, proof, checked));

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
    return this.#shapes.conditionsOf(node).reduce((sofar, condition) => {
      if (!checked.addCondition(condition)) return sofar;
      const { relation, why } = condition;
      // A size that comes from data is now held by another variable.
      const sizes = this.#current(prim.sizeVariables([condition.a, condition.b]));
      const [a, b] = sizes.map((size) => this.#shapes.sizeIn(size));
      const moved = a !== condition.a || b !== condition.b;
      if (moved && (a === b || !checked.addCondition({ relation, a, b }))) return sofar;
      const failure = { error: "shape", message: relation === "atMost" ? why : `${why} ({0} and {1})` } as const;
      return prim.check(sofar, HOLDS[relation](sizes[0], sizes[1]), failure, ...sizes);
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
