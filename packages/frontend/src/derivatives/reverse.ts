import {
  type Apply,
  type Boundary,
  branchWorkLimit,
  builtBefore,
  certainSteps,
  decompose,
  GraphError,
  isComplex,
  isOp,
  onBehalfOf,
  prim,
  rebuildWithin,
  SymbolicShapes,
  size,
  Variable,
  valuesByBranch,
} from "@tensorloom/ir/internal";
import { activeVariables, outside, selected, spread } from "./activity.ts";
import { ruleOf } from "./find-rule.ts";
import type { Derivatives, NodeView, PartialsRule, Pushforward } from "./rules/rule.ts";

/** Branches within branches are followed by recursion, which this keeps within the stack. */
const BRANCH_DEPTH = 1000;

type Totals = Map<Variable, Variable>;

/** One pass of reverse mode. */
class ReverseSweep {
  readonly #wrt: ReadonlySet<Variable>;
  readonly #active: ReadonlySet<Variable>;
  readonly #shapes: SymbolicShapes;
  /** The variables whose nodes some region that is under way has yet to visit. */
  readonly #enclosing = new Set<Variable>();
  readonly #boundary: Boundary;
  #workLeft: number;

  constructor(outputs: readonly Variable[], wrt: readonly Variable[], shapes: SymbolicShapes) {
    this.#wrt = new Set(wrt);
    this.#active = activeVariables(outputs, wrt);
    this.#shapes = shapes;
    this.#workLeft = branchWorkLimit(this.#active.size);
    const inactive = outside(this.#active);
    this.#boundary = { has: (variable) => inactive.has(variable) || this.#enclosing.has(variable) };
  }

  /** Pulls back through the whole graph or one branch. What is left belongs to `wrt` and to the regions around. */
  region(outputs: readonly Variable[], cotangents: Derivatives, depth = 0): Totals {
    if (depth > BRANCH_DEPTH)
      throw new GraphError(`a gradient follows branches at most ${BRANCH_DEPTH} deep; use scan`);
    const totals: Totals = new Map();
    this.#accumulate(totals, outputs, cotangents);
    const steps = certainSteps([...totals.keys()], this.#boundary);
    this.#workLeft -= steps.length + 1;
    if (this.#workLeft < 0) {
      throw new GraphError(
        "too many branches share work that only they need; choose values together in one ifelse, or use scan",
      );
    }
    for (const step of steps) for (const node of step) for (const output of node.outputs) this.#enclosing.add(output);
    for (const step of steps.toReversed()) {
      const [node] = step;
      const results = step.length === 1 ? node.outputs : step.flatMap((each) => each.outputs);
      const incoming = results.map((result) => totals.get(result));
      for (const result of results) {
        this.#enclosing.delete(result);
        if (!this.#wrt.has(result)) totals.delete(result);
      }
      const wanted = node.inputs.map((input) => this.#active.has(input));
      if (!incoming.some(Boolean)) continue;
      onBehalfOf(node, () => {
        if (isOp(node, "ifelse")) this.#pullThroughBranches(step, incoming, totals, depth);
        else if (wanted.includes(true)) this.#accumulate(totals, node.inputs, this.#pull(node, incoming, wanted));
      });
    }
    return totals;
  }

  #accumulate(totals: Totals, variables: readonly Variable[], parts: Derivatives): void {
    for (const [i, variable] of variables.entries()) {
      const part = parts[i];
      const sum = totals.get(variable);
      if (part && this.#active.has(variable)) totals.set(variable, sum ? prim.add(sum, part) : part);
    }
  }

  /** Each branch is differentiated apart and chosen by a new `ifelse`, so the one not taken adds not even a NaN. */
  #pullThroughBranches(choices: readonly Apply[], cotangents: Derivatives, totals: Totals, depth: number): void {
    const sides = valuesByBranch(choices).map((values) => this.region(values, cotangents, depth + 1));
    const reached = [...new Set(sides.flatMap((side) => [...side.keys()]))];
    if (reached.length === 0) return;
    const [whenTrue, whenFalse] = sides.map((side) => reached.map((v) => side.get(v) ?? prim.zerosLike(v)));
    this.#accumulate(totals, reached, prim.ifelse(choices[0].inputs[0], whenTrue, whenFalse));
  }

  #pull(node: Apply, cotangents: Derivatives, wanted: readonly boolean[]): Derivatives {
    const rule = ruleOf(node);
    const { inputs, outputs } = node;
    if (rule === "flat") return [];
    if (rule === "decompose") {
      const marks = marked(inputs, wanted);
      const parts = decompose(node, marks) as readonly Variable[];
      return pullBack(parts, cotangents, marks, { wanted });
    }
    if ("partials" in rule) return this.#pullElementwise(node, rule, cotangents[0] as Variable, wanted);
    const lazy = rule.vjp({ inputs, outputs, params: node.op.params }, cotangents, wanted);
    return lazy.map((build, i) => (wanted[i] ? build?.() : undefined));
  }

  #pullElementwise(node: Apply, { partials }: PartialsRule, g: Variable, wanted: readonly boolean[]): Derivatives {
    const [output] = node.outputs;
    // The adjoint of multiplying by a complex number multiplies by its conjugate.
    const d = isComplex(g.type.dtype) ? prim.conj(g) : g;
    return partials.map((partial, i) => {
      if (!partial || !wanted[i]) return undefined;
      const product = partial(d, ...node.inputs, output);
      return this.#unbroadcast(d === g ? product : product === d ? g : prim.conj(product), node.inputs[i], output);
    });
  }

  /** Sums a cotangent back over the axes along which `input` was broadcast to `output`. */
  #unbroadcast(g: Variable, input: Variable, output: Variable): Variable {
    if (output.ndim === 0) return g;
    const own = this.#shapes.of(input);
    const full = this.#shapes.of(output);
    const lead = full.length - own.length;
    return prim.sumTo(
      g,
      own.map((extent, axis) => (extent === full[lead + axis] ? size.of(g, lead + axis) : size.of(input, axis))),
    );
  }
}

