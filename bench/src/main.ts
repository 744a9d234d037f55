import { writeFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { chartOf } from "./chart.ts";
import { inFreshProcess, peakMegabytes } from "./fresh.ts";
import { LIBRARIES, type LibraryName, PEERS } from "./libraries.ts";
import type { Finding } from "./scale-cases.ts";
import { compareFirstResults, compareSpeed } from "./speed.ts";
import { figure, startTable } from "./table.ts";
import { WORKLOADS } from "./workloads/index.ts";

const USAGE = `usage: npm run bench -- [options] [pattern of workload names]
  --only speed|first|scale   run one part
  --peers-only               leave out the xnnpack and onnx columns
  --chart FILE               write the ratios as an SVG chart`;

function readArguments() {
  try {
    const options = { only: { type: "string" }, "peers-only": { type: "boolean" }, chart: { type: "string" } } as const;
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    const workloads = WORKLOADS.filter(({ name }) => new RegExp(positionals.join("|")).test(name));
    if (workloads.length === 0)
      throw new Error(`no workload matches; they are ${WORKLOADS.map(({ name }) => name).join(", ")}`);
    const parts = values.only ? [values.only] : ["speed", "first", ...(positionals.length ? [] : ["scale"])];
    if (!["speed", "first", "scale"].includes(parts[0])) throw new Error(`there is no part "${values.only}"`);
    return { ...values, workloads, parts };
  } catch (error) {
    console.error(`${(error as Error).message}\n${USAGE}`);
    process.exit(2);
  }
}

const { workloads, parts, chart, "peers-only": peersOnly } = readArguments();
console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.versions.node}`);

// Fresh processes go first, since they start with their parent's figure for peak memory.
if (parts.includes("first")) compareFirstResults(workloads);
if (parts.includes("scale")) {
  const print = startTable("Scale and memory", ["measurement".padEnd(62), "first", "second", "ratio"]);
  for (const name of inFreshProcess<string[]>("scale-cases.js")) {
    for (const [what, first, second] of inFreshProcess<Finding[]>("scale-cases.js", name))
      print(what, first, second, second / first);
  }
}
if (parts.includes("speed")) {
  const rows = await compareSpeed(
    workloads,
    peersOnly ? ["tensorloom", ...PEERS] : (Object.keys(LIBRARIES) as LibraryName[]),
  );
  console.log(`\nPeak memory of this process, with every library in it: ${figure(peakMegabytes())} MB`);
  if (chart) writeFileSync(chart, chartOf(rows));
}
