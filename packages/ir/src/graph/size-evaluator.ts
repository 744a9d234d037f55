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

/** The ops whose result wraps to the same int32 whether or not their operands were wrapped first. */
const MODULAR: readonly string[] = ["add", "sub", "mul", "neg"];

/** The scalars that `from` must know before it can tell what this one holds. */
function operandsOf(variable: Variable): readonly Variable[] {
  const node = variable.owner;
  if (!node || !isPrimitive(node.op.def)) return [];
  const { inputs, op } = node;
  if (isScalarOf(variable, ["int32"])) return MODULAR.includes(op.name) ? inputs : [];
  if (!takesPartInSizes(variable)) return [];
  if (op.name === "cast")
    return variable.type.dtype === "int64" && isScalarOf(inputs[0], ["int32", "bool"]) ? inputs : [];
  return operationOf(op.def) && inputs.every(takesPartInSizes) ? inputs : [];
}

const sizesHeld = new WeakMap<Variable, Extent>();

function settle(variable: Variable, operands: readonly Extent[]): Extent {
  if (isConstant(variable)) return Number(variable.value.data[0]);
  const node = variable.owner;
  if (node?.op.name === "dim" && isPrimitive(node.op.def))
    return size.of(node.inputs[0], node.op.params.axis as number);
  if (!node || operands.length === 0) return size.heldBy(variable, null);
  const meaning = node.op.name === "cast" ? operands[0] : evaluateOnSizes(node.op.def, operands);
  if (!isNumber(meaning)) return size.heldBy(variable, meaning);
  return variable.type.dtype === "int32" ? meaning | 0 : meaning;
}

/** The size that an integer scalar holds. It is a number where the arithmetic in the graph cancels to one. */
export function from(held: SizeLike): Extent {
  if (typeof held === "number" || held instanceof size.SymbolicSize) return held;
  if (isConstant(held)) return Number(held.value.data[0]);
  const pending = [held];
  while (!sizesHeld.has(held)) {
    const variable = pending.at(-1) as Variable;
    const inputs = operandsOf(variable);
    const unknown = inputs.find((input) => !sizesHeld.has(input));
    if (unknown) {
      pending.push(unknown);
      continue;
    }
    const operands = inputs.map((input) => sizesHeld.get(input) as Extent);
    sizesHeld.set(variable, settle(variable, operands));
    pending.pop();
  }
  return sizesHeld.get(held) as Extent;
}
