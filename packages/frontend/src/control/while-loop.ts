import {
  describeValue,
  type Extent,
  isVariable,
  literal,
  prim,
  size,
  traced,
  ValueError,
  Variable,
  withOrigin,
} from "@tensorloom/ir/internal";
import type { SizeArgument, TensorLike } from "../core/operands.ts";
import { readOptions, unchecked } from "../core/options.ts";
import { flatten, type Tree, unflatten } from "../core/tree.ts";
import { asCondition } from "./ifelse.ts";
import { asStepCount, bodyOf, checkCallback, stepFrom } from "./scan.ts";
import type { Step } from "./step.ts";
import type { Structure, Variables } from "./structure.ts";

export interface WhileOptions {
  /** The most steps that the loop may need. If the condition still holds after them, the call throws a `ValueError`. */
  readonly steps?: SizeArgument;
}

/** More steps than any loop can take. A bound sizes nothing. */
const ENDLESS = Number.MAX_SAFE_INTEGER;

/** `goesOn`, or an error if it is true when no step is left. */
function withinBound(goesOn: Variable, taken: Variable, steps: Extent): Variable {
  const bound = prim.sizeVariable(steps);
  const message = "the condition still holds after {0} steps; allow more { steps }, or count them in the condition";
  return prim.check(goesOn, prim.or(prim.not(goesOn), prim.lt(taken, bound)), { error: "value", message }, bound);
}

/** The step, ending the loop once `goesOn` is false. The bound is checked in here, so that derivatives meet it too. */
function stopping(step: Step, goesOn: Variable, steps: Extent | undefined): Step {
  if (steps === undefined) return { ...step, done: prim.not(goesOn) };
  const start = literal(0, "int64");
  const before = new Variable(start.type);
  const taken = prim.add(before, 1);
  return {
    ...step,
    initial: [...step.initial, start],
    carries: [...step.carries, before],
    next: [...step.next, taken],
    done: prim.not(withinBound(goesOn, taken, steps)),
  };
}

/**
 * Replaces the carry by `body(carry)` for as long as `condition(carry)` holds, and returns the last one. The condition
 * is tested first, so the result may be `init` itself. The carry is as in `scan`.
 */
export const whileLoop = traced(
  "whileLoop",
  <const C extends Structure>(
    condition: (carry: Variables<C>) => Variable,
    body: (carry: Variables<C>) => Structure,
    init: C,
    options?: WhileOptions,
  ): Variables<C> => {
    checkCallback(condition, "the condition");
    checkCallback(body, "the body");
    const asked = readOptions(options, { steps: unchecked }).steps;
    const bound = asked === undefined ? undefined : asStepCount(asked);
    const noSequences = flatten<Variable>(null);
    const [layout, step] = stepFrom((carry) => [body(carry as never), null], init as Tree<TensorLike>, noSequences);
    const holdsFor = (carries: readonly Variable[]): Variable => {
      const verdict = withOrigin(undefined, () => condition(unflatten(layout, carries) as never));
      // JavaScript's own comparisons are made once, while the graph is built.
      if (!isVariable(verdict)) {
        throw new ValueError(`the condition must return a variable, such as c.lt(1), got ${describeValue(verdict)}`);
      }
      return asCondition(verdict, "the condition");
    };

    const first = holdsFor(step.initial);
    const starts = bound === undefined ? first : withinBound(first, literal(0, "int64"), bound);
    const steps = bound ?? ENDLESS;
    const limit = prim.where(starts, prim.sizeVariable(steps), 0);
    const parts = bodyOf(stopping(step, holdsFor(step.next), bound), size.from(limit), true);
    return unflatten(layout, prim.scan({ ...parts, steps, limit }).carries) as never;
  },
);
