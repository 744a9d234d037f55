import type { Params } from "@tensorloom/ir/internal";
import { buffersOf, type View } from "../steps/index.ts";
import type { Site } from "./rule.ts";

export function translateCustom({ walk, block, node }: Site<Params>, ...inputs: View[]): View[] {
  const operands = inputs.map((input) => block.dense(input));
  const results = node.outputs.map((output) => block.allocate(output.type.dtype, walk.scope.shapeOf(output)));
  const views = [...operands, ...results];
  block.push({ kind: "custom", node, views, reads: buffersOf(operands), writes: buffersOf(results), nodes: [node] });
  return results;
}
