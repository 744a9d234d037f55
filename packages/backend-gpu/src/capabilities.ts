import {
  type Apply,
  type Capabilities,
  type DType,
  elementCount,
  isConstant,
  isOp,
  opsWith,
  type Variable,
} from "@tensorloom/ir";
import { GPU_LIMITS } from "./limits.ts";
import { EXACT } from "./plan/ranges.ts";
import { SPLIT_OPS } from "./plan/split.ts";
import { KERNEL_OPS } from "./shader/kernel.ts";
import { covers, isWide, rangeOfData } from "./tensors.ts";

/** uint32 and uint64 are left out: they mostly hold hashes and random bits, which are never small. */
const DTYPES: readonly DType[] = ["bool", "int8", "uint8", "int16", "uint16", "int32", "int64", "float32"];

const isTooLarge = ({ type }: Variable): boolean =>
  elementCount(type.shape?.map((size) => size ?? 0) ?? []) > GPU_LIMITS.elements;

const isInexactConstant = (x: Variable): boolean =>
  isConstant(x) && isWide(x.type.dtype) && !covers(EXACT, rangeOfData(x.value.data));

function searchedAxis(node: Apply): number | null {
  if (isOp(node, "argsort")) return node.inputs[0].type.shape[node.op.params.axis];
  return isOp(node, "scatter") ? node.inputs[1].type.shape[node.op.params.axis] : null;
}

function supports(node: Apply): false | undefined {
  // The host counts a loop's steps, so their number never goes to the device.
  const stored = isOp(node, "scan") ? node.inputs.slice(2) : node.inputs;
  const refused =
    stored.some(isInexactConstant) ||
    stored.some(isTooLarge) ||
    node.outputs.some(isTooLarge) ||
    (searchedAxis(node) ?? 0) > GPU_LIMITS.searchedAxis;
  return refused ? false : undefined;
}

/** What the backend claims, in either mode. */
export function capabilities(): Capabilities<true> {
  const ops = opsWith([...KERNEL_OPS, ...SPLIT_OPS, "sumTo", "scan", "cond"], DTYPES);
  return { async: true, dtypes: DTYPES, ops, keepsNonFinite: false, limits: GPU_LIMITS, supports };
}
