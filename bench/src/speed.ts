import { wasm } from "@tensorloom/backend-wasm-simd";
import { microkernelLoop } from "@tensorloom/backend-wasm-simd/probes";
import { checkAgreement } from "./agreement.ts";
import type { FirstResult } from "./first-result.ts";
import { inFreshProcess } from "./fresh.ts";
import { LIBRARIES, type Library, type LibraryName, PEERS } from "./libraries.ts";
import { figure, startTable } from "./table.ts";
import { median, timeInterleaved } from "./timing.ts";
import type { Call, Workload } from "./workload.ts";

/** One row's medians in ms, by library. */
export interface Row {
  readonly name: string;
  readonly target: number;
  /** The faster peer's time over ours. */
  readonly ratio: number;
  readonly times: Partial<Record<LibraryName, number>>;
  /** Our rate as a share of the microkernel's on every thread. */
  readonly ceilingShare?: number;
}

const FRESH_RUNS = 3;

async function measure(workload: Workload, libraries: ReadonlyMap<LibraryName, Library>): Promise<Row> {
  const calls = new Map<LibraryName, Call>();
  for (const [name, library] of libraries) {
    const call = library(workload, workload.data());
    if (typeof call !== "string") calls.set(name, call);
  }
  // Two calls, so that a training step's update is checked through the next loss.
  for (const turn of ["first", "second"]) {
    const ours = await (calls.get("tensorloom") as Call)();
    for (const [name, call] of calls)
      if (name !== "tensorloom") checkAgreement(`${workload.name}, ${turn} call of ${name}`, ours, await call());
  }
  const probe = workload.flops && microkernelLoop(workload.flops[1]);
  const medians = await timeInterleaved([...calls.values(), ...(probe ? [() => probe.run() ?? []] : [])]);
  const times = Object.fromEntries([...calls.keys()].map((name, i) => [name, medians[i]]));
  const ratio = Math.min(...PEERS.map((peer) => times[peer] ?? Infinity)) / times.tensorloom;
  const ceiling = probe && (wasm().threads * probe.flops) / medians[calls.size];
  const ceilingShare = ceiling && workload.flops && workload.flops[0] / times.tensorloom / ceiling;
  return { name: workload.name, target: workload.target, ratio, times, ceilingShare };
}

/** Times each workload in each library, all in this process. */
export async function compareSpeed(workloads: readonly Workload[], names: readonly LibraryName[]): Promise<Row[]> {
  const libraries = new Map<LibraryName, Library>();
  for (const name of names) libraries.set(name, await LIBRARIES[name]());
  const print = startTable("Median ms a call", ["workload", ...names, "times the faster peer", "target", "of ceiling"]);
  const rows: Row[] = [];
  for (const workload of workloads) {
    const row = await measure(workload, libraries);
    const { times, ratio, target, ceilingShare } = row;
    const share = ceilingShare ? `${Math.round(100 * ceilingShare)}%` : "";
    const goal = `${figure(target)}${ratio < target ? " missed" : ""}`;
    print(workload.name, ...names.map((name) => times[name] ?? "cannot"), ratio, goal, share);
    rows.push(row);
  }
  return rows;
}

/** Times loading, and the first result of each workload, in fresh processes. */
export function compareFirstResults(workloads: readonly Workload[]): void {
  const print = startTable("Ms to first result in a fresh process, after loading", [
    "workload",
    "tensorloom",
    "jax-js",
    "our peak MB",
  ]);
  const all: FirstResult[][] = [[], []];
  for (const { name, jax } of workloads) {
    const runs: FirstResult[][] = [[], []];
    for (let run = 0; run < FRESH_RUNS; run++) {
      runs[0].push(inFreshProcess("first-result.js", "tensorloom", name));
      if (typeof jax !== "string") runs[1].push(inFreshProcess("first-result.js", "jax-js", name));
    }
    const firsts = runs.map((results) => (results.length ? median(results.map(({ firstMs }) => firstMs)) : "cannot"));
    print(name, ...firsts, median(runs[0].map(({ megabytes }) => megabytes)));
    for (const [i, results] of runs.entries()) all[i].push(...results);
  }
  print("(loading)", ...all.map((results) => (results.length ? median(results.map(({ loadMs }) => loadMs)) : "")), "");
}
