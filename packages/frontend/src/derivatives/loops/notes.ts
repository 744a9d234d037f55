import { prim, type Variable } from "@tensorloom/ir/internal";

/** What the reverse sweep over one step of a loop, and the loops that it meets there, tell that loop's gradient. */
export class StepNotes {
  /** Sums of two cotangents of one variable, which therefore have one shape. */
  readonly sums = new Set<Variable>();
  /** Carries of inner backward loops that start at zero and are only added to. */
  readonly runningSums = new Set<Variable>();
  /** From each output of an inner loop to that of the copy which also records its history. */
  readonly recorded = new Map<Variable, Variable>();
  /** Carries of inner loops whose history holds more than the elements that each step touches. */
  readonly keptWhole = new Set<Variable>();

  /** The sum of two cotangents of one variable. */
  add(a: Variable, b: Variable): Variable {
    const sum = prim.add(a, b);
    this.sums.add(sum);
    return sum;
  }
}
