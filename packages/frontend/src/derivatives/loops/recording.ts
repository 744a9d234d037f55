import {
  bodyInputs,
  bodyOutputs,
  Graph,
  isOp,
  literal,
  postorder,
  prim,
  type ScanParams,
  SymbolicShapes,
  scanInputs,
  size,
  Variable,
} from "@tensorloom/ir/internal";
import { withInferredSizes } from "../../core/extents.ts";
import { countOf, flat } from "../../core/shapes.ts";
import type { NodeView } from "../rules/rule.ts";
import { outOfBranches } from "./branch-values.ts";

export type Loop = NodeView<ScanParams>;

/** A value of the forward step that the backward step needs. */
export interface Kept {
  /** What stands for it in the backward step. */
  readonly slot: Variable;
  readonly value: Variable;
  /** Whether it has one shape at every step. */
  readonly isStackable: boolean;
}

/** The forward loop's results, and how the backward step gets the values that were kept. */
export interface Recording {
  readonly results: prim.ScanResults;
  /** From a slot to the stack whose rows it stands for. */
  readonly stacks: ReadonlyMap<Variable, Variable>;
  /** From a slot to the part of a tape that it stands for, in terms of other slots. */
  readonly taped: ReadonlyMap<Variable, Variable>;
  /** From a slot to the whole tape that it stands for. */
  readonly tapes: ReadonlyMap<Variable, Variable>;
}

/** Whether the loop visits every position. */
export function isComplete({ inputs, params }: Loop): boolean {
  const { steps, limit } = scanInputs(inputs, params);
  return !params.until && size.from(limit) === size.from(steps);
}

/** Whether the loop's history has a row for each step that ran. Otherwise it has `steps` rows, as its outputs do. */
export function hasTrimmedHistory({ params }: Loop): boolean {
  return params.trimmed === true || (params.until && bodyOutputs(params.body.outputs, params).emitted.length === 0);
}

/** A carry of a loop that is being put together. */
export interface Carried {
  readonly slot: Variable;
  readonly start: Variable;
  readonly next: Variable;
}

/** The loop's own carries, given the outputs of its body. */
function carriesOf({ inputs, params }: Loop, outputs: readonly Variable[]): Carried[] {
  const { carries: starts } = scanInputs(inputs, params);
  return starts.map((start, i) => ({ slot: params.body.inputs[i], start, next: outputs[i] }));
}

/** The same steps again, with other carries and other values to emit. */
function rerun(
  loop: Loop,
  carries: readonly Carried[],
  emitted: readonly Variable[],
  done: Variable | undefined,
): prim.ScanResults {
  const { params } = loop;
  const { sequences, captured } = bodyInputs(params.body.inputs, params);
  const body = new Graph(
    [...carries.map(({ slot }) => slot), ...sequences, ...captured],
    [...carries.map(({ next }) => next), ...emitted, ...(done ? [done] : [])],
  );
  return prim.scan({
    ...params,
    ...scanInputs(loop.inputs, params),
    body,
    carries: carries.map(({ start }) => start),
    trimmed: hasTrimmedHistory(loop),
  });
}

/** The last values of `counters`, from a run that leaves as they are the `carries` of which they need only sizes. */
function totalsOf(
  loop: Loop,
  counters: readonly Carried[],
  carries: readonly Carried[],
  done: Variable | undefined,
): readonly Variable[] {
  if (counters.length === 0) return [];
  const all = [...counters, ...carries];
  const results = withInferredSizes([...all.map(({ next }) => next), ...(done ? [done] : [])], new SymbolicShapes());
  const stop = results.at(all.length);
  const fedBy = new Map(all.map(({ slot }, i) => [slot, [results[i]]]));
  const sourcesOf = (v: Variable): readonly Variable[] =>
    isOp(v.owner, "dim") && !v.owner.inputs[0].owner ? [] : (v.owner?.inputs ?? fedBy.get(v) ?? []);
  const needed = new Set(postorder([...counters.map(({ slot }) => slot), ...(stop ? [stop] : [])], sourcesOf));
  const counting = all.map((carry, i) => ({ ...carry, next: needed.has(carry.slot) ? results[i] : carry.slot }));
  return rerun(loop, counting, [], stop).carries.slice(0, counters.length);
}

/** A carry that counts the elements which `value` had at the steps before. */
function elementsSoFar(value: Variable): Carried {
  const start = literal(0, "int64");
  const slot = new Variable(start.type);
  return { slot, start, next: prim.add(slot, prim.sizeVariable(countOf(value))) };
}

/** A carry of `length` elements, to which each step writes `value` at `offset`. */
function tapeOf(value: Variable, offset: Variable, length: Variable): Carried {
  const start = prim.full([length], 0, value.type.dtype);
  const slot = new Variable(start.type);
  return { slot, start, next: prim.putWindow(slot, flat(value), 0, offset) };
}

/**
 * Runs the loop forward and stores what is `kept`. A value whose shape changes cannot be stacked, so its elements go end
 * to end on a tape, and a run before that one adds up how long the tape must be.
 */
export function record(loop: Loop, kept: readonly Kept[]): Recording {
  const { params } = loop;
  const { outputs, values, uneven } = outOfBranches(
    params.body,
    kept.map(({ value }) => value),
  );
  const entries = kept.map(({ slot, value, isStackable }, i) => ({
    slot,
    value: values[i],
    isRagged: !isStackable || uneven.has(value),
  }));
  const ragged = entries.filter(({ isRagged }) => isRagged);
  const offsets = ragged.map(({ value }) => elementsSoFar(value));
  const carries = carriesOf(loop, outputs);
  const { emitted: own, done } = bodyOutputs(outputs, params);
  const lengths = totalsOf(loop, offsets, carries, done);
  const tapeCarries = ragged.map(({ value }, i) => tapeOf(value, offsets[i].slot, lengths[i]));

  const rows = new Map(entries.filter(({ isRagged }) => !isRagged).map(({ slot, value }) => [slot, value]));
  const asRow = (value: Variable): Variable => {
    const slot = new Variable(value.type);
    rows.set(slot, value);
    return slot;
  };
  const tapeSlots = tapeCarries.map(({ slot }) => new Variable(slot.type));
  const parts = ragged.map(({ value }, i) => {
    const shape = size.shapeOf(value).map((n) => (typeof n === "number" ? n : size.from(asRow(prim.sizeVariable(n)))));
    return prim.reshape(prim.window(tapeSlots[i], 0, asRow(offsets[i].slot), size.product(shape)), shape);
  });

  const emitted = [...own, ...new Set([...rows.values()].filter((value) => !own.includes(value)))];
  // Rewrites join the second loop with the first, where both are needed.
  const results =
    emitted.length > own.length
      ? rerun(loop, [...carries, ...tapeCarries, ...offsets], emitted, done)
      : prim.scanResults(loop.outputs, params);
  return {
    results: {
      carries: results.carries.slice(0, params.carries),
      emitted: results.emitted.slice(0, own.length),
      count: results.count,
    },
    stacks: new Map([...rows].map(([slot, value]) => [slot, results.emitted[emitted.indexOf(value)]])),
    taped: new Map(ragged.map(({ slot }, i) => [slot, prim.narrow(parts[i], slot.type)])),
    tapes: new Map(tapeSlots.map((slot, i) => [slot, results.carries[params.carries + i]])),
  };
}
