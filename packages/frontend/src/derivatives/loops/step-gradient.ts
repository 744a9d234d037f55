import { rebuild, type ScanParams, type Variable, withOutputs } from "@tensorloom/ir/internal";
import { StepAnalysis } from "./history.ts";
import type { StepNotes } from "./notes.ts";
import type { Kept } from "./recording.ts";
import { rewire } from "./rewire.ts";
import { chainOfWrites, isUndoable, type Undo, undo } from "./undo.ts";
import { type UpdatedCarry, updatedCarries } from "./updated-carries.ts";

/** The gradient of one step of a loop, from placeholders. */
export interface StepGradient {
  readonly params: ScanParams;
  /** For each output of the body that has a cotangent, the placeholder for that. */
  readonly seeds: readonly (Variable | undefined)[];
  /** From a captured input to the placeholder for its cotangent from the steps so far. */
  readonly sums: ReadonlyMap<Variable, Variable>;
  /** From an input of the body to its cotangent. That of a captured input includes its sum. */
  readonly results: ReadonlyMap<Variable, Variable>;
}

/** A step's gradient, with the way settled in which it gets at each large carry. */
export interface PlannedStep {
  readonly params: ScanParams;
  /** Its results are the gradient's, and for the `after` of each undo its `before`. */
  readonly analysis: StepAnalysis;
  /** The carries that the backward loop restores. */
  readonly undos: readonly Undo[];
  /** The other carries that are updated in parts, whose reads may be stored in their place. */
  readonly updated: readonly UpdatedCarry[];
}

function mapResults(
  results: ReadonlyMap<Variable, Variable>,
  transform: (values: Variable[]) => readonly Variable[],
): Map<Variable, Variable> {
  const values = transform([...results.values()]);
  return new Map([...results.keys()].map((key, i) => [key, values[i]]));
}

/**
 * An inner loop records its history when the backward step runs it again, but for that it would need the whole of any
 * carry that it touches. Such a loop does its recording in the forward step instead.
 */
function recordingInnerLoops(step: StepGradient, updated: readonly UpdatedCarry[], notes: StepNotes): StepGradient {
  const isVersion = (variable: Variable): boolean => updated.some(({ versions }) => versions.has(variable));
  const aliases = new Map([...notes.recorded].filter(([{ owner }]) => owner?.inputs.some(isVersion)));
  const { body } = step.params;
  const all = rewire([...body.outputs, ...step.results.values()], aliases);
  return {
    ...step,
    params: { ...step.params, body: withOutputs(body, all.slice(0, body.outputs.length)) },
    results: mapResults(step.results, () => all.slice(body.outputs.length)),
  };
}

/** The analysis of the step after `undos`. Values that are `stillStored` are not computed from a restored carry. */
function analyse(step: StepGradient, undos: readonly Undo[] = [], stillStored: readonly Kept[] = []): StepAnalysis {
  const { params, seeds, sums, results } = step;
  const { inputs, outputs } = params.body;
  const shapedLike = new Map([...sums].map(([input, sum]) => [sum, input]));
  for (const [i, seed] of seeds.entries()) if (seed) shapedLike.set(seed, i < params.carries ? inputs[i] : outputs[i]);
  const untouched = stillStored.map(({ value }) => [value, value] as const);
  const restored = undos.flatMap((each) => [...each.restored]);
  const computed = mapResults(results, (values) => rebuild(values, [...untouched, ...restored]));
  for (const { position, after, before, saved } of undos) {
    computed.set(after, before);
    shapedLike.set(after, inputs[position]);
    for (const { slot, like } of saved) shapedLike.set(slot, like);
  }
  return new StepAnalysis(params, shapedLike, computed);
}

/**
 * Undoing a carry pays where the gradient would otherwise store all of it, or parts of a changing size. But it starts
 * from the last carry, which a loop around this one would have to store whole, so there parts are better.
 */
function isWorthUndoing({ versions, reads }: UpdatedCarry, stored: readonly Kept[], isInner: boolean): boolean {
  return stored.some(({ value, isStackable }) => versions.has(value) || (!isInner && !isStackable && reads.has(value)));
}

/** Settles how the gradient gets at the carries that a step updates in parts. */
export function planStep(given: StepGradient, notes: StepNotes, isInner: boolean): PlannedStep {
  const candidates = updatedCarries(given.params, notes.keptWhole);
  if (candidates.length === 0) return { params: given.params, analysis: analyse(given), undos: [], updated: [] };
  const step = recordingInnerLoops(given, candidates, notes);
  const { params } = step;
  const plain = analyse(step);
  const carries = updatedCarries(params).filter((carry) => candidates.some((c) => c.position === carry.position));
  const stored = plain.valuesToStore([...plain.results.values()], carries);

  const undos: Undo[] = [];
  const updated: UpdatedCarry[] = [];
  for (const carry of carries) {
    const chain = isWorthUndoing(carry, stored, isInner) ? chainOfWrites(params, carry.position) : undefined;
    if (chain && isUndoable(chain, plain)) undos.push(undo(params, carry.position, chain));
    else updated.push(carry);
  }
  if (undos.length === 0) return { params, analysis: plain, undos, updated };
  const stillStored = stored.filter(({ value, isStackable }) => isStackable || updated.some((c) => c.reads.has(value)));
  return { params, analysis: analyse(step, undos, stillStored), undos, updated };
}
