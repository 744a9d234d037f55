import { formatTable } from "@tensorloom/ir/internal";
import { opLabel, sourceLabel } from "../core/op-traits.ts";
import type { NodeProfile, Profile } from "./profile.ts";

const time = (milliseconds: number): string => milliseconds.toFixed(3);
const share = (part: number, whole: number): string => `${(whole > 0 ? (100 * part) / whole : 0).toFixed(1)}%`;
const sum = (nodes: readonly NodeProfile[], key: "runs" | "milliseconds"): number =>
  nodes.reduce((total, node) => total + node[key], 0);
const where = ({ backend, fallback }: NodeProfile): string => (fallback ? `${backend} (fallback)` : backend);

function section(title: string, header: readonly string[], rows: readonly (string | number)[][], most: number): string {
  const rest = rows.length > most ? `\n... and ${rows.length - most} more` : "";
  return `${title}\n${formatTable(header, rows.slice(0, most))}${rest}`;
}

/** A row for each group of nodes with one key and one backend, the costliest first. */
function nodeRows(
  profile: Profile,
  keyOf: (entry: NodeProfile, position: number) => string,
  describe: (group: readonly NodeProfile[]) => (string | number)[],
): (string | number)[][] {
  const groups = new Map<string, NodeProfile[]>();
  for (const [position, entry] of [...profile.nodes.values()].entries()) {
    const key = `${where(entry)} ${keyOf(entry, position)}`;
    if (!groups.get(key)?.push(entry)) groups.set(key, [entry]);
  }
  const total = profile.nodeTime;
  let running = 0;
  return [...groups.values()]
    .map((group) => ({ group, spent: sum(group, "milliseconds"), runs: sum(group, "runs") }))
    .sort((a, b) => b.spent - a.spent)
    .map(({ group, spent, runs }) => {
      running += spent;
      return [
        share(spent, total),
        share(running, total),
        time(spent),
        runs,
        time(spent / runs),
        where(group[0]),
        ...describe(group),
      ];
    });
}

export function formatProfile(profile: Profile, most: number): string {
  const { name, calls, callTime, nodeTime, rewriteTime, linkTime, peakBytes } = profile;
  const head = `Profile of ${name}\nCompiling: ${time(rewriteTime)} ms to rewrite, ${time(linkTime)} ms to link`;
  if (!profile.enabled) return `${head}\nCalls are not timed: compile with { profile: true }`;
  const overhead = Math.max(0, callTime - nodeTime);
  const totals = [
    head,
    `Calls: ${calls} in ${time(callTime)} ms; nodes take ${time(nodeTime)} ms (${share(nodeTime, callTime)}), overhead ${time(overhead)} ms`,
    `Peak memory: ${peakBytes} bytes`,
  ];
  const header = ["time", "sum", "ms", "runs", "ms/run", "backend"];
  const byClass = nodeRows(
    profile,
    ({ node }) => node.op.name,
    (group) => [group.length, group[0].node.op.name],
  );
  const byOp = nodeRows(
    profile,
    ({ node }) => opLabel(node),
    (group) => [group.length, opLabel(group[0].node)],
  );
  const byNode = nodeRows(
    profile,
    (_, position) => String(position),
    ([{ node, bytes }]) => [bytes, opLabel(node), node.outputs.map(({ type }) => type).join(", "), sourceLabel(node)],
  );
  const byRule = [...profile.rules]
    .sort(([, a], [, b]) => b.milliseconds - a.milliseconds)
    .map(([rule, { milliseconds, replacements }]) => [time(milliseconds), replacements, rule]);
  return [
    totals.join("\n"),
    section("By op class", [...header, "nodes", "class"], byClass, most),
    section("By op", [...header, "nodes", "op"], byOp, most),
    section("By node", [...header, "bytes", "op", "gives", "from"], byNode, most),
    section("By rewrite rule", ["ms", "replacements", "rule"], byRule, most),
  ].join("\n\n");
}
