import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "./support/scratch.ts";

/** What the check says of a backend with these dependencies and this one source file. */
function verdictOn(dependencies, source) {
  const root = scratch();
  mkdirSync(join(root, "backend-js/src"), { recursive: true });
  const manifest = { dependencies: Object.fromEntries(dependencies.map((name) => [`@tensorloom/${name}`, "*"])) };
  writeFileSync(join(root, "backend-js/package.json"), JSON.stringify(manifest));
  writeFileSync(join(root, "backend-js/src/index.ts"), source);
  const { status, stderr } = spawnSync(process.execPath, ["scripts/check-arrows.mjs", root], { encoding: "utf8" });
  return [status, stderr.trim()];
}

test.each([
  [["ir"], 'import { link } from "@tensorloom/ir";', ""],
  [["ir", "frontend"], "", "backend-js must not depend on frontend"],
  [["ir"], 'await import("@tensorloom/frontend");', "backend-js/src/index.ts must not import @tensorloom/frontend"],
  [["ir"], 'export * from "../../ir/src/a.ts";', "backend-js/src/index.ts must not import ../../ir/src/a.ts"],
])("a backend that depends on %j and has `%s`", (dependencies, source, fault) => {
  expect(verdictOn(dependencies, source)).toEqual([fault ? 1 : 0, fault]);
});
