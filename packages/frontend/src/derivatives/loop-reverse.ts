// Reverse mode for `scan`, in four phases: differentiate one step; run the loop forward, storing what that needs; run
// a loop the other way round over the steps that ran; and read the gradients off its results.
import {
  bodyInputs,
  bodyOutputs,
  postorder,
  prim,
  type ScanParams,
  scanInputs,
  Variable,
} from "@tensorloom/ir/internal";
import { activeInLoop, activeVariables, selected } from "./activity.ts";
import { type BackwardResults, runBackward } from "./loops/backward-loop.ts";
import type { StepAnalysis } from "./loops/history.ts";
import { StepNotes } from "./loops/notes.ts";
import { productOverSteps, type StepProduct, splitProducts } from "./loops/products.ts";
import {
  type Carried,
  hasTrimmedHistory,
  isComplete,
  type Kept,
  type Loop,
  type Recording,
  record,
} from "./loops/recording.ts";
import { withSumsInPlace } from "./loops/sparse-sums.ts";
import { type PlannedStep, planStep, type StepGradient } from "./loops/step-gradient.ts";
import type { Undo } from "./loops/undo.ts";
import { pullBack } from "./reverse.ts";
import { type Derivatives, type Lazy, total } from "./rules/rule.ts";

/** An operand of the forward loop: the body's placeholder, and the value that the node is given. */
interface Operand {
  readonly inner: Variable;
  readonly outer: Variable;
}

type Operands = Record<"carries" | "sequences" | "captured", readonly Operand[]>;

/** What the backward step computes, by the kind of operand whose cotangent it is. Each map's key is the `inner`. */
interface BackwardStep {
  readonly carries: ReadonlyMap<Variable, Carried>;
  /** One row of the cotangent. */
  readonly sequences: ReadonlyMap<Variable, Variable>;
  /** A sum over the steps. Matrix products are left out of it, to be done for all steps at once. */
  readonly captured: ReadonlyMap<Variable, { sum: Carried | undefined; products: readonly StepProduct[] }>;
}

/** What the forward loop hands to the backward one. */
interface History extends Recording {
  readonly kept: readonly Kept[];
  /** Values of the forward step that the backward loop carries, starting from the last. */
  readonly carries: readonly Carried[];
}

function operandsOf({ inputs, params }: Loop): Operands {
  const outer = scanInputs(inputs, params);
  const inner = bodyInputs(params.body.inputs, params);
  const paired = (kind: keyof Operands): Operand[] =>
    outer[kind].map((value, i) => ({ inner: inner[kind][i], outer: value }));
  return { carries: paired("carries"), sequences: paired("sequences"), captured: paired("captured") };
}

/** The inputs of the body that both depend on a wanted input and lead to an output that has a cotangent. */
function liveInputs(params: ScanParams, cotangents: Derivatives, wanted: readonly boolean[]): Set<Variable> {
  const { inputs, outputs } = params.body;
  const { carries, sequences, captured } = scanInputs(wanted, params);
  const sources = selected(inputs, activeInLoop(params, [...carries, ...sequences, ...captured]));
  const active = activeVariables(outputs, sources);
  const fedBy = new Map(bodyInputs(inputs, params).carries.map((carry, i) => [carry, [outputs[i]]]));
  const starts = [...selected(outputs, cotangents), ...selected([...fedBy.keys()], cotangents)];
  const reached = new Set(postorder(starts, (v) => (active.has(v) && (v.owner?.inputs ?? fedBy.get(v))) || []));
  return new Set(inputs.filter((input) => active.has(input) && reached.has(input)));
}

function differentiateStep(
  params: ScanParams,
  cotangents: Derivatives,
  wanted: readonly boolean[],
  notes: StepNotes,
): StepGradient {
  const live = liveInputs(params, cotangents, wanted);
  const { carries, captured } = bodyInputs(params.body.inputs, params);
  const { emitted } = bodyOutputs(params.body.outputs, params);
  const ofStacks = cotangents.slice(params.carries);
  const seeds = [
    ...carries.map((carry) => (live.has(carry) ? new Variable(carry.type) : undefined)),
    ...emitted.map((row, i) => ofStacks[i] && new Variable(row.type)),
  ];
  const sums = new Map(captured.filter((input) => live.has(input)).map((input) => [input, new Variable(input.type)]));

  const wrt = [...live];
  const pulled = pullBack(params.body.outputs, seeds, wrt, { notes });
  const accumulated = wrt.map((input, i) => {
    const cotangent = pulled[i] ?? prim.zerosLike(input);
    const sum = sums.get(input);
    return sum ? notes.add(sum, cotangent) : cotangent;
  });
  const results = withSumsInPlace(accumulated, notes);
  return { params, seeds, sums, results: new Map(wrt.map((input, i) => [input, results[i]])) };
}

