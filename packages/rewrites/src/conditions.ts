import {
  type Apply,
  certainNodes,
  type Extent,
  isOp,
  type NodeOf,
  postorder,
  prim,
  type SizeCondition,
  SymbolicShapes,
  scanInputs,
  type Variable,
} from "@tensorloom/ir/internal";

type Relation = SizeCondition["relation"];

/** The bool scalar that says whether two sizes stand in the relation. */
export const HOLDS: Readonly<Record<Relation, (a: Variable, b: Variable) => Variable>> = {
  equal: (a, b) => prim.eq(a, b),
  atMost: (a, b) => prim.le(a, b),
  stretch: (a, b) => prim.or(prim.eq(a, b), prim.eq(a, 1)),
  broadcast: (a, b) => prim.or(HOLDS.stretch(a, b), prim.eq(b, 1)),
};

const sizeKey = (size: Extent): string | number => (typeof size === "number" ? size : `#${size.id}`);
const keyOf = (relation: Relation, a: Extent, b: Extent): string => `${relation} ${sizeKey(a)} ${sizeKey(b)}`;

/** What is known to be checked once a part of a graph has run, the parts around it included. */
export class Checked {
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

/** What the nodes that run in every step of a loop, or every call of a subgraph, require of sizes known outside. */
export function conditionsWithin(
  node: NodeOf<"scan"> | NodeOf<"call">,
  outer: SymbolicShapes,
): [Apply, SizeCondition[]][] {
  const shapesOf = (variables: readonly Variable[]): (readonly Extent[])[] => variables.map((v) => outer.of(v));
  const loop = isOp(node, "scan") && scanInputs(node.inputs, node.op.params);
  const graph = isOp(node, "scan") ? node.op.params.body : node.op.params.graph;
  const shapes = loop
    ? [
        ...shapesOf(loop.carries),
        ...shapesOf(loop.sequences).map((shape) => shape.slice(1)),
        ...shapesOf(loop.captured),
      ]
    : shapesOf(node.inputs);
  const inner = new SymbolicShapes();
  for (const [i, input] of graph.inputs.entries()) inner.assume(input, shapes[i]);
  const own = new Set([...graph.inputs, ...graph.nodes.flatMap(({ outputs }) => outputs)]);
  const operandsOf = (size: Extent): Extent[] =>
    typeof size !== "number" && "left" in size.term ? [size.term.left, size.term.right] : [];
  const isOwn = (size: Extent): boolean =>
    typeof size !== "number" && "variable" in size.term && own.has(size.term.variable);
  return certainNodes(graph.outputs).map((each) => [
    each,
    inner.conditionsOf(each).filter(({ a, b }) => !postorder([a, b], operandsOf).some(isOwn)),
  ]);
}
