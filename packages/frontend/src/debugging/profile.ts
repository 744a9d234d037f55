import { type Apply, describeValue, param, ValueError } from "@tensorloom/ir/internal";
import { readOptions } from "../core/options.ts";
import { formatProfile } from "./profile-text.ts";

/** What one node has cost so far. */
export interface NodeProfile {
  readonly node: Apply;
  /** The name of the backend that runs it. */
  backend: string;
  fallback: boolean;
  runs: number;
  /** For a loop or a branch, without the nodes within. */
  milliseconds: number;
  /** The most that its outputs have taken. */
  bytes: number;
}

/** What one rewrite rule has cost. */
export interface RuleProfile {
  replacements: number;
  milliseconds: number;
}

/** A stretch of time on the clock of `performance.now()`. */
export interface Span {
  readonly name: string;
  readonly category: string;
  readonly start: number;
  readonly milliseconds: number;
}

/** Where a function's time and memory go. All times are in milliseconds. */
export class Profile {
  readonly name: string;
  /** Whether calls and rules are timed. If not, only `rewriteTime` and the first part of `linkTime` are known. */
  readonly enabled: boolean;
  rewriteTime = 0;
  /** Lowering, and the backend's compiling for each new set of shapes. */
  linkTime = 0;
  calls = 0;
  /** From arguments to results, without the backend's compiling. */
  callTime = 0;
  /** The most bytes that computed values have taken at once. */
  peakBytes = 0;
  /** By the nodes of the function's `placements`. */
  readonly nodes: Map<Apply, NodeProfile> = new Map();
  readonly rules: Map<string, RuleProfile> = new Map();
  /** The first 100,000 steps of compiling, calls and runs of nodes. */
  readonly spans: Span[] = [];

  constructor(name: string, enabled: boolean) {
    this.name = name;
    this.enabled = enabled;
  }

  /** The profile of several functions together, as they stand now. Its peak is the highest of theirs. */
  static sum(profiles: readonly Profile[]): Profile {
    if (!Array.isArray(profiles) || !profiles.every((profile) => profile instanceof Profile)) {
      throw new ValueError(
        `sum takes an array of profiles, such as [f.profile, g.profile], got ${describeValue(profiles)}`,
      );
    }
    const total = new Profile(
      profiles.map(({ name }) => name).join(" + "),
      profiles.some(({ enabled }) => enabled),
    );
    for (const profile of profiles) {
      for (const key of ["rewriteTime", "linkTime", "calls", "callTime"] as const) total[key] += profile[key];
      total.peakBytes = Math.max(total.peakBytes, profile.peakBytes);
      for (const span of profile.spans) total.spans.push(span);
      for (const [node, own] of profile.nodes) {
        const { runs = 0, milliseconds = 0, bytes = 0 } = total.nodes.get(node) ?? {};
        const sums = { runs: runs + own.runs, milliseconds: milliseconds + own.milliseconds };
        total.nodes.set(node, { ...own, ...sums, bytes: Math.max(bytes, own.bytes) });
      }
      for (const [rule, own] of profile.rules) {
        const { replacements = 0, milliseconds = 0 } = total.rules.get(rule) ?? {};
        total.rules.set(rule, {
          replacements: replacements + own.replacements,
          milliseconds: milliseconds + own.milliseconds,
        });
      }
    }
    return total;
  }

  /** The time spent in nodes. The rest of `callTime` is overhead. */
  get nodeTime(): number {
    return [...this.nodes.values()].reduce((sum, { milliseconds }) => sum + milliseconds, 0);
  }

  /** A report with tables by op class, op, node and rule, each of at most `rows` rows (20 by default). */
  summary(options?: { readonly rows?: number }): string {
    return formatProfile(this, readOptions(options, { rows: param.positive }).rows ?? 20);
  }

  /** JSON in the Trace Event format, which Chrome's performance panel and Perfetto open. */
  toChromeTrace(): string {
    const traceEvents = this.spans
      .toSorted((a, b) => a.start - b.start || b.milliseconds - a.milliseconds)
      .map(({ name, category, start, milliseconds }) => ({
        name,
        cat: category,
        ph: "X",
        ts: start * 1000,
        dur: milliseconds * 1000,
        pid: 1,
        tid: 1,
      }));
    return JSON.stringify({ traceEvents, displayTimeUnit: "ms" });
  }

  toString(): string {
    return this.summary();
  }
}
