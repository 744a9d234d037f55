import {
  type Boundary,
  builtBefore,
  type DType,
  describeValue,
  type Extent,
  isConstant,
  isFloat,
  leavesOf,
  literal,
  prim,
  promoteTypes,
  ShapeError,
  SymbolicShapes,
  size,
  TensorloomError,
  TensorType,
  ValueError,
  Variable,
  withOrigin,
} from "@tensorloom/ir/internal";
import { config } from "../core/config.ts";
import { anyVariable, isWeak, resultType, type TensorLike } from "../core/operands.ts";
import { flatten, type Layout, type Tree, unflatten } from "../core/tree.ts";
import { asCondition } from "./ifelse.ts";
import { isPlainArray, leavesLike } from "./structure.ts";

/** Some tensors, and the arrays and records that the user keeps them in. */
export interface Flattened<T> {
  readonly leaves: readonly T[];
  readonly layout: Layout;
}

/** One step of a loop, as a graph from placeholders. */
export interface Step {
  /** The variables that existed before the step was built. */
  readonly older: Boundary;
  readonly initial: readonly Variable[];
  readonly carries: readonly Variable[];
  readonly slices: readonly Variable[];
  readonly next: readonly Variable[];
  readonly emitted: Flattened<Variable>;
  readonly done: Variable | undefined;
}

export type StepFunction = (carry: unknown, x: unknown) => unknown;

function trace(step: StepFunction, initial: Flattened<Variable>, sequences: Flattened<Variable>): Step {
  const older = builtBefore([literal(false, "bool")]);
  const carries = initial.leaves.map(({ type }) => new Variable(type));
  const slices = sequences.leaves.map(({ type }) => new Variable(type.clone({ shape: type.shape.slice(1) })));
  const args = [unflatten(initial.layout, carries), unflatten(sequences.layout, slices)];
  const result = withOrigin(undefined, () => step(args[0], args[1]));
  if (!Array.isArray(result) || result.length < 2 || result.length > 3) {
    throw new ValueError(`the step must return [carry, y] or [carry, y, stop], got ${describeValue(result)}`);
  }
  const next = leavesLike(initial.layout, result[0], "the next carry").map((value, i) =>
    isWeak(value) ? prim.full(size.shapeOf(carries[i]), value, resultType([carries[i], value])) : anyVariable(value),
  );
  const { leaves, layout } = flatten((result[1] ?? null) as Tree<TensorLike>, isPlainArray);
  const done = result[2] === undefined || result[2] === null ? undefined : asCondition(result[2], "the stop condition");
  return {
    older,
    initial: initial.leaves,
    carries,
    slices,
    next,
    emitted: { leaves: leaves.map(anyVariable), layout },
    done,
  };
}

/** The dtype in which a plain number joins a step: float32 if all the floats that the step is given are. */
function floatTypeOf({ next, older, carries }: Step, given: readonly TensorLike[]): DType {
  const weak = new Set(carries.filter((_, i) => isWeak(given[i])));
  const sources = leavesOf(next, older).filter((v) => !weak.has(v) && !(isConstant(v) && v.ndim === 0));
  const floats = sources.map(({ type }) => type.dtype).filter(isFloat);
  return floats.length ? floats.reduce<DType>(promoteTypes, "float32") : config.floatX;
}

/** The shape that a scalar carry has after the first step, in terms of what is outside the loop. */
function grownShape(step: Step, position: number, sequences: readonly Variable[]): readonly Extent[] | undefined {
  const shapes = new SymbolicShapes(step.older);
  for (const [i, carry] of step.carries.entries()) shapes.assume(carry, size.shapeOf(step.initial[i]));
  for (const [i, slice] of step.slices.entries()) shapes.assume(slice, size.shapeOf(sequences[i]).slice(1));
  const shape = shapes.of(step.next[position]);
  const sources = leavesOf(prim.sizeVariables(shape), step.older);
  return sources.every((source) => step.older.has(source) || isConstant(source)) ? shape : undefined;
}

/** The initial value of a carry, converted so that it can hold what the step gives. */
function widened(step: Step, i: number, given: TensorLike, sequences: readonly Variable[]): Variable {
  const start = step.initial[i];
  const next = step.next[i];
  if (!(start.type instanceof TensorType && next.type instanceof TensorType)) return start;
  const dtype = promoteTypes(start.type.dtype, next.type.dtype);
  const shape = start.ndim === next.ndim ? size.shapeOf(start) : start.ndim === 0 && grownShape(step, i, sequences);
  if (!shape)
    throw new ShapeError(`carry ${i} starts as ${start.type} but becomes ${next.type}; it must keep its shape`);
  if (dtype === start.type.dtype && start.ndim === next.ndim) return start;
  return prim.broadcast(isWeak(given) ? literal(given, dtype) : prim.cast(start, dtype), shape);
}

/** Builds the step, again if need be, until each carry has a type that holds both its initial and its next value. */
export function settledStep(step: StepFunction, given: Flattened<TensorLike>, sequences: Flattened<Variable>): Step {
  const attempt = (leaves: readonly Variable[]): Step => trace(step, { leaves, layout: given.layout }, sequences);
  const startingAs = (dtypeOf: (value: number | bigint) => DType): Variable[] =>
    given.leaves.map((value) => (isWeak(value) ? literal(value, dtypeOf(value)) : anyVariable(value)));
  let traced: Step;
  try {
    traced = attempt(startingAs((value) => resultType([value])));
  } catch (error) {
    // A whole number starts as an integer, which the step may have no use for.
    if (!(error instanceof TensorloomError) || !given.leaves.some(Number.isInteger)) throw error;
    traced = attempt(startingAs(() => config.floatX));
  }
  for (let isFirst = true; ; isFirst = false) {
    const current = traced;
    const wider = given.leaves.map((value, i) => {
      const start = widened(current, i, value, sequences.leaves);
      if (!isFirst || !isWeak(value) || !isFloat(start.type.dtype)) return start;
      const dtype = floatTypeOf(current, given.leaves);
      return dtype === start.type.dtype ? start : prim.full(size.shapeOf(start), value, dtype);
    });
    if (wider.every((start, i) => start === current.initial[i])) break;
    traced = attempt(wider);
  }
  const { carries } = traced;
  const next = traced.next.map((v, i) => (v.type instanceof TensorType ? prim.cast(v, carries[i].type.dtype) : v));
  return { ...traced, next };
}
