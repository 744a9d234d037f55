import type { NDArray, Variable } from "@tensorloom/ir/internal";

/** An error that building, compiling or calling must throw. */
export interface ExpectedError {
  /** The name of its class, such as "IndexError". */
  readonly error: string;
  /** Text that its message contains. */
  readonly message?: string;
}

/** How a case departs from the usual checks. */
export interface CaseSettings {
  /** By default 1e-11 for float64 and 2e-5 for float32. Integers and booleans are always exact. */
  readonly rtol?: number;
  /** By default none for an elementwise graph, and otherwise `rtol` times the largest expected value. */
  readonly atol?: number;
  /**
   * The positions of the inputs to differentiate in, or false at a kink or a tie.
   * By default every float and complex input, provided that all values are finite.
   */
  readonly grad?: false | readonly number[];
  /** The shape of an output cannot be known without computing values. */
  readonly dataDependent?: boolean;
}

/** A graph, values for its inputs, and what it must give. */
export interface Case extends CaseSettings {
  /** Unique among the cases of its function. */
  readonly name: string;
  readonly inputs: readonly NDArray[];
  /** Called afresh for each check. It should take its dtypes from its inputs, which may be widened to float64. */
  build(...inputs: Variable[]): Variable | readonly Variable[];
  /** From NumPy, a specification, a derivation or a plain loop: never from a backend. */
  readonly expected: readonly NDArray[] | (() => readonly NDArray[]) | ExpectedError;
}

/** For each op or function, by name, what makes its cases. */
export type Suite = Readonly<Record<string, () => readonly Case[]>>;

/** A case and where it belongs. */
export interface ListedCase extends Case {
  /** The op or function that it is about. */
  readonly subject: string;
  /** `suite/subject/name`, which is unique. */
  readonly id: string;
}
