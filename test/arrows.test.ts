import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "./support/scratch.ts";

/** What the check says of a backend with these source files, dependencies and `#` aliases. */
function verdictOn(sources, dependencies = [], imports = {}) {
  const root = scratch();
  for (const [file, text] of Object.entries(sources)) {
    const path = join(root, "backend-js/src", file);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  const manifest = {
    dependencies: Object.fromEntries(dependencies.map((name) => [`@tensorloom/${name}`, "*"])),
    imports,
  };
  writeFileSync(join(root, "backend-js/package.json"), JSON.stringify(manifest));
  const { status, stderr } = spawnSync(process.execPath, ["scripts/check-arrows.mjs", root], { encoding: "utf8" });
  return [status, stderr.trim()];
}

test.each([
  [["ir"], 'import { link } from "@tensorloom/ir";', ""],
  [["ir", "frontend"], "", "backend-js must not depend on frontend"],
  [["ir"], 'await import("@tensorloom/frontend");', "backend-js/src/index.ts must not import @tensorloom/frontend"],
  [["ir"], 'export * from "../../ir/src/a.ts";', "backend-js/src/index.ts must not import ../../ir/src/a.ts"],
])("a backend that depends on %j and has `%s`", (dependencies, source, fault) => {
  expect(verdictOn({ "index.ts": source }, dependencies)).toEqual([fault ? 1 : 0, fault]);
});

const uses = (path) => `import { value } from "${path}";`;
const CIRCLE = `backend-js/src has a circle, high/ -> low/ -> high/
  high/a.ts imports low/b.ts
  low/c.ts imports high/a.ts`;

test.each([
  ['import { a } from "../high/a.ts";', CIRCLE],
  ['import {\n  type A,\n  a,\n} from "../high/a.ts";', CIRCLE],
  ['import * as a from "../high/a.ts";', CIRCLE],
  ['import "../high/a.ts";', CIRCLE],
  ['export * from "../high/a.ts";', CIRCLE],
  ['export { a } from "../high/a.ts";', CIRCLE],
  ['const { a } = await import("../high/a.ts");', CIRCLE],
  ['import { a } from "#platform";', CIRCLE],
  ['import type { A } from "../high/a.ts";', ""],
  ['export type {\n  A,\n} from "../high/a.ts";', ""],
  ['type A = typeof import("../high/a.ts");', ""],
  ['type A = import("../high/a.ts").A;', ""],
  ['// import("../high/a.ts")', ""],
])("a lower folder that has %j", (line, fault) => {
  const sources = { "high/a.ts": uses("../low/b.ts"), "low/b.ts": "", "low/c.ts": line };
  const imports = { "#platform": { node: "./dist/high/a.js", default: "./dist/low/b.js" } };
  expect(verdictOn(sources, [], imports)).toEqual([fault ? 1 : 0, fault]);
});

test.each([
  ["a/ -> b/ -> c/ -> a/", { "a/x.ts": uses("../b/x.ts"), "b/x.ts": uses("../c/x.ts"), "c/x.ts": uses("../a/x.ts") }],
  ["a/b/ -> a/c/ -> a/b/", { "a/b/x.ts": uses("../c/x.ts"), "a/c/deep/y.ts": uses("../../b/y.ts") }],
  ["a/ -> loose.ts -> a/", { "a/x.ts": uses("../loose.ts"), "loose.ts": uses("./a/y.ts") }],
])("the circle %s is found", (stops, sources) => {
  const [status, text] = verdictOn(sources);
  expect([status, text.split("\n")[0]]).toEqual([1, `backend-js/src has a circle, ${stops}`]);
});

test("loose files may stand above a folder and below it, and may call each other", () => {
  const sources = {
    "index.ts": uses("./kernels/x.ts"),
    "kernels/x.ts": uses("../even.ts"),
    "even.ts": uses("./odd.ts"),
    "odd.ts": uses("./even.ts"),
  };
  expect(verdictOn(sources)).toEqual([0, ""]);
});

test.each([
  [20, "ops/", ""],
  [21, "ops/", "backend-js/src/ops has 21 loose files; group them, at most 20 a folder"],
  [21, "", "backend-js/src has 21 loose files; group them, at most 20 a folder"],
])("%i files in src/%s", (count, folder, fault) => {
  const loose = Object.fromEntries(Array.from({ length: count }, (_, i) => [`${folder}${i}.ts`, ""]));
  expect(verdictOn({ ...loose, [`${folder}below/x.ts`]: "" })).toEqual([fault ? 1 : 0, fault]);
});
