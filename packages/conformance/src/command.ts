import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { type Backend, type DType, describeValue, textEncodingOf, ValueError } from "@tensorloom/ir/internal";
import { CHECK_NAMES, type CheckName } from "./checks/index.ts";
import { describeResult, passedNothing, type Report, runConformance } from "./run.ts";
import type { Limitation } from "./selection.ts";
import { formatSupport } from "./table.ts";

const USAGE = `usage: tensorloom-conformance <module> [options]

Checks the backend that the module's default export makes. The module is a path or a package name.
  --op NAMES          only these ops or functions, such as sum,linalg.solve
  --dtype NAMES       only these dtypes
  --check NAMES       only these of ${CHECK_NAMES.join(", ")}
  --case ID           only this case; may be repeated
  --limitations FILE  known failures, as JSON, besides those that the module exports as \`limitations\`
  --complete          fail each check that is unsupported
  --json FILE         write the full report
  --table             print the op by dtype table
  --verbose           also list each unsupported or limited check

The exit status is 0 if some checks passed and none failed, 2 if nothing could be run, and otherwise 1. Checks that gave
the backend no work make a success only if none was unsupported.`;

const OPTIONS = {
  op: { type: "string", multiple: true },
  dtype: { type: "string", multiple: true },
  check: { type: "string", multiple: true },
  case: { type: "string", multiple: true },
  limitations: { type: "string" },
  complete: { type: "boolean" },
  json: { type: "string" },
  table: { type: "boolean" },
  verbose: { type: "boolean" },
  help: { type: "boolean", short: "h" },
} as const;

/** Looks from the working directory first, since this command may be installed elsewhere. */
function locate(specifier: string): string {
  const path = resolve(specifier);
  try {
    return pathToFileURL(createRequire(resolve("_")).resolve(existsSync(path) ? path : specifier)).href;
  } catch {
    return /^[./]/.test(specifier) ? pathToFileURL(path).href : specifier;
  }
}

async function loadBackend(specifier: string): Promise<{ backend: Backend; declared: readonly Limitation[] }> {
  const { default: factory, limitations = [] } = await import(locate(specifier)).catch((cause) => {
    throw new ValueError(`cannot load ${specifier}: ${cause.message}`, { cause });
  });
  if (typeof factory !== "function") {
    throw new ValueError(`the default export of ${specifier} must be a backend factory, got ${describeValue(factory)}`);
  }
  return { backend: await factory(), declared: limitations };
}

function readLimitations(path: string): Limitation[] {
  try {
    const bytes = readFileSync(path);
    return JSON.parse(new TextDecoder(textEncodingOf(bytes)).decode(bytes));
  } catch (cause) {
    throw new ValueError(`${path}: ${(cause as Error).message}`, { cause });
  }
}

function print({ backend, counts, results, idle, table }: Report, show: { table?: boolean; verbose?: boolean }): void {
  if (show.table) console.log(`${formatSupport(table)}\n`);
  for (const result of results) {
    const listed = result.status === "failed" || (show.verbose && result.status !== "passed");
    if (listed) console.log(`${result.status.toUpperCase()} ${describeResult(result)}`);
  }
  if (idle.length) console.log(`${idle.length} checks passed without work for the backend, and are not counted`);
  const tally = Object.entries(counts).map(([status, count]) => `${count} ${status}`);
  console.log(`${backend}: ${tally.join(", ")}`);
}

const names = <T extends string>(lists?: string[]): T[] | undefined => lists?.flatMap((list) => list.split(",") as T[]);

async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  if (values.help) {
    console.log(USAGE);
    return 0;
  }
  if (positionals.length !== 1) throw new ValueError(`name one module\n${USAGE}`);
  const { backend, declared } = await loadBackend(positionals[0]);
  const report = await runConformance(backend, {
    subjects: names(values.op),
    dtypes: names<DType>(values.dtype),
    checks: names<CheckName>(values.check),
    cases: values.case,
    complete: values.complete,
    limitations: [declared, values.limitations ? readLimitations(values.limitations) : []].flat(),
  });
  print(report, values);
  if (values.json) {
    mkdirSync(dirname(values.json), { recursive: true });
    writeFileSync(values.json, `${JSON.stringify(report, null, 2)}\n`);
  }
  return report.counts.failed || passedNothing(report) ? 1 : 0;
}

/** The `tensorloom-conformance` command. It gives the exit status. */
export async function main(args: string[]): Promise<number> {
  try {
    return await run(args);
  } catch (error) {
    console.error(`error: ${error instanceof Error ? error.message : error}`);
    return 2;
  }
}
