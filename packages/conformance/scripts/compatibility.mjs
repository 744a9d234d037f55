// Writes docs/compatibility.md from a run of the ops' cases on each of our backends. Run `tsc -b` first.
// With --check it leaves the page alone, and fails if it is out of date. The reports go to out/conformance.
// A machine with no GPU needs VK_ICD_FILENAMES set to SwiftShader's vk_swiftshader_icd.json.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gpu } from "@tensorloom/backend-gpu";
import { subjects } from "@tensorloom/conformance";
import { DTYPE_GROUPS, OPS } from "@tensorloom/ir";

const PAGE = new URL("../../../docs/compatibility.md", import.meta.url);
const COMMAND = fileURLToPath(new URL("../bin/tensorloom-conformance.js", import.meta.url));
const PACKAGES = ["js", "wasm-simd", "onnx", "gpu"];
const MARKS = { passed: "", partial: "*", limited: " (limited)", failed: " (FAILS)" };
const GROUPS = { integers: DTYPE_GROUPS.integer, floats: DTYPE_GROUPS.float, complex: DTYPE_GROUPS.complex };

/** The dtypes with one status, with whole groups named as such. */
function nameDTypes(dtypes, tested) {
  if (dtypes.length === tested.length) return ["all"];
  const whole = Object.entries(GROUPS).filter(([, group]) => group.every((dtype) => dtypes.includes(dtype)));
  const rest = dtypes.filter((dtype) => !whole.some(([, group]) => group.includes(dtype)));
  return [...rest, ...whole.map(([name]) => name)].map((name) => name.replace(/^(u|i|f|c)[a-z]+(?=\d)/, "$1"));
}

const dtypesOf = (row) => DTYPE_GROUPS.all.filter((dtype) => row[dtype]);

function cell(row) {
  const named = Object.entries(MARKS).flatMap(([status, mark]) => {
    const dtypes = dtypesOf(row).filter((dtype) => row[dtype] === status);
    return nameDTypes(dtypes, dtypesOf(row)).map((name) => name + mark.replace("*", "\\*"));
  });
  return named.join(", ") || "none";
}

const line = (cells) => `| ${cells.join(" | ")} |`;
const table = (head, rows) => [line(head), `|${"---|".repeat(head.length)}`, ...rows.map(line)].join("\n");

const ops = subjects().filter((subject) => Object.hasOwn(OPS, subject.split(".").at(-1)));

async function reportOf(name) {
  const file = fileURLToPath(new URL(`../../../out/conformance/${name}.json`, import.meta.url));
  const args = [COMMAND, `@tensorloom/backend-${name}`, "--op", ops.join(","), "--json", file];
  rmSync(file, { force: true });
  await once(spawn(process.execPath, args, { stdio: "inherit" }), "close");
  return JSON.parse(readFileSync(file, "utf8"));
}

// A missing device should stop the run, not fill the table with failures.
await gpu().info();
const reports = await Promise.all(PACKAGES.map(reportOf));
const limited = reports.flatMap(({ backend, results }) =>
  results
    .filter(({ status }) => status === "limited")
    .map(({ subject, message }) => `- ${backend}, \`${subject}\`: ${message}\n`),
);
const text = `# Compatibility

What each backend runs by itself, from a run of the [conformance kit](extending-backends.md#the-conformance-kit) with
\`fallback: false\`. By default, anything else still works: it runs on the reference backend, and \`f.explain()\` says so.
\`node packages/conformance/scripts/compatibility.mjs\` writes this page. The GPU backend runs on WebGPU in Node.js.

${table(
  ["checks", ...Object.keys(reports[0].counts)],
  reports.map(({ backend, counts }) => [backend, ...Object.values(counts)]),
)}

Each cell lists the dtypes on which values, shapes and derivatives are all right; "all" is every dtype that has cases.
\\* marks one where some checks are unsupported and the rest pass, as when a backend has no NaN or no huge integers.
Those that pass may be only ones that need no kernel, such as a shape error. A dtype is left out when all its cases hold
such values, though the backend may run the op on ordinary ones.

${table(
  ["op", "dtypes with cases", ...reports.map(({ backend }) => backend)],
  ops.map((op) => [
    `\`${op}\``,
    nameDTypes(dtypesOf(reports[0].table[op]), DTYPE_GROUPS.all).join(", "),
    ...reports.map((report) => cell(report.table[op])),
  ]),
)}
${limited.length ? `\n## Declared limitations\n\n${[...new Set(limited)].join("")}` : ""}`;

const isStale = process.argv.includes("--check") && readFileSync(PAGE, "utf8") !== text;
if (isStale) console.error("docs/compatibility.md is out of date; run this script without --check");
if (!process.argv.includes("--check")) writeFileSync(PAGE, text);
process.exit(isStale || reports.some(({ counts }) => counts.failed) ? 1 : 0);
