// Runs conformance on each of our backends, and writes docs/compatibility.md and the GPU's list of unsupported checks.
//   --check          leaves the two alone, and fails if either is out of date
//   --from-reports   runs nothing, and reads the last run's reports in out/conformance
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { gpu } from "@tensorloom/backend-gpu";
import { LIST, linesFor } from "../../backend-gpu/test/unsupported.mjs";
import { compatibilityPage, OP_SUBJECTS } from "./compatibility-page.mjs";

const PAGE = new URL("../../../docs/compatibility.md", import.meta.url);
const COMMAND = fileURLToPath(new URL("../bin/tensorloom-conformance.js", import.meta.url));
const DEBIAN_SWIFTSHADER = "/usr/lib/chromium/vk_swiftshader_icd.json";

// `npm test` runs every case on js and wasm. For the two slow backends this is the only whole run in Node.
const ONLY_OPS = ["--complete", "--op", OP_SUBJECTS.join(",")];
const FLAGS = { js: ONLY_OPS, "wasm-simd": ONLY_OPS, onnx: ["--complete"], gpu: [] };

const reportPath = (name) => fileURLToPath(new URL(`../../../out/conformance/${name}.json`, import.meta.url));

async function run([name, flags]) {
  rmSync(reportPath(name), { force: true });
  const args = [COMMAND, `@tensorloom/backend-${name}`, ...flags, "--json", reportPath(name)];
  await once(spawn(process.execPath, args, { stdio: "inherit" }), "close");
}

/** Whether the file has this text. If not, it prints the lines that differ. */
function isCurrent(file, text) {
  const stored = readFileSync(file, "utf8");
  if (stored === text) return true;
  const onlyIn = (a, b) => a.split("\n").filter((line) => !b.split("\n").includes(line));
  for (const line of onlyIn(stored, text)) console.error(`- ${line}`);
  for (const line of onlyIn(text, stored)) console.error(`+ ${line}`);
  console.error(`${fileURLToPath(file)} is out of date. To accept this run: npm run compatibility -- --from-reports`);
  return false;
}

const { values } = parseArgs({ options: { check: { type: "boolean" }, "from-reports": { type: "boolean" } } });
if (!values["from-reports"]) {
  if (existsSync(DEBIAN_SWIFTSHADER)) process.env.VK_ICD_FILENAMES ??= DEBIAN_SWIFTSHADER;
  // A missing device should stop the run, not fill the table with failures.
  await gpu().info();
  await Promise.all(Object.entries(FLAGS).map(run));
}
const reports = Object.keys(FLAGS).map((name) => JSON.parse(readFileSync(reportPath(name), "utf8")));
const { results } = reports.find(({ backend }) => backend === "gpu");
const files = [
  [PAGE, compatibilityPage(reports)],
  [LIST, `${linesFor(results).join("\n")}\n`],
];
if (!values.check) for (const [file, text] of files) writeFileSync(file, text);
const stale = files.filter(([file, text]) => !isCurrent(file, text));
const failing = reports.filter(({ counts }) => counts.failed);
for (const { backend, counts } of failing) console.error(`${counts.failed} checks fail on ${backend}`);
process.exit(stale.length || failing.length ? 1 : 0);