/** Gives each flagged input an identity of its own, so that one that is passed twice, or feeds another, counts once. */
export function marked(inputs: readonly Variable[], flags: readonly unknown[]): Variable[] {
  return inputs.map((input, i) => (flags[i] ? prim.identity(input) : input));
}

/**
 * Reverse mode: the cotangents of those of `wrt` that are `wanted`, given the cotangents of `outputs`.
 * Unless `closed` is false, nothing older than `wrt` is visited, not even to compare sizes.
 */
export function pullBack(
  outputs: readonly Variable[],
  cotangents: Derivatives,
  wrt: readonly Variable[],
  { wanted, closed = true }: { wanted?: readonly boolean[]; closed?: boolean } = {},
): Derivatives {
  const sources = wanted ? selected(wrt, wanted) : wrt;
  const shapes = new SymbolicShapes(closed ? builtBefore(sources) : undefined);
  const totals = new ReverseSweep(outputs, sources, shapes).region(outputs, cotangents);
  return wrt.map((variable) => totals.get(variable));
}

/**
 * Applies the transpose of a linear map to `derivatives`. The map takes a value like each of `domain` that is flagged,
 * and `undefined` for the rest.
 */
export function transposed(
  map: (values: Derivatives) => Derivatives,
  domain: readonly Variable[],
  flags: readonly boolean[],
  derivatives: Derivatives,
): Derivatives {
  const points = selected(domain, flags);
  const probes = points.map(({ type }) => new Variable(type));
  const images = map(spread(probes, flags));
  const pulled = pullBack(selected(images, images) as Variable[], selected(derivatives, images), probes);
  // A linear map has one derivative everywhere, so what is left of the probes serves only for its shape.
  const zeros = points.map(prim.zerosLike);
  const older = builtBefore(probes);
  const pairs = probes.map((probe, i) => [probe, zeros[i]] as const);
  return spread(spread(rebuildWithin(selected(pulled, pulled) as Variable[], pairs, older), pulled), flags);
}

/** Reverse mode for a node that has only a forward rule. */
export function pullThroughTranspose<P>(
  node: NodeView<P>,
  jvp: Pushforward<P>,
  cotangents: Derivatives,
  wanted: readonly boolean[],
): Derivatives {
  return transposed((tangents) => jvp(node, tangents), node.inputs, wanted, cotangents);
}
