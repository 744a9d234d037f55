// Writes docs/api from the built declarations. The pages are also the record of the public API: with --check, any
// difference from them is an error. So are `any` in a public type and the loss of a name in api/released.txt, with or
// without --check. At a release, --release adds today's names to that file.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { Declarations } from "./api/declarations.mjs";
import { formatNames, missingNames, namesOf, parseNames } from "./api/names.mjs";
import { pagesOf } from "./api/pages.mjs";
import { PACKAGES, ROOT } from "./workspace.mjs";

const FOLDER = join(ROOT, "docs/api");
const RELEASED = join(ROOT, "scripts/api/released.txt");

const { values: flags } = parseArgs({ options: { check: { type: "boolean" }, release: { type: "boolean" } } });
const api = new Declarations(PACKAGES);
const pages = pagesOf(api);
const names = namesOf(api);

const faults = [
  ...missingNames(parseNames(readFileSync(RELEASED, "utf8")), names).map((name) => `${name} was released, and is gone`),
  ...[...pages]
    .filter(([, text]) => /[:<|,(] ?any\b(?![(:])/.test(text.replace(/\/\*.*?\*\//gs, "")))
    .map(([page]) => `${page} has \`any\` in a public type`),
];
if (flags.check) {
  const stored = new Map(readdirSync(FOLDER).map((page) => [page, readFileSync(join(FOLDER, page), "utf8")]));
  for (const page of new Set([...pages.keys(), ...stored.keys()])) {
    if (pages.get(page) !== stored.get(page))
      faults.push(`docs/api/${page} differs from the code; if the change breaks no user, run npm run api`);
  }
} else {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER);
  for (const [page, text] of pages) writeFileSync(join(FOLDER, page), text);
}
if (flags.release && !faults.length) writeFileSync(RELEASED, formatNames(names));
for (const fault of faults) console.error(fault);
process.exitCode = faults.length ? 1 : 0;
