import { js } from "@tensorloom/backend-js";
import {
  type Apply,
  branchesOf,
  expand,
  type Interceptor,
  isBuiltIn,
  isConstant,
  isOp,
  type KernelBackend,
  link,
  type NDArray,
  Program,
  printOp,
  type Runner,
  reapply,
  Variable,
  withOrigin,
} from "@tensorloom/ir/internal";
import type { RoundingNoise } from "./noise.ts";
import { copyOf } from "./tool.ts";

/** Stands for a value that could not be had: an input has none, computing it threw, or it would have had an effect. */
export class Unavailable {
  readonly missing: Variable | undefined;
  readonly error: unknown;

  constructor({ missing, error }: { missing?: Variable; error?: unknown } = {}) {
    this.missing = missing;
    this.error = error;
  }
}

export type Outcome = NDArray | Unavailable;

/** Runs single nodes on the reference backend, with no effects and no harm to their inputs. */
export class Reference {
  readonly #backend: KernelBackend<false> = js();
  readonly #runners = new WeakMap<Apply, Runner<false>>();
  #noise: RoundingNoise | undefined;

  /** The node's outputs. */
  run(node: Apply, inputs: readonly NDArray[], noise?: RoundingNoise): readonly Outcome[] {
    this.#noise = noise;
    try {
      return this.#runnerOf(node).run(inputs);
    } catch (error) {
      const failure = error instanceof Unavailable ? error : new Unavailable({ error });
      return node.outputs.map(() => failure);
    }
  }

  #runnerOf(node: Apply): Runner<false> {
    const known = this.#runners.get(node);
    if (known) return known;
    const inputs = node.inputs.map(({ type }) => new Variable(type));
    const operands = node.inputs.map((input, i) => (isConstant(input) ? input : inputs[i]));
    const runner = withOrigin(undefined, () => {
      // A custom op that has a decomposition is held to it.
      const outputs = expand(reapply(node, operands), (part) => isBuiltIn(part.op.def) && !isOp(part, "fused"));
      return link(new Program({ inputs, outputs }), this.#backend, { intercept: this.#intercept });
    });
    this.#runners.set(node, runner);
    return runner;
  }

  readonly #intercept: Interceptor = ({ node }, inputs, run) => {
    const { def } = node.op;
    if ((def as unknown) === printOp) return inputs;
    if (def.effectful) throw new Unavailable();
    const given = isBuiltIn(def) ? inputs : inputs.map(copyOf);
    return this.#noise ? this.#noise.run(node, given, run) : run(given);
  };
}

/** The values of any variables over one set of leaves. Each is computed once, when it is first needed. */
export class Evaluation {
  readonly #reference: Reference;
  readonly #given: (variable: Variable) => Outcome | undefined;
  readonly #noise: RoundingNoise | undefined;
  readonly #values = new Map<Variable, Outcome>();

  constructor(reference: Reference, given: (variable: Variable) => Outcome | undefined, noise?: RoundingNoise) {
    this.#reference = reference;
    this.#given = given;
    this.#noise = noise;
  }

  of(variable: Variable): Outcome {
    for (const stack = [variable]; stack.length; ) {
      const top = stack[stack.length - 1];
      if (this.#known(top) !== undefined) {
        stack.pop();
        continue;
      }
      const node = top.owner as Apply;
      const needs = this.#needs(node);
      const waiting = needs.find((input) => this.#known(input) === undefined);
      if (waiting) stack.push(waiting);
      else
        this.#compute(
          node,
          needs.map((input) => this.#known(input) as Outcome),
        );
    }
    return this.#known(variable) as Outcome;
  }

  #known(variable: Variable): Outcome | undefined {
    const value = this.#values.get(variable) ?? (isConstant(variable) ? variable.value : this.#given(variable));
    return value ?? (variable.owner ? undefined : new Unavailable({ missing: variable }));
  }

  /** For `ifelse`: its condition, and once that is known, the branch taken. */
  #needs(node: Apply): readonly Variable[] {
    if (!isOp(node, "ifelse")) return node.inputs;
    const condition = this.#known(node.inputs[0]);
    if (condition === undefined || condition instanceof Unavailable) return [node.inputs[0]];
    return branchesOf(node.inputs)[condition.data[0] ? 0 : 1];
  }

  #compute(node: Apply, values: readonly Outcome[]): void {
    const failure = values.find((value) => value instanceof Unavailable);
    const results =
      failure || isOp(node, "ifelse") ? values : this.#reference.run(node, values as NDArray[], this.#noise);
    for (const [i, output] of node.outputs.entries()) this.#values.set(output, failure ?? results[i]);
  }
}
