import {
  type Apply,
  bodyInputs,
  certainNodes,
  type Extent,
  isEffectful,
  isOp,
  postorder,
  prim,
  rebuild,
  type ScanParams,
  SymbolicShapes,
  size,
  TensorType,
  toposort,
  traitsOf,
  Variable,
} from "@tensorloom/ir/internal";
import { sizesDependOn } from "../../core/extents.ts";

/** Whether storing the node's first input is as good as storing its output. */
function keepsAll({ op }: Apply): boolean {
  const { view, fallible } = traitsOf(op.def);
  return view === "whole" && !fallible;
}

/** Whether doing the node again costs about as much as reading its result back. */
function isCheap(node: Apply): boolean {
  const { view, cost } = traitsOf(node.op.def);
  return cost === "cheap" || view === "strided" || keepsAll(node);
}

/** One step of a loop and of its gradient, as one graph, from which it works out what the forward loop must store. */
export class StepAnalysis {
  /** The gradient's results, with each size that is the same at every step read from outside the loop. */
  readonly results: readonly Variable[];
  /** Stand-ins for the initial carries and the whole sequences, which `results` use for their sizes. */
  readonly outerValues: readonly Variable[];
  /** From a variable of `results` that the forward step computes, to the body's own. */
  readonly original = new Map<Variable, Variable>();
  readonly #params: ScanParams;
  readonly #shapes = new SymbolicShapes();
  readonly #varying: Set<Variable>;
  readonly #changesSize = sizesDependOn(({ variable }) => this.varies(variable));

  /** `cotangents` pairs each placeholder of the gradient with the variable of the body whose shape it has. */
  constructor(params: ScanParams, cotangents: ReadonlyMap<Variable, Variable>, results: readonly Variable[]) {
    this.#params = params;
    const { carries, sequences } = bodyInputs(params.body.inputs, params);
    const stacked = sequences.map(({ type }) => type.clone({ shape: [null, ...type.shape] }));
    this.outerValues = [...carries.map(({ type }) => type), ...stacked].map((type) => new Variable(type));
    for (const [i, outer] of this.outerValues.entries()) {
      this.#shapes.assume(params.body.inputs[i], size.shapeOf(outer).slice(i < carries.length ? 0 : 1));
    }
    const forward = [...params.body.inputs, ...params.body.nodes.flatMap((node) => node.outputs)];
    const images = this.#withOuterSizes(forward, []);
    const pairs = forward.map((variable, i) => [variable, images[i]] as const);
    for (const [variable, image] of pairs.toReversed()) this.original.set(image, variable);
    const imageOf = new Map(pairs);
    for (const [g, like] of cotangents) this.#shapes.assume(g, this.#shapes.of(imageOf.get(like) ?? like));
    this.results = this.#withOuterSizes(results, pairs);

    this.#varying = new Set([...carries, ...sequences, ...cotangents.keys()]);
    for (const node of toposort([...images, ...this.results])) {
      if (!isEffectful(node.op) && !node.inputs.some((input) => this.#varying.has(input))) continue;
      for (const output of node.outputs) this.#varying.add(output);
    }
  }

  #withOuterSizes(outputs: readonly Variable[], known: Iterable<readonly [Variable, Variable]>): Variable[] {
    const built = new Map<Extent, Variable>();
    return rebuild(outputs, known, (node, [x]) =>
      isOp(node, "dim") ? [prim.sizeVariable(this.#shapes.of(x)[node.op.params.axis], built)] : undefined,
    );
  }

  /** Whether the variable has one shape at every step, so that its values can be stacked. */
  isStackable(variable: Variable): boolean {
    return variable.type instanceof TensorType && !this.#changesSize(this.#shapes.of(variable));
  }

  /** Whether the variable may differ from step to step. */
  varies(variable: Variable): boolean {
    return this.#varying.has(variable);
  }

  /** The values of the forward step to store for computing `wanted`. The rest is at hand or cheap to compute again. */
  valuesToStore(wanted: readonly Variable[]): Variable[] {
    const { body } = this.#params;
    const certain = new Set(certainNodes(body.outputs));
    const isWorthStoring = (variable: Variable): boolean => {
      const node = this.original.get(variable)?.owner;
      return !!node && certain.has(node) && !keepsAll(node) && this.varies(variable) && this.isStackable(variable);
    };
    const needed = new Set(postorder(wanted, (v) => (isWorthStoring(v) ? [] : (v.owner?.inputs ?? []))));
    const { carries, sequences } = bodyInputs(body.inputs, this.#params);
    const stored = carries.filter((carry) => needed.has(carry));
    const atHand = new Set([...stored, ...sequences]);
    for (const node of toposort(wanted)) {
      const isFree = isCheap(node) && node.inputs.every((v) => atHand.has(v) || !this.varies(v));
      for (const output of node.outputs) {
        if (!isFree && needed.has(output) && isWorthStoring(output)) stored.push(output);
        if (isFree || needed.has(output)) atHand.add(output);
      }
    }
    return stored;
  }
}
