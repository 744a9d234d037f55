// The text of docs/compatibility.md, from a conformance report for each backend.
import { subjects } from "@tensorloom/conformance";
import { DTYPE_GROUPS, OPS } from "@tensorloom/ir";

const MARKS = { passed: "", partial: "\\*", limited: " (limited)", failed: " (FAILS)" };
const GROUPS = { integers: DTYPE_GROUPS.integer, floats: DTYPE_GROUPS.float, complex: DTYPE_GROUPS.complex };
const STATUSES = ["passed", "failed", "unsupported", "limited"];

/** The subjects that the page is about. */
export const OP_SUBJECTS = subjects().filter((subject) => Object.hasOwn(OPS, subject.split(".").at(-1)));

/** Short names for dtypes, with whole groups named as such. */
function nameDTypes(dtypes) {
  const whole = Object.entries(GROUPS).filter(([, group]) => group.every((dtype) => dtypes.includes(dtype)));
  const rest = dtypes.filter((dtype) => !whole.some(([, group]) => group.includes(dtype)));
  return [...rest, ...whole.map(([name]) => name)].map((name) => name.replace(/^(u|i|f|c)[a-z]+(?=\d)/, "$1"));
}

function cell(row, tested) {
  const asked = tested.filter((dtype) => row?.[dtype]);
  if (!asked.length) return "no work";
  const named = Object.entries(MARKS).flatMap(([status, mark]) => {
    const dtypes = asked.filter((dtype) => row[dtype] === status);
    return (dtypes.length === asked.length ? ["all"] : nameDTypes(dtypes)).map((name) => name + mark);
  });
  return named.join(", ") || "none";
}

function rowOf(op, reports) {
  const tested = DTYPE_GROUPS.all.filter((dtype) =>
    reports.some(({ table }) => table[op]?.[dtype] && table[op][dtype] !== "unsupported"),
  );
  return [`\`${op}\``, nameDTypes(tested).join(", "), ...reports.map(({ table }) => cell(table[op], tested))];
}

const line = (cells) => `| ${cells.join(" | ")} |`;
const markdown = (head, rows) => [line(head), `|${"---|".repeat(head.length)}`, ...rows.map(line)].join("\n");
const ofOps = (results) => results.filter(({ subject }) => OP_SUBJECTS.includes(subject));

function countsOf({ backend, results, idle }) {
  const own = ofOps(results);
  return [
    backend,
    ...STATUSES.map((wanted) => own.filter(({ status }) => status === wanted).length),
    ofOps(idle).length,
  ];
}

export function compatibilityPage(reports) {
  const limited = reports.flatMap(({ backend, results }) =>
    ofOps(results)
      .filter(({ status }) => status === "limited")
      .map(({ subject, message }) => `- ${backend}, \`${subject}\`: ${message}\n`),
  );
  const rows = OP_SUBJECTS.map((op) => rowOf(op, reports));
  return `# Compatibility

What each backend runs by itself, from a run of the [conformance kit](extending-backends.md#the-conformance-kit) with
\`fallback: false\`. By default, anything else still works: it runs on the reference backend, and \`f.explain()\` says so.
\`npm run compatibility\` writes this page. The GPU backend runs on WebGPU in Node.js.

${markdown(["checks", ...STATUSES, "no work"], reports.map(countsOf))}

A check counts for a backend only if the backend ran a part of it. The last column has the others, such as a dtype that
is refused when the graph is built, or a shape that the runtime works out.

Each cell below lists the dtypes on which values, shapes and derivatives are all right; "all" is every dtype in the second
column that gave the backend work. \\* marks one where some checks are unsupported and the rest pass, as when a backend
has no NaN or no huge integers.

${markdown(["op", "dtypes checked", ...reports.map(({ backend }) => backend)], rows)}
${limited.length ? `\n## Declared limitations\n\n${[...new Set(limited)].join("")}` : ""}`;
}
