import { readArguments } from "../arguments.ts";
import { Destination } from "../files.ts";
import { functionOf, readModel } from "../model.ts";
import type { Report } from "../text.ts";
import type { CallOptions } from "./run.ts";

interface ProfileOptions extends CallOptions {
  readonly calls: number;
  readonly rows?: number;
  readonly trace?: string;
}

export async function profile(path: string, given: readonly string[], options: ProfileOptions): Promise<Report> {
  const model = await readModel(path, options);
  const { args, paths } = readArguments(model.program, given, options);
  const trace =
    options.trace === undefined ? undefined : new Destination(options.trace, { ".json": true }, [path, ...paths]);
  const f = await functionOf(model, { ...options, profile: true });
  for (let i = 0; i < options.calls; i++) await f(...args);
  trace?.write(f.profile.toChromeTrace());
  const { calls, linkTime, callTime, nodeTime, peakBytes, nodes } = f.profile;
  return {
    text: () => f.profile.summary({ rows: options.rows }),
    json: () => ({
      ...{ calls, linkTime, callTime, nodeTime, peakBytes },
      nodes: [...nodes.values()]
        .sort((a, b) => b.milliseconds - a.milliseconds)
        .slice(0, options.rows)
        .map(({ node, ...cost }) => ({ op: node.op.name, source: node.origin?.location, ...cost })),
    }),
  };
}
