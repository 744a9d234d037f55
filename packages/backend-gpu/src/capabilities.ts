import {
  type Apply,
  type Capabilities,
  type DType,
  elementCount,
  isConstant,
  isOp,
  opsWith,
  type Variable,
} from "@tensorloom/ir/internal";
import { EXACT, GPU_LIMITS } from "./limits.ts";
import { SPLIT_OPS } from "./plan/split.ts";
import { KERNEL_OPS } from "./shader/kernel.ts";
import { covers, isWide, rangeOfData } from "./tensors.ts";

/** uint32 and uint64 are left out: they mostly hold hashes and random bits, which are never small. */
const DTYPES: readonly DType[] = ["bool", "int8", "uint8", "int16", "uint16", "int32", "int64", "float32"];

/** 0 while a size is unknown. The runtime asks again once it is known. */
const knownCount = ({ type }: Variable): number => elementCount(type.shape?.map((size) => size ?? 0) ?? []);
const isTooLarge = (x: Variable): boolean => knownCount(x) > GPU_LIMITS.elements;

const isInexactConstant = (x: Variable): boolean =>
  isConstant(x) && isWide(x.type.dtype) && !covers(EXACT, rangeOfData(x.value.data));

function searchesTooLong(node: Apply): boolean {
  if (!isOp(node, "argsort") && !isOp(node, "scatter")) return false;
  const sorts = node.op.name === "argsort";
  const length = node.inputs[sorts ? 0 : 1].type.shape[node.op.params.axis] ?? 0;
  return (sorts && length > GPU_LIMITS.sortedAxis) || knownCount(node.outputs[0]) * length > GPU_LIMITS.searchSteps;
}

function supports(node: Apply): false | undefined {
  // The host counts a loop's steps, so their number never goes to the device.
  const stored = [...node.inputs.slice(isOp(node, "scan") ? 2 : 0), ...node.outputs];
  return stored.some(isInexactConstant) || stored.some(isTooLarge) || searchesTooLong(node) ? false : undefined;
}

/** What the backend claims, in either mode. */
export function capabilities(): Capabilities<true> {
  const ops = opsWith([...KERNEL_OPS, ...SPLIT_OPS, "sumTo", "scan", "cond"], DTYPES);
  return { async: true, dtypes: DTYPES, ops, keepsNonFinite: false, limits: GPU_LIMITS, supports };
}
