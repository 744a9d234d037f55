import { type Apply, isConstant, isOp, ownerIf, type Variable } from "@tensorloom/ir/internal";
import { add } from "../sizes/index.ts";
import { buffersOf, type View } from "../steps/index.ts";
import type { Site } from "./rule.ts";

/** The flags in `scatter(zeros, cumsum(flags) * flags, iota)`, which is how a graph lists a mask's true positions. */
function flagsOf(node: Apply): Variable | undefined {
  if (!isOp(node, "scatter") || node.op.params.mode !== "set" || node.outputs[0].ndim !== 1) return undefined;
  const [blank, slots, positions] = node.inputs;
  const factors = ownerIf(slots, "mul")?.inputs ?? [];
  const running = factors.map((factor) => ownerIf(factor, "cumsum")).find((sum) => sum && !sum.op.params.reverse);
  const ones = running && factors.find((factor) => factor === running.inputs[0]);
  const flags = ones && ownerIf(ones, "cast")?.inputs[0];
  const isCounting = ownerIf(positions, "iota") || (isConstant(positions) && isCountingUp(positions.value.data));
  return flags?.type.dtype === "bool" && isCounting && blank.type.dtype === "int64" ? flags : undefined;
}

const isCountingUp = (data: ArrayLike<number | bigint>): boolean =>
  Array.from(data).every((value, i) => value === BigInt(i));

/** The result of a scatter that lists a mask's true positions, in one pass and with no index to check. */
export function compacted({ walk, block, node, shape }: Site<unknown>, blank: View): View | undefined {
  const variable = blank.literal === 0n && flagsOf(node);
  if (!variable) return undefined;
  const [given] = walk.evaluate([variable]);
  const [length] = given.shape;
  if (shape[0] !== add(length, 1)) return undefined;
  const flags = block.dense(given);
  const out = block.allocate("int64", shape);
  block.push({
    kind: "compaction",
    views: [flags, out],
    reads: buffersOf([flags]),
    writes: buffersOf([out]),
    nodes: [node],
  });
  walk.positionsWithin.set(out.buffer, length);
  return out;
}
