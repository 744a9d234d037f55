import {
  type Apply,
  type Backend,
  BackendError,
  describeValue,
  graphsOf,
  isEffectful,
  isOp,
  type LinkOptions,
  NDArray,
  type Placement,
  type Program,
  type Runner,
  sameShape,
  type Tolerance,
  type Type,
  type Variable,
} from "@tensorloom/ir/internal";
import type { Replacement } from "@tensorloom/rewrites";
import { opLabel } from "../core/op-traits.ts";
import { RewriteChecker } from "./check-rewrites.ts";
import { type Comparison, discrepancy, noisyTrials } from "./compare.ts";
import { Evaluation, Reference, Unavailable } from "./evaluation.ts";
import { DebugError, showInputs } from "./report.ts";
import { andThen, copyOf, type Leaves, linkPure, type Tool } from "./tool.ts";

export interface DebugSubject {
  readonly program: Program;
  readonly backend: Backend;
  readonly options: LinkOptions;
  /** All that were made to get the program. */
  readonly replacements: readonly Replacement[];
  readonly tolerance: Tolerance;
}

const isSame = (a: NDArray, b: NDArray): boolean =>
  a === b ||
  (sameShape(a.shape, b.shape) &&
    a.data.length === b.data.length &&
    a.data.every((cell, i) => Object.is(cell, b.data[i])));

/** Whether the node is a loop or a branch, whose own nodes are checked as they run. */
const isDriven = (node: Apply): boolean => graphsOf(node.op).length > 0 && !isOp(node, "fused");

/** The "debug" mode. Each call checks the rewrites, then every node, then the program as the backend compiles it whole. */
export class Debugger implements Tool {
  readonly #subject: DebugSubject;
  readonly #reference = new Reference();
  readonly #rewrites: RewriteChecker;
  #whole: Runner | undefined;

  constructor(subject: DebugSubject) {
    this.#subject = subject;
    this.#rewrites = new RewriteChecker(subject.replacements, this.#reference, subject.tolerance);
  }

  before(leaves: Leaves): void {
    this.#rewrites.check(leaves);
  }

  readonly intercept: Tool["intercept"] = (placement, inputs, run) => {
    if (isDriven(placement.node)) return run(inputs);
    // On copies, so that a guilty op spoils nothing.
    const copies = inputs.map(copyOf);
    return andThen(run(copies), (outputs) => {
      const changed = inputs.findIndex((input, i) => !isSame(input, copies[i]));
      const fault =
        changed >= 0
          ? `changed its input ${changed}`
          : (misfit(placement.node, inputs, outputs) ?? this.#disagreement(placement, inputs, outputs));
      if (!fault) return outputs;
      const { node, backend } = placement;
      throw new DebugError(
        `${isOp(node, "fused") ? opLabel(node) : node.op.name} on the ${backend} backend ${fault}; its inputs were ${showInputs(node, inputs)}`,
      ).at(node.origin);
    });
  };

  #disagreement({ node }: Placement, inputs: readonly NDArray[], outputs: readonly NDArray[]): string | undefined {
    if (isEffectful(node.op)) return undefined;
    const wanted = this.#reference.run(node, inputs);
    const trials = noisyTrials((noise) => this.#reference.run(node, inputs, noise));
    for (const [i, expected] of wanted.entries()) {
      if (expected instanceof Unavailable) {
        // The reference cannot run an op that only this backend has a kernel for.
        if (!expected.error || expected.error instanceof BackendError) return undefined;
        return `gave a result where the reference throws "${(expected.error as Error).message}"`;
      }
      if (expected instanceof NDArray && expected.size > 0 && expected.data.buffer === outputs[i].data.buffer) {
        return "returns the same storage in every call";
      }
      const fault = this.#compare(node.outputs[i].type, expected, outputs[i], () => trials().map((trial) => trial[i]));
      if (fault) return `disagrees with the reference: it gives ${fault}`;
    }
    return undefined;
  }

  #compare(type: Type, expected: NDArray, actual: NDArray, noisy: Comparison["noisy"]): string | undefined {
    const { tolerance, backend } = this.#subject;
    return discrepancy({ type, expected, actual, tolerance, nonFinite: backend.capabilities.keepsNonFinite, noisy });
  }

  /** A compiler can get each node right alone, and the nodes wrong together. */
  after(leaves: Leaves): void | Promise<void> {
    const { program, backend, options } = this.#subject;
    if ("kernels" in backend || program.nodes.some(({ op }) => isEffectful(op))) return undefined;
    this.#whole ??= linkPure(program, backend, options);
    const given = (variable: Variable): NDArray | undefined => leaves.get(variable);
    const values = new Evaluation(this.#reference, given);
    const trials = noisyTrials((noise) => new Evaluation(this.#reference, given, noise));
    return andThen(this.#whole.run(program.inputs.map((input) => copyOf(leaves.get(input) as NDArray))), (actual) => {
      for (const [i, result] of program.results.entries()) {
        const expected = values.of(result);
        if (expected instanceof Unavailable) continue;
        const fault = this.#compare(result.type, expected, actual[i], () => trials().map((trial) => trial.of(result)));
        if (!fault) continue;
        const what = `the ${backend.name} backend runs each node rightly, but not the whole program`;
        throw new DebugError(`${what}: for ${result} it gives ${fault}`).at(result.owner?.origin);
      }
    });
  }
}

/** How the outputs break the op's type or shape rule, if they do. */
function misfit(node: Apply, inputs: readonly NDArray[], outputs: readonly NDArray[]): string | undefined {
  const shapes = node.shapesFor(inputs);
  for (const [i, { type }] of node.outputs.entries()) {
    const value = outputs[i];
    const isArray = value instanceof NDArray;
    const sized = !isArray || shapes[i].every((size, axis) => size === -1 || size === value.shape[axis]);
    if (!sized || !type.isValidValue(value))
      return `returned ${isArray ? value : describeValue(value)} where ${type} was declared`;
    if (isArray && value.dtype === "bool" && value.data.some((cell) => cell > 1))
      return "returned a boolean that is neither 0 nor 1";
  }
  return undefined;
}
