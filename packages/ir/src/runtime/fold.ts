import { isInexact } from "../arrays/dtype.ts";
import { elementCount, type NDArray, type Shape } from "../arrays/ndarray.ts";
import { claims, type KernelBackend } from "../backend/contract.ts";
import { LIMITS } from "../base/limits.ts";
import { isBuiltIn, type OpName } from "../catalog/ops.ts";
import type { Apply } from "../graph/apply.ts";
import { constantOf, literal } from "../graph/type.ts";
import { isConstant, type Variable } from "../graph/variable.ts";
import { kernelStep } from "./interpret.ts";

function floorDiv(a: bigint, b: bigint): bigint {
  return b === 0n ? 0n : a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n);
}

/** What sizes are computed with. It lets a backend bind shapes with no reference backend at hand. */
const SIZE_ARITHMETIC: { readonly [N in OpName]?: (a: bigint, b: bigint, c: bigint) => bigint | boolean } = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  neg: (a) => -a,
  floorDiv,
  mod: (a, b) => (b === 0n ? 0n : a - floorDiv(a, b) * b),
  maximum: (a, b) => (a > b ? a : b),
  minimum: (a, b) => (a < b ? a : b),
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  where: (condition, a, b) => (condition ? a : b),
};

const isSizeLike = ({ type }: Variable): boolean =>
  type.ndim === 0 && (type.dtype === "int64" || type.dtype === "bool");

/** Scalars, and integer vectors short enough to be shapes. Larger constants are cheaper to compute than to store. */
function isWorthFolding({ type }: Variable): boolean {
  return type.ndim === 0 || (!isInexact(type.dtype) && elementCount(type.shape as Shape) <= LIMITS.rank);
}

/** The outputs of a static node as constants, if its inputs are constants and the outputs are small. */
export function foldSmall(node: Apply, reference: KernelBackend<false> | undefined): Variable[] | undefined {
  const { op, inputs, outputs } = node;
  if (!inputs.every(isConstant) || !isBuiltIn(op.def) || op.def.effectful) return undefined;
  const values = inputs.map((input) => input.value);
  const arithmetic = SIZE_ARITHMETIC[op.name as OpName];
  if (arithmetic && inputs.every(isSizeLike)) {
    const [a, b, c] = values.map(({ data }) => BigInt(data[0]));
    return [literal(BigInt.asIntN(64, BigInt(arithmetic(a, b, c))), outputs[0].type.dtype)];
  }
  const kernel = reference?.kernels[op.name as OpName];
  if (!kernel || !claims(reference.capabilities, node) || !outputs.every(isWorthFolding)) return undefined;
  return (kernelStep(node, kernel)(values) as NDArray[]).map((value) => constantOf(value));
}
