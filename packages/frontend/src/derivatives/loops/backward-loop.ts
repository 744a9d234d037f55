import { builtBefore, closeOver, leavesOf, prim, rebuild, Variable } from "@tensorloom/ir/internal";
import type { Carried } from "./recording.ts";

/** A loop whose step is given in terms of slots: variables, computed or not, that stand for the loop's operands. */
export interface BackwardLoop extends Pick<prim.ScanSpec, "steps" | "limit" | "reverse"> {
  readonly carries: readonly Carried[];
  readonly emitted: readonly Variable[];
  /** From a slot to the sequence whose rows it stands for. */
  readonly sequences: ReadonlyMap<Variable, Variable>;
  /** From a slot to the outer value that it stands for. */
  readonly captured: ReadonlyMap<Variable, Variable>;
  /** From a slot to its value in terms of the other slots. */
  readonly derived: ReadonlyMap<Variable, Variable>;
}

export interface BackwardResults {
  /** From a carry's slot to its last value. */
  readonly finals: ReadonlyMap<Variable, Variable>;
  /** From an emitted value to its stack. */
  readonly stacks: ReadonlyMap<Variable, Variable>;
}

/** Builds the scan, without the sequences that its step does not read. */
export function runBackward(loop: BackwardLoop): BackwardResults {
  const placeholder = ({ type, name }: Variable): Variable => new Variable(type, name);
  const carries = loop.carries.map((carry) => ({ ...carry, parameter: placeholder(carry.slot) }));
  const offered = [...loop.sequences].map(([slot, rows]) => ({ slot, rows, parameter: placeholder(slot) }));
  const operands = [...carries, ...offered];
  const outer = builtBefore(operands.map(({ parameter }) => parameter));

  const direct = [...loop.captured, ...operands.map(({ slot, parameter }) => [slot, parameter] as const)];
  const derivedValues = rebuild([...loop.derived.values()], direct);
  const derived = [...loop.derived.keys()].map((slot, i) => [slot, derivedValues[i]] as const);
  const outputs = rebuild([...carries.map(({ next }) => next), ...loop.emitted], [...direct, ...derived]);

  const read = new Set(leavesOf(outputs, outer));
  const sequences = offered.filter(({ parameter }) => read.has(parameter));
  const parameters = [...carries, ...sequences].map(({ parameter }) => parameter);
  const { graph, captured } = closeOver(parameters, outputs, outer);
  const results = prim.scan({
    steps: loop.steps,
    limit: loop.limit,
    reverse: loop.reverse,
    body: graph,
    carries: carries.map(({ start }) => start),
    sequences: sequences.map(({ rows }) => rows),
    captured,
  });
  return {
    finals: new Map(carries.map(({ slot }, i) => [slot, results.carries[i]])),
    stacks: new Map(loop.emitted.map((value, i) => [value, results.emitted[i]])),
  };
}
