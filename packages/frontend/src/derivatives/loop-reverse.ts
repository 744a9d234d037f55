import {
  bodyInputs,
  bodyOutputs,
  closeOver,
  postorder,
  prim,
  rebuild,
  type ScanParams,
  scanInputs,
  Variable,
  withOutputs,
} from "@tensorloom/ir/internal";
import { activeInLoop, activeVariables, selected } from "./activity.ts";
import { StepAnalysis } from "./loops/history.ts";
import { productOverSteps, splitProducts } from "./loops/products.ts";
import { pullBack } from "./reverse.ts";
import { type Derivatives, type Lazy, type NodeView, total } from "./rules/rule.ts";

type Loop = NodeView<ScanParams>;

/** The loop of a gradient, put together piece by piece. Each method returns how to read that piece's result. */
class BackwardLoop {
  readonly #carries: { slot: Variable; start: Variable; next: Variable }[] = [];
  readonly #sequences = new Map<Variable, Variable>();
  readonly #emitted: Variable[] = [];
  #results: prim.ScanResults | undefined;

  /** What the step computes. */
  get outputs(): Variable[] {
    return [...this.#carries.map(({ next }) => next), ...this.#emitted];
  }

  carry(slot: Variable, start: Variable, next: Variable): () => Variable {
    const position = this.#carries.push({ slot, start, next }) - 1;
    return () => (this.#results as prim.ScanResults).carries[position];
  }

  emit(value: Variable): () => Variable {
    const position = this.#emitted.push(value) - 1;
    return () => (this.#results as prim.ScanResults).emitted[position];
  }

  /** Makes `slot` stand for the rows of `sequence`. */
  read(slot: Variable, sequence: Variable): void {
    this.#sequences.set(slot, sequence);
  }

  /** `outer` gives the other free variables of the step their values. */
  run(
    spec: Pick<prim.ScanSpec, "steps" | "limit" | "reverse">,
    outer: readonly (readonly [Variable, Variable])[],
  ): void {
    const slots = new Set([...this.#carries.map(({ slot }) => slot), ...this.#sequences.keys()]);
    const used = new Set(postorder(this.outputs, (v) => (slots.has(v) ? [] : (v.owner?.inputs ?? []))));
    const sequences = [...this.#sequences].filter(([slot]) => used.has(slot));
    const parameters = [...this.#carries.map(({ slot }) => slot), ...sequences.map(([slot]) => slot)].map(
      (slot) => [slot, new Variable(slot.type, slot.name)] as const,
    );
    const { graph, captured } = closeOver(
      parameters.map(([, parameter]) => parameter),
      rebuild(this.outputs, [...outer, ...parameters]),
    );
    this.#results = prim.scan({
      ...spec,
      body: graph,
      carries: this.#carries.map(({ start }) => start),
      sequences: sequences.map(([, sequence]) => sequence),
      captured,
    });
  }
}

/** The inputs of the body that both depend on a wanted input and lead to an output that has a cotangent. */
function liveInputs({ params }: Loop, cotangents: Derivatives, wanted: readonly boolean[]): boolean[] {
  const { inputs, outputs } = params.body;
  const active = activeVariables(outputs, selected(inputs, activeInLoop(params, wanted.slice(2))));
  const fedBy = new Map(inputs.slice(0, params.carries).map((carry, i) => [carry, [outputs[i]]]));
  const starts = [...selected(outputs, cotangents), ...selected([...fedBy.keys()], cotangents)];
  const reached = new Set(postorder(starts, (v) => (active.has(v) && (v.owner?.inputs ?? fedBy.get(v))) || []));
  return inputs.map((input) => active.has(input) && reached.has(input));
}

/** The loop again, emitting `extra` too. Rewrites merge the two. */
function recording({ inputs, outputs, params }: Loop, extra: readonly Variable[]): prim.ScanResults {
  if (extra.length === 0) return prim.scanResults(outputs, params);
  const { carries, emitted, done } = bodyOutputs(params.body.outputs, params);
  const body = withOutputs(params.body, [...carries, ...emitted, ...extra, ...(done ? [done] : [])]);
  return prim.scan({ ...scanInputs(inputs, params), body, reverse: params.reverse, until: params.until });
}

/** Runs the loop forward, and hands the backward loop what it needs of each step. Returns the stored stacks. */
function supplyHistory(
  loop: Loop,
  step: StepAnalysis,
  backward: BackwardLoop,
  stored: readonly Variable[],
): { stacks: Map<Variable, Variable>; count: Variable } {
  const { params } = loop;
  const own = (value: Variable): Variable => step.original.get(value) as Variable;
  const { carries: next, emitted } = bodyOutputs(params.body.outputs, params);
  // A carry's next value is what the following step stored, so the backward loop has just seen it.
  const relayOf = (value: Variable): number =>
    value.owner && !emitted.includes(own(value))
      ? next.findIndex((each, i) => each === own(value) && stored.includes(params.body.inputs[i]))
      : -1;
  const extra = stored.filter((value) => relayOf(value) < 0 && !emitted.includes(own(value))).map(own);
  const forward = recording(loop, extra);
  const stacks = new Map<Variable, Variable>();
  for (const value of stored) {
    const relay = relayOf(value);
    if (relay >= 0) backward.carry(value, forward.carries[relay], params.body.inputs[relay]);
    else stacks.set(value, forward.emitted[[...emitted, ...extra].indexOf(own(value))]);
  }
  for (const [value, stack] of stacks) backward.read(value, stack);
  return { stacks, count: forward.count };
}

/** Reverse mode for `scan`: a loop the other way round over the steps that ran. */
export function pullThroughLoop(loop: Loop, cotangents: Derivatives, wanted: readonly boolean[]): Lazy[] {
  const { params } = loop;
  const { body } = params;
  const outer = scanInputs(loop.inputs, params);
  const own = bodyInputs(body.inputs, params);
  const live = liveInputs(loop, cotangents, wanted);
  const likes = body.outputs.map((output, i) => own.carries[i] ?? output);
  const seeds = likes.map(({ type }, i) =>
    (i < params.carries ? live : cotangents)[i] ? new Variable(type) : undefined,
  );
  const wrt = selected(body.inputs, live);
  const step = new StepAnalysis(
    params,
    new Map(seeds.flatMap((seed, i) => (seed ? [[seed, likes[i]] as const] : []))),
    pullBack(body.outputs, seeds, wrt).map((g, i) => g ?? prim.zerosLike(wrt[i])),
  );

  const backward = new BackwardLoop();
  const runsWhole = !params.until && outer.limit === outer.steps;
  const stackReaders = new Map<Variable, () => Variable>();
  const gradients: Lazy[] = [undefined, undefined, ...body.inputs.map(() => undefined)];
  for (const [k, g] of step.results.entries()) {
    const i = body.inputs.indexOf(wrt[k]);
    const value = loop.inputs[2 + i];
    if (i < params.carries) {
      gradients[2 + i] = backward.carry(seeds[i] as Variable, cotangents[i] ?? prim.zerosLike(value), g);
    } else if (i < params.carries + params.sequences) {
      gradients[2 + i] = backward.emit(g);
    } else {
      const { products, rest } = splitProducts(g, step);
      const sum = new Variable(value.type);
      const summed = rest && backward.carry(sum, prim.zerosLike(value), prim.add(sum, rest));
      for (const { base } of products.flat()) stackReaders.set(base, () => base);
      const stackOf = (base: Variable): Variable => (stackReaders.get(base) as () => Variable)();
      gradients[2 + i] = () => total([summed?.(), ...products.map((product) => productOverSteps(product, stackOf))]);
    }
  }

  const stored = step.valuesToStore([...backward.outputs, ...stackReaders.keys()]);
  const { stacks, count } = supplyHistory(loop, step, backward, stored);
  const given = seeds.flatMap((seed, i) => (seed && i >= params.carries ? [[seed, cotangents[i]]] : []));
  for (const [slot, sequence] of [...given, ...own.sequences.map((slice, i) => [slice, outer.sequences[i]])]) {
    backward.read(slot as Variable, sequence as Variable);
    // Rows that the loop never visits may hold anything, and must stay out of the products.
    if (runsWhole) stacks.set(slot as Variable, sequence as Variable);
  }
  for (const base of stackReaders.keys()) {
    const stack = stacks.get(base);
    stackReaders.set(base, stack ? () => stack : backward.emit(base));
  }
  backward.run({ steps: outer.steps, limit: runsWhole ? outer.steps : count, reverse: !params.reverse }, [
    ...step.outerValues.map((standIn, i) => [standIn, loop.inputs[2 + i]] as const),
    ...own.captured.map((input, i) => [input, outer.captured[i]] as const),
  ]);
  return gradients;
}
