import { formatTable, type Placement } from "@tensorloom/ir/internal";
import { opLabel, sourceLabel } from "../core/op-traits.ts";

/** A report of where each node runs. */
export function explain(
  name: string | undefined,
  backend: string,
  placements: readonly Placement[],
  reason?: string,
): string {
  const fallen = placements.filter(({ fallback }) => fallback);
  const ops = [...new Set(fallen.map(({ node }) => node.op.name))].join(", ");
  const verdict = fallen.length
    ? `${fallen.length} of them ${fallen.length === 1 ? "falls" : "fall"} back to ${fallen[0].backend}: ${ops}`
    : "all run there";
  const rows = placements.map(({ node, backend: where, fallback }, i) => [
    i,
    opLabel(node),
    node.outputs.map(({ type }) => type).join(", "),
    fallback ? `${where} (fallback)` : where,
    sourceLabel(node),
  ]);
  const count = `${placements.length} node${placements.length === 1 ? "" : "s"}`;
  const table = formatTable(["#", "op", "gives", "runs on", "from"], rows);
  return [`${name ?? "function"} on ${backend}: ${count}, ${verdict}`, reason, table].filter(Boolean).join("\n");
}
