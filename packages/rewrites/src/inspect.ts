import {
  Apply,
  type Constant,
  isComplex,
  isConstant,
  NDArray,
  OPS,
  type Op,
  type OpDef,
  traitsOf,
  type Variable,
} from "@tensorloom/ir/internal";
import type { RuleContext } from "./rule.ts";

/** Whether the op's two operands may change places. */
export function commutes(def: OpDef): boolean {
  return traitsOf(def).commutative === true;
}

/** Whether the value is a tensor that is fixed when the graph is built. */
export function isTensorConstant(variable: Variable): variable is Constant {
  return isConstant(variable) && variable.value instanceof NDArray;
}

/** Whether two arrays hold the same elements, telling -0 from 0. */
export function sameElements({ data: a }: NDArray, { data: b }: NDArray): boolean {
  return a.length === b.length && a.every((cell, i) => Object.is(cell, b[i]));
}

/** Whether both are one variable, or equal scalar constants. */
export function same(a: Variable, b: Variable): boolean {
  if (a === b) return true;
  if (!isTensorConstant(a) || !isTensorConstant(b)) return false;
  return a.ndim === 0 && a.type.equals(b.type) && sameElements(a.value, b.value);
}

function uniformIn({ dtype, data }: NDArray): number | undefined {
  const first = data[0];
  for (let i = 1; i < data.length; i++)
    if (!Object.is(data[i], i % 2 && isComplex(dtype) ? 0 : first)) return undefined;
  if (typeof first !== "bigint") return first;
  return Number.isSafeInteger(Number(first)) ? Number(first) : undefined;
}

/** Whether the op is a view that may be forgotten: no error depends on it, and no derivative is taken at it. */
function onlyArranges(def: OpDef): boolean {
  const { view, fallible } = traitsOf(def);
  return view !== undefined && !fallible && !def.transient;
}

/** The real number that every element is known to be, whatever the shape. */
export function uniformValue(variable: Variable): number | undefined {
  let source = variable;
  while (source.owner && onlyArranges(source.owner.op.def)) source = source.owner.inputs[0];
  if (isTensorConstant(source)) return uniformIn(source.value);
  // Of all numbers, only 0 and 1 are the same in every dtype.
  const uncast = source.owner?.op.def === (OPS.cast as unknown) ? source.owner?.inputs[0] : undefined;
  const value = uncast && isTensorConstant(uncast) ? uniformIn(uncast.value) : undefined;
  return Object.is(value, 0) || value === 1 ? value : undefined;
}

/** The node's op, or another, on other inputs. It keeps the origin but not the names, since the values are new. */
export function applyLike(node: Apply, inputs: readonly Variable[], op: Op = node.op): readonly Variable[] {
  return new Apply(op, inputs, node.origin).outputs;
}

/** A variable as a selection or arrangement of the elements of another. */
export interface View {
  readonly source: Variable;
  /** The same view of another variable, which has the shape of `source`. */
  of(other: Variable): Variable;
}

/** Bounds the look up a chain of views, so that a long chain costs linear time. */
const VIEWS_FOLLOWED = 16;

/** Looks through reshapes, transposes and indexing. */
export function viewOf(variable: Variable): View {
  const steps: Apply[] = [];
  let source = variable;
  for (let node = source.owner; node && isView(node) && steps.length < VIEWS_FOLLOWED; node = source.owner) {
    steps.push(node);
    source = node.inputs[0];
  }
  return { source, of: (other) => steps.reduceRight((x, step) => applyLike(step, step.inputs.with(0, x))[0], other) };
}

/** Whether every element of the node's result is an element of its first input. */
export function isView({ op }: Apply): boolean {
  return traitsOf(op.def).view !== undefined;
}

/** The shape of `variable`, as int64 scalars that do not need its value. */
export function sizesOf(variable: Variable, context: RuleContext): Variable[] {
  return context.shapeOf(variable).map((size) => context.sizeVariable(size));
}

/** Whether the op computes each element by itself, so that it may be applied to more or fewer of them. */
export function isPureElementwise(def: OpDef): boolean {
  return def.elementwise === true && !def.effectful;
}
