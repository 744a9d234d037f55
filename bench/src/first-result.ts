// In a fresh process: the time that one library takes to load, and then to build, compile and run one workload.
import { peakMegabytes } from "./fresh.ts";
import { LIBRARIES, type LibraryName } from "./libraries.ts";
import type { Call } from "./workload.ts";
import { WORKLOADS } from "./workloads/index.ts";

export interface FirstResult {
  readonly loadMs: number;
  readonly firstMs: number;
  readonly megabytes: number;
}

const [libraryName, workloadName] = process.argv.slice(2);
const [workload] = WORKLOADS.filter(({ name }) => name === workloadName);
const data = workload.data();
const start = performance.now();
const library = await LIBRARIES[libraryName as LibraryName]();
const loaded = performance.now();
await (library(workload, data) as Call)();
const result: FirstResult = { loadMs: loaded - start, firstMs: performance.now() - loaded, megabytes: peakMegabytes() };
console.log(JSON.stringify(result));