function backwardStep(
  operands: Operands,
  { seeds, sums }: StepGradient,
  analysis: StepAnalysis,
  cotangents: Derivatives,
): BackwardStep {
  const carries = new Map<Variable, Carried>();
  for (const [i, { inner, outer }] of operands.carries.entries()) {
    const slot = seeds[i];
    const next = analysis.results.get(inner);
    if (slot && next) carries.set(inner, { slot, start: cotangents[i] ?? prim.zerosLike(outer), next });
  }
  const sequences = new Map<Variable, Variable>();
  for (const { inner } of operands.sequences) {
    const row = analysis.results.get(inner);
    if (row) sequences.set(inner, row);
  }
  const captured = new Map<Variable, { sum: Carried | undefined; products: readonly StepProduct[] }>();
  for (const { inner, outer } of operands.captured) {
    const slot = sums.get(inner);
    if (!slot) continue;
    const { products, rest } = splitProducts(analysis.results.get(inner) as Variable, analysis);
    const sum = rest && rest !== slot ? { slot, start: prim.zerosLike(outer), next: rest } : undefined;
    captured.set(inner, { sum, products });
  }
  return { carries, sequences, captured };
}

function carriesOf({ carries, captured }: BackwardStep): Carried[] {
  return [...carries.values(), ...[...captured.values()].flatMap(({ sum }) => sum ?? [])];
}

function factorsOf({ captured }: BackwardStep): Variable[] {
  const factors = [...captured.values()].flatMap(({ products }) => products.flat());
  return [...new Set(factors.map(({ base }) => base))];
}

function runForward(loop: Loop, { params, analysis, undos, updated }: PlannedStep, step: BackwardStep): History {
  const restoredBy = ({ after }: Undo): Variable => analysis.results.get(after) as Variable;
  const computed = [...carriesOf(step).map(({ next }) => next), ...step.sequences.values(), ...factorsOf(step)];
  const kept = analysis.valuesToStore([...computed, ...undos.map(restoredBy)], updated);
  const saved = undos.flatMap((undo) => undo.saved.map(({ slot, value }) => ({ slot, value, isStackable: true })));

  // A carry's next value is what the following step stored, so the backward loop has just seen it.
  const { carries: current } = bodyInputs(params.body.inputs, params);
  const { carries: next, emitted } = bodyOutputs(params.body.outputs, params);
  const relayOf = ({ value }: Kept): number =>
    value.owner && !emitted.includes(value)
      ? next.findIndex((each, i) => each === value && kept.some(({ slot }) => slot === current[i]))
      : -1;
  const relayed = kept.filter((each) => relayOf(each) >= 0);

  const recording = record({ ...loop, params }, [...kept.filter((each) => !relayed.includes(each)), ...saved]);
  const last = recording.results.carries;
  const carries = [
    ...relayed.map((each) => ({ slot: each.slot, start: last[relayOf(each)], next: current[relayOf(each)] })),
    ...undos.map((undo) => ({ slot: undo.after, start: last[undo.position], next: restoredBy(undo) })),
  ];
  return { ...recording, kept, carries };
}

/** Runs the backward loop. Its `stacks` include one for each factor of a product. */
function runOtherWay(
  loop: Loop,
  analysis: StepAnalysis,
  step: BackwardStep,
  history: History,
  rowCotangents: ReadonlyMap<Variable, Variable>,
): BackwardResults {
  const operands = operandsOf(loop);
  const { steps } = scanInputs(loop.inputs, loop.params);
  const { count } = history.results;
  const isTrimmed = hasTrimmedHistory(loop);
  const given = new Map(rowCotangents);
  for (const { inner, outer } of operands.sequences) {
    given.set(inner, isTrimmed ? prim.window(outer, 0, 0, count) : outer);
  }
  // Rows that the loop never visits may hold anything, and must stay out of the products.
  const visited = new Map([...history.stacks, ...(isTrimmed || isComplete(loop) ? given : [])]);
  const measured = [...operands.carries, ...operands.sequences];
  const { finals, stacks } = runBackward({
    steps: isTrimmed ? count : steps,
    limit: isTrimmed || !isComplete(loop) ? count : steps,
    reverse: !loop.params.reverse,
    carries: [...carriesOf(step), ...history.carries],
    emitted: [...step.sequences.values(), ...factorsOf(step).filter((factor) => !visited.has(factor))],
    sequences: new Map([...history.stacks, ...given]),
    captured: new Map([
      ...operands.captured.map(({ inner, outer }) => [inner, outer] as const),
      ...analysis.outerValues.map((standIn, i) => [standIn, measured[i].outer] as const),
      ...history.tapes,
    ]),
    derived: history.taped,
  });
  return { finals, stacks: new Map([...visited, ...stacks]) };
}

