// A value that only a branch computes cannot be stored as it is: that would compute it at every step. It leaves the
// branch as one more result of the `ifelse`, with a filler from the other side.
import {
  type Apply,
  certainSteps,
  type Extent,
  type Graph,
  isOp,
  literal,
  prim,
  SymbolicShapes,
  type Variable,
  valuesByBranch,
} from "@tensorloom/ir/internal";
import { rewire } from "./rewire.ts";

/** A value as some region of the step has it. */
interface Lifted {
  readonly value: Variable;
  /** A bool scalar that is false where `value` is a filler. */
  readonly isReal: Variable;
}

class Lifting {
  /** From the outputs of each `ifelse` to those of the wider one that takes its place. */
  readonly aliases = new Map<Variable, Variable>();
  /** The values whose filler has another shape than they have. */
  readonly uneven = new Set<Variable>();
  readonly #wanted: ReadonlySet<Variable>;
  readonly #enclosing = new Set<Variable>();
  readonly #shapes = new SymbolicShapes();

  constructor(wanted: readonly Variable[]) {
    this.#wanted = new Set(wanted);
  }

  /** The wanted values that the whole step, or one branch, may compute. */
  region(outputs: readonly Variable[]): Map<Variable, Lifted> {
    const steps = certainSteps(outputs, this.#enclosing);
    const own = steps.flat().flatMap((node) => node.outputs);
    const found = new Map<Variable, Lifted>();
    for (const value of own) {
      this.#enclosing.add(value);
      if (this.#wanted.has(value)) found.set(value, { value, isReal: literal(true, "bool") });
    }
    for (const choices of steps.filter(([node]) => isOp(node, "ifelse"))) {
      for (const [key, lifted] of this.#outOfBranches(choices)) found.set(key, either(found.get(key), lifted));
    }
    for (const value of own) this.#enclosing.delete(value);
    return found;
  }

  #outOfBranches(choices: readonly Apply[]): [Variable, Lifted][] {
    const branches = valuesByBranch(choices);
    const sides = branches.map((values) => this.region(values));
    const keys = [...new Set(sides.flatMap((side) => [...side.keys()]))];
    if (keys.length === 0) return [];
    const [whenTrue, whenFalse] = sides.map((side, i) => {
      const extra = keys.map((key) => side.get(key) ?? this.#filler(key));
      return [...extra.map(({ value }) => value), ...extra.map(({ isReal }) => isReal), ...branches[i]];
    });
    const results = prim.ifelse(choices[0].inputs[0], whenTrue, whenFalse);
    for (const [i, output] of choices.flatMap((node) => node.outputs).entries()) {
      this.aliases.set(output, results[2 * keys.length + i]);
    }
    return keys.map((key, i) => [key, { value: results[i], isReal: results[keys.length + i] }]);
  }

  /** Zeros, with none along an axis whose size only the branch can tell. */
  #filler(like: Variable): Lifted {
    const isAtHand = (extent: Extent): boolean =>
      typeof extent === "number" || (extent.term.kind === "dim" && !extent.term.variable.owner);
    const shape = this.#shapes.of(like);
    if (!shape.every(isAtHand)) this.uneven.add(like);
    const sizes = shape.map((extent) => (isAtHand(extent) ? extent : 0));
    return { value: prim.full(sizes, 0, like.type.dtype), isReal: literal(false, "bool") };
  }
}

/** One value that branches under two conditions may compute. */
function either(first: Lifted | undefined, second: Lifted): Lifted {
  if (!first) return second;
  const [value] = prim.ifelse(first.isReal, [first.value], [second.value]);
  return { value, isReal: prim.or(first.isReal, second.isReal) };
}

/** A body's outputs, and values of it that can be computed at every step without more work or more errors. */
export interface Unconditional {
  readonly outputs: readonly Variable[];
  readonly values: readonly Variable[];
  /** Those of the given values whose shape now depends on the branch taken. */
  readonly uneven: ReadonlySet<Variable>;
}

/** Brings `values` out of the branches that they lie in. */
export function outOfBranches(body: Graph, values: readonly Variable[]): Unconditional {
  const certain = new Set(certainSteps(body.outputs).flat());
  const inBody = new Set(body.nodes);
  const lazy = values.filter(({ owner }) => owner && inBody.has(owner) && !certain.has(owner));
  const lifting = new Lifting(lazy);
  const found = lazy.length > 0 ? lifting.region(body.outputs) : undefined;
  const all = rewire([...body.outputs, ...values.map((v) => found?.get(v)?.value ?? v)], lifting.aliases);
  return { outputs: all.slice(0, body.outputs.length), values: all.slice(body.outputs.length), uneven: lifting.uneven };
}
