import { FormatError } from "../base/errors.ts";
import { LIMITS } from "../base/limits.ts";
import { Kind } from "./generated/tlir.ts";
import { type FileRecord, type ParamRecord, pick } from "./records.ts";

/**
 * Refuses a file that is small only because it shares. Checking a node walks its op's parameters and nested graphs,
 * so a graph that uses another twice, 200 times over, would never finish loading.
 */
export function checkCost({ ops, graphs }: FileRecord): void {
  const graphCosts: number[] = [];
  const opCosts = new Map<number, number>();
  const paramCost = (params: readonly ParamRecord[] = []): number =>
    params.reduce(
      (sum, { kind, number, items }) =>
        sum + (kind === Kind.Graph ? pick(graphCosts, number, "graph") : 1 + paramCost(items)),
      0,
    );
  let total = 0;
  for (const { inputs, nodes, outputs } of graphs) {
    let cost = inputs.length + outputs.length;
    for (const node of nodes) {
      const own = opCosts.get(node.op) ?? paramCost(pick(ops, node.op, "op").params);
      opCosts.set(node.op, own);
      cost += 1 + own + node.inputs.length;
    }
    graphCosts.push(cost);
    total += cost;
    if (total > LIMITS.unfolded) {
      throw new FormatError(
        `with its nested graphs written out, the program has over ${LIMITS.unfolded} nodes, operands and parameters`,
      );
    }
  }
}
