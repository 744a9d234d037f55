import {
  closeOver,
  describeValue,
  type Extent,
  param,
  prim,
  rebuildWithin,
  ShapeError,
  size,
  TensorloomError,
  traced,
  ValueError,
  Variable,
} from "@tensorloom/ir/internal";
import { requireAtMost } from "../core/checks.ts";
import { asSize, asVariable, type SizeArgument, type TensorLike } from "../core/operands.ts";
import { isRecord, readOptions, unchecked } from "../core/options.ts";
import { flatten, type Layout, type Tree, unflatten } from "../core/tree.ts";
import { advance, drawsSince, fork } from "../random/state.ts";
import { checkpointed } from "./checkpoints.ts";
import { idleWithoutSteps } from "./invariants.ts";
import { type Flattened, type Step, type StepFunction, settledStep } from "./step.ts";
import { type DataVariables, isPlainArray, type Structure, type Variables } from "./structure.ts";

export interface ScanOptions {
  /** How many steps to take: the length of the sequences by default, and at most that. */
  readonly steps?: SizeArgument;
  /** Goes from the last position to the first. Outputs stay in the order of the sequences. */
  readonly reverse?: boolean;
  /** A gradient stores the carry only every so many steps, and computes the steps between again. */
  readonly checkpoint?: number;
}

/** The number of steps, and the sequences cut to it. */
function aligned(sequences: readonly Variable[], given: SizeArgument | undefined): [Extent, readonly Variable[]] {
  const scalar = sequences.find((sequence) => sequence.ndim === 0);
  if (scalar) throw new ShapeError(`a sequence needs an axis to loop over, got ${scalar}`);
  if (given === undefined) {
    if (sequences.length === 0) throw new ValueError("with no sequence, give the number of { steps }");
    return [size.of(sequences[0], 0), sequences];
  }
  const steps = asSize(given, "steps");
  if (typeof steps === "number" && steps < 0) throw new ValueError(`steps cannot be negative, got ${steps}`);
  const message = "{0} steps were asked for, but a sequence has only {1}";
  return [
    steps,
    sequences.map((rows) => prim.window(requireAtMost(rows, steps, size.of(rows, 0), message), 0, 0, steps)),
  ];
}

/** The body of the loop. Each draw made in the step gets a carry for its state, so that every step draws anew. */
function bodyOf(step: Step, steps: Extent): Pick<Required<prim.ScanSpec>, "body" | "carries" | "captured" | "until"> {
  const results = [...step.next, ...step.emitted.leaves, ...(step.done ? [step.done] : [])];
  const draws = drawsSince(step.older, results);
  const states = draws.map(({ type }) => new Variable(type));
  const pairs = draws.map((draw, i) => [draw, states[i]] as const);
  const outputs = rebuildWithin(results, pairs, step.older).toSpliced(step.next.length, 0, ...states.map(advance));
  const { graph, captured } = closeOver([...step.carries, ...states, ...step.slices], outputs, step.older);
  return {
    body: graph,
    carries: [...step.initial, ...draws.map((draw) => fork(draw))],
    captured: idleWithoutSteps(captured, steps, step.older),
    until: step.done !== undefined,
  };
}

/**
 * The layout of the carry, and the step. An array of numbers in `init` may be several carries or one tensor, and only
 * the step can tell: it is given the first reading that it accepts, from the most carries to the fewest.
 */
function stepFrom(step: StepFunction, init: Tree<TensorLike>, sequences: Flattened<Variable>): [Layout, Step] {
  const isInnerTensor = (value: unknown): boolean => value !== init && isPlainArray(value);
  const readings = [undefined, isInnerTensor, isPlainArray].map((isLeaf) => flatten(init, isLeaf));
  const distinct = new Map(readings.map((start) => [JSON.stringify(start.layout), start]));
  const errors: unknown[] = [];
  for (const start of distinct.values()) {
    try {
      return [start.layout, settledStep(step, start, sequences)];
    } catch (error) {
      errors.push(error);
    }
  }
  // A step that is given the wrong reading fails in JavaScript, as in `carry.add is not a function`.
  throw errors.find((error) => error instanceof TensorloomError) ?? errors[0];
}

/** `scan`, without the types of the structures. */
export function buildLoop(step: StepFunction, init: unknown, xs: unknown, options?: ScanOptions): [unknown, unknown] {
  if (typeof step !== "function") throw new ValueError(`the step must be a function, got ${describeValue(step)}`);
  const specs = { steps: unchecked, reverse: param.boolean, checkpoint: param.positive };
  const { steps: asked, reverse = false, checkpoint } = readOptions(options, specs);
  if (options === undefined && isRecord(xs) && typeof xs.steps === "number") {
    throw new ValueError("the options come after the sequences; pass null for those, then { steps }");
  }
  const given = flatten((xs ?? null) as Tree<TensorLike>, isPlainArray);
  const [steps, sequences] = aligned(
    given.leaves.map((leaf) => asVariable(leaf)),
    asked,
  );
  const [layout, built] = stepFrom(step, (init ?? null) as Tree<TensorLike>, { ...given, leaves: sequences });

  const parts = bodyOf(built, steps);
  // The primitive stops early only on its way forward.
  const mirror = (stack: Variable): Variable => (reverse && parts.until ? prim.flip(stack, 0) : stack);
  const spec = { ...parts, steps, sequences: sequences.map(mirror), reverse: reverse && !parts.until };
  const { carries, emitted, count } = checkpoint ? checkpointed(spec, checkpoint) : prim.scan(spec);
  const stacks = emitted.map((stack) => (parts.until ? mirror(prim.window(stack, 0, 0, count)) : stack));
  return [unflatten(layout, carries), unflatten(built.emitted.layout, stacks)];
}

/**
 * A loop. `step(carry, x)` builds one step and returns `[nextCarry, y]`, or `[nextCarry, y, stop]` to end the loop
 * after the step where `stop` is true. The result is the last carry, and each `y` stacked along a new first axis.
 */
export const scan = traced(
  "scan",
  <const C extends Structure, const X extends Structure = null, const Y extends Structure = null>(
    step: (carry: Variables<C>, x: DataVariables<X>) => readonly [Structure, Y, TensorLike?],
    init: C,
    xs?: X,
    options?: ScanOptions,
  ): [Variables<C>, DataVariables<Y>] => buildLoop(step as unknown as StepFunction, init, xs, options) as never,
);
