import { describeValue, GraphError } from "@tensorloom/ir/internal";
import { isRecord } from "../core/settings.ts";
import { Port } from "./ports.ts";

/** A `[from, to]` pair of ports, or of their names. */
export type Edge = readonly [Port | string, Port | string];
/** For each port that feeds others, by name, the names of those. */
export type ConnectionMap = Readonly<Record<string, readonly string[]>>;
export type Connections = readonly Edge[] | ConnectionMap | ConnectionManager;

function nameOf(end: unknown): string {
  if (typeof end === "string") return end;
  if (end instanceof Port) return end.name;
  throw new GraphError(`a connection joins ports, such as node.output, or their names; got ${describeValue(end)}`);
}

function edgesOf(connections: Connections): readonly Edge[] {
  if (Array.isArray(connections)) return connections;
  const map = connections instanceof ConnectionManager ? connections.connections : connections;
  if (!isRecord(map)) throw new GraphError(`connections are a list of [from, to] pairs, got ${describeValue(map)}`);
  return Object.entries(map).flatMap(([from, targets]) => {
    if (Array.isArray(targets)) return targets.map((to): Edge => [from, to]);
    throw new GraphError(`${from} must map to a list of ports, got ${describeValue(targets)}`);
  });
}

/** For each port that is fed, by name, the one port that feeds it. */
export function sourcesOf(connections: Connections): Map<string, string> {
  const sources = new Map<string, string>();
  for (const edge of edgesOf(connections)) {
    if (!Array.isArray(edge) || edge.length !== 2) {
      throw new GraphError(`a connection is a [from, to] pair, got ${describeValue(edge)}`);
    }
    const [from, to] = edge.map(nameOf);
    if (sources.has(to)) throw new GraphError(`${to} is connected twice: from ${sources.get(to)} and from ${from}`);
    sources.set(to, from);
  }
  return sources;
}

/** Connections, checked so that no port is fed twice. One port may feed many. */
export class ConnectionManager {
  readonly connections: ConnectionMap;

  constructor(edges: Connections) {
    const targets = new Map<string, string[]>();
    for (const [to, from] of sourcesOf(edges)) {
      if (!targets.get(from)?.push(to)) targets.set(from, [to]);
    }
    this.connections = Object.fromEntries(targets);
  }
}
