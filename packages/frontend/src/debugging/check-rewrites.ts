import {
  type Apply,
  type Graph,
  graphsOf,
  isOp,
  type NDArray,
  scanStep,
  type Tolerance,
  type Variable,
} from "@tensorloom/ir/internal";
import type { Replacement } from "@tensorloom/rewrites";
import { discrepancy, noisyTrials } from "./compare.ts";
import { Evaluation, type Reference, Unavailable } from "./evaluation.ts";
import { DebugError } from "./report.ts";
import type { Leaves } from "./tool.ts";

/** The engine's name for a replacement that only brings in rewritten nested graphs. */
const NESTED = "nestedGraphs";

/** Replays the replacements of a compilation on a call's values, and throws at the first that changed one. */
export class RewriteChecker {
  readonly #replacements: readonly Replacement[];
  readonly #reference: Reference;
  readonly #tolerance: Tolerance;

  constructor(replacements: readonly Replacement[], reference: Reference, tolerance: Tolerance) {
    this.#replacements = replacements;
    this.#reference = reference;
    this.#tolerance = tolerance;
  }

  /** Checks the graph at `depth` whose inputs have these values, and returns the values found on the way. */
  check(leaves: Leaves, depth = 0): Evaluation {
    const given = (variable: Variable): NDArray | undefined => leaves.get(variable);
    const values = new Evaluation(this.#reference, given);
    const trials = noisyTrials((noise) => new Evaluation(this.#reference, given, noise));
    for (const { rule, before, after } of this.#replacements.filter((replacement) => replacement.depth === depth)) {
      // The rules that fired within are judged one by one, and only if together they changed something.
      const noisy = (variable: Variable) => () => (rule === NESTED ? [] : trials().map((trial) => trial.of(variable)));
      for (const [i, old] of before.entries()) {
        const expected = values.of(old);
        if (expected instanceof Unavailable) continue;
        const actual = values.of(after[i]);
        const fault =
          actual instanceof Unavailable
            ? actual.error && `the error "${(actual.error as Error).message}"`
            : discrepancy({
                type: old.type,
                expected,
                actual,
                tolerance: this.#tolerance,
                // Stabilizing turns NaN and overflow into the right value.
                nonFinite: false,
                noisy: noisy(old),
                noisyActual: noisy(after[i]),
              });
        if (!fault) continue;
        if (rule !== NESTED) {
          const change = `it replaced ${old} by ${after[i]}, which gives ${fault}`;
          throw new DebugError(`the rewrite rule "${rule}" is wrong: ${change}`).at(old.owner?.origin);
        }
        this.#checkWithin(old.owner as Apply, values, depth + 1);
        break;
      }
    }
    return values;
  }

  #checkWithin(node: Apply, outer: Evaluation, depth: number): void {
    const inputs = node.inputs.map((input) => outer.of(input) as NDArray);
    const enter = (graph: Graph, args: readonly NDArray[]): NDArray[] => {
      const values = this.check(new Map(graph.inputs.map((input, i) => [input, args[i]])), depth);
      return graph.outputs.map((output) => values.of(output) as NDArray);
    };
    if (isOp(node, "scan")) scanStep(node, (args) => enter(node.op.params.body, args))(inputs);
    else if (isOp(node, "cond")) enter(node.op.params[inputs[0].data[0] ? "whenTrue" : "whenFalse"], inputs.slice(1));
    else for (const graph of graphsOf(node.op)) enter(graph, inputs);
  }
}