/** The cotangent of each of the node's inputs. */
function gradientsOf(loop: Loop, step: BackwardStep, { finals, stacks }: BackwardResults): Lazy[] {
  const { carries, sequences, captured } = operandsOf(loop);
  const finalOf = (carried: Carried | undefined): Variable | undefined => carried && finals.get(carried.slot);
  const stackOf = (value: Variable): Variable => stacks.get(value) as Variable;
  const ofCarry = ({ inner }: Operand): Variable | undefined => finalOf(step.carries.get(inner));
  const ofSequence = ({ inner, outer }: Operand): Variable | undefined => {
    const row = step.sequences.get(inner);
    if (!row || !hasTrimmedHistory(loop)) return row && stackOf(row);
    return prim.putWindow(prim.zerosLike(outer), stackOf(row), 0, 0, 1, "add");
  };
  const ofCaptured = ({ inner }: Operand): Variable | undefined => {
    const { sum, products = [] } = step.captured.get(inner) ?? {};
    return total([finalOf(sum), ...products.map((product) => productOverSteps(product, stackOf))]);
  };
  const ofCounts = [undefined, undefined];
  return [
    ...ofCounts,
    ...carries.map((operand) => () => ofCarry(operand)),
    ...sequences.map((operand) => () => ofSequence(operand)),
    ...captured.map((operand) => () => ofCaptured(operand)),
  ];
}

/** Tells the gradient of the loop around this one how it may treat this one's carries and sums. */
function report(
  enclosing: StepNotes,
  loop: Loop,
  plan: PlannedStep,
  history: History,
  sums: readonly Variable[],
): void {
  for (const sum of sums) enclosing.runningSums.add(sum);
  const { carries, emitted, count } = history.results;
  for (const [i, result] of [...carries, ...emitted, count].entries()) {
    if (result !== loop.outputs[i]) enclosing.recorded.set(loop.outputs[i], result);
  }
  // The runs between checkpoints are such loops, and they are there to be done again, not stored.
  const isPadded = !isComplete(loop) && !hasTrimmedHistory(loop);
  const inParts = plan.updated.filter(({ versions }) => !history.kept.some(({ value }) => versions.has(value)));
  for (const [i, carry] of prim.scanResults(loop.outputs, loop.params).carries.entries()) {
    if (isPadded || !inParts.some(({ position }) => position === i)) enclosing.keptWhole.add(carry);
  }
}

/**
 * Reverse mode for `scan`.
 * @param cotangents - One for each output of the node, where it has one.
 * @param wanted - For each input of the node, whether its cotangent is asked for.
 * @param enclosing - Given if the node is in the step of another loop.
 */
export function pullThroughLoop(
  loop: Loop,
  cotangents: Derivatives,
  wanted: readonly boolean[],
  enclosing?: StepNotes,
): Lazy[] {
  const notes = new StepNotes();
  const gradient = differentiateStep(loop.params, cotangents, wanted, notes);
  const plan = planStep(gradient, notes, enclosing !== undefined);
  const step = backwardStep(operandsOf(loop), gradient, plan.analysis, cotangents);

  const history = runForward(loop, plan, step);

  const rowCotangents = new Map<Variable, Variable>();
  for (const [i, seed] of gradient.seeds.entries()) {
    if (seed && i >= loop.params.carries) rowCotangents.set(seed, cotangents[i] as Variable);
  }
  const results = runOtherWay(loop, plan.analysis, step, history, rowCotangents);

  if (enclosing) {
    const sums = [...step.captured.values()].flatMap(({ sum }) => (sum && results.finals.get(sum.slot)) ?? []);
    report(enclosing, loop, plan, history, sums);
  }
  return gradientsOf(loop, step, results);
}
