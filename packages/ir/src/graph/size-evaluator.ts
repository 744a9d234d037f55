// What the integer and bool scalars of a graph hold. Booleans are 0 and 1.
import type { DType } from "../arrays/dtype.ts";
import type { OpName } from "../catalog/ops.ts";
import type { Apply } from "./apply.ts";
import type { OpDef, Operand } from "./op.ts";
import type { Extent, Size, SizeLike } from "./size-algebra.ts";
import * as size from "./size-algebra.ts";
import { isConstant, type Variable } from "./variable.ts";

/** One op on scalars: on known values, and as far as it can be followed on sizes that are not all known. */
interface Operation {
  exact(a: bigint, b: bigint, c: bigint): bigint | boolean;
  symbolic?(a: Size, b: Size, c: Size): Size;
}

function floorDiv(a: bigint, b: bigint): bigint {
  return b === 0n ? 0n : a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n);
}

function remainder(a: Size, b: Size): Size {
  return typeof b === "number" && b !== 0 ? size.sub(a, size.mul(size.floorDiv(a, b), b)) : null;
}

/** A size equals itself, and one that is never negative settles some tests against a number, such as -1. */
function comparison(test: (a: bigint, b: bigint) => boolean): Operation {
  const samples = (own: Size, other: Size): number[] => {
    if (typeof own === "number") return [own];
    return own !== null && typeof other === "number" && size.isNatural(own) ? [0, Math.max(other, 0), 2 ** 63] : [];
  };
  return {
    exact: test,
    symbolic(a, b) {
      if (a === b && a !== null) return Number(test(0n, 0n));
      const outcomes = new Set(samples(a, b).flatMap((x) => samples(b, a).map((y) => test(BigInt(x), BigInt(y)))));
      return outcomes.size === 1 ? Number(outcomes.has(true)) : null;
    },
  };
}

const OPERATIONS: { readonly [N in OpName]?: Operation } = {
  add: { exact: (a, b) => a + b, symbolic: size.add },
  sub: { exact: (a, b) => a - b, symbolic: size.sub },
  mul: { exact: (a, b) => a * b, symbolic: size.mul },
  neg: { exact: (a) => -a, symbolic: (a) => size.sub(0, a) },
  floorDiv: { exact: floorDiv, symbolic: size.floorDiv },
  mod: { exact: (a, b) => (b === 0n ? 0n : a - floorDiv(a, b) * b), symbolic: remainder },
  maximum: { exact: (a, b) => (a > b ? a : b), symbolic: size.maximum },
  minimum: { exact: (a, b) => (a < b ? a : b), symbolic: size.minimum },
  eq: comparison((a, b) => a === b),
  ne: comparison((a, b) => a !== b),
  lt: comparison((a, b) => a < b),
  le: comparison((a, b) => a <= b),
  and: { exact: (a, b) => a & b, symbolic: (a, b) => (a === 0 || b === 0 ? 0 : null) },
  or: { exact: (a, b) => a | b },
  xor: { exact: (a, b) => a ^ b },
  where: { exact: (test, a, b) => (test ? a : b), symbolic: (test, a, b) => (test === 1 ? a : test === 0 ? b : null) },
};

/** Whether the record is one of our primitives. A custom op may have the same name, but not without a way to run. */
const isPrimitive = (def: OpDef): boolean => !def.perform && !def.decompose && !def.kernels;
const operationOf = (def: OpDef): Operation | undefined =>
  isPrimitive(def) && Object.hasOwn(OPERATIONS, def.name) ? OPERATIONS[def.name as OpName] : undefined;

const isScalarOf = ({ type }: Variable, dtypes: readonly DType[]): boolean =>
  type.shape.length === 0 && dtypes.includes(type.dtype);
const SIZE_DTYPES: readonly DType[] = ["int64", "bool"];

/** Whether the variable is of the kind that sizes are computed with: an int64 or bool scalar. */
export const takesPartInSizes = (variable: Variable): boolean => isScalarOf(variable, SIZE_DTYPES);

/** What the op gives for these int64 or bool values, if it is one that sizes are computed with. */
export function evaluateIntegers(def: OpDef, [a, b, c]: readonly bigint[]): bigint | undefined {
  const operation = operationOf(def);
  return operation && BigInt.asIntN(64, BigInt(operation.exact(a, b, c)));
}

const isNumber = (value: Size): value is number => typeof value === "number";
/** A number past 2^53 may have been rounded. */
const isTrusted = (value: Size): boolean => !isNumber(value) || Number.isSafeInteger(value);

/** What a scalar op gives for these sizes, or `null` if that cannot be told. */
export function evaluateOnSizes(def: OpDef, values: readonly Size[]): Size {
  const operation = operationOf(def);
  if (!operation) return null;
  const [a, b, c] = values;
  const onlyChooses = def.name === "minimum" || def.name === "maximum";
  if (!values.every(isTrusted) && !(onlyChooses && values.every(isNumber))) return null;
  const result = values.every(isNumber)
    ? Number(evaluateIntegers(def, values.map(BigInt)))
    : (operation.symbolic?.(a, b, c) ?? null);
  return isTrusted(result) ? result : null;
}

/** What the node's int64 or bool scalar holds, given what is known of its inputs, or `null` if that cannot be told. */
export function evaluateSize({ op: { def, params }, inputs, outputs }: Apply, operands: readonly Operand[]): Size {
  if (!isPrimitive(def) || !takesPartInSizes(outputs[0])) return null;
  if (def.name === "dim") return operands[0].shape[params.axis as number];
  const values = operands.map(({ value }) => value);
  // A check that may fail is not seen through: a size that was rebuilt without it would lose the error.
  if (def.name === "check") return values[1] === 1 ? values[0] : null;
  if (!inputs.every(takesPartInSizes)) return null;
  if (def.name === "cast") return params.dtype === "int64" && isNumber(values[0]) ? values[0] : null;
  return evaluateOnSizes(def, values);
}

/**
 * The size that an integer scalar holds. It does not look into arithmetic, since a user may yet replace any part of
 * that, with `givens` or by making it an input. `SymbolicShapes` does, for a graph as it stands.
 */
export function from(held: SizeLike): Extent {
  if (typeof held === "number" || held instanceof size.SymbolicSize) return held;
  if (isConstant(held)) return Number(held.value.data[0]);
  const node = held.owner;
  const isDim = node?.op.name === "dim" && isPrimitive(node.op.def);
  return isDim ? size.of(node.inputs[0], node.op.params.axis as number) : size.heldBy(held);
}

/** What a size comes to through the last `depth` scalar ops that compute it. */
function seenThrough(extent: Extent, depth: number): Extent {
  if (typeof extent === "number" || depth === 0) return extent;
  const { term } = extent;
  const deeper = (part: SizeLike): Extent => seenThrough(from(part), depth - 1);
  if ("left" in term) return size.ARITHMETIC.get(term.kind)?.(deeper(term.left), deeper(term.right)) ?? extent;
  const node = term.kind === "value" ? term.variable.owner : undefined;
  if (!node || !operationOf(node.op.def) || !node.inputs.every(takesPartInSizes)) return extent;
  return evaluateOnSizes(node.op.def, node.inputs.map(deeper)) ?? extent;
}

/** As `size.isNatural`, but it also looks a little way into the graph, so it knows that `x.shape[0] * 2` is. */
export function isNeverNegative(extent: Extent): boolean {
  return size.isNatural(seenThrough(extent, 6));
}
