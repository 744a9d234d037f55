import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "./support/scratch.ts";

/** Checks one changeset in a workspace with no git history, where `upper` depends on `lower`. */
function verdictOn(header, summary = "A change.", file = "change.md") {
  const root = scratch();
  const files = {
    "package.json": JSON.stringify({ name: "root", private: true, workspaces: ["packages/*", "demo"] }),
    "demo/package.json": JSON.stringify({ name: "demo", version: "0.0.0", private: true }),
    "packages/lower/package.json": JSON.stringify({ name: "lower", version: "0.1.0" }),
    "packages/upper/package.json": JSON.stringify({
      name: "upper",
      version: "0.1.0",
      dependencies: { lower: "^0.1.0" },
    }),
    ".changeset/config.json": readFileSync(".changeset/config.json"),
    [`.changeset/${file}`]: header === undefined ? summary : `---\n${header}\n---\n\n${summary}\n`,
  };
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  const { status, stderr } = spawnSync(process.execPath, ["scripts/check-changesets.mjs", root], { encoding: "utf8" });
  return `${status} ${stderr}`.trim();
}

test.each(["lower: patch", "upper: minor", "lower: minor\nupper: minor"])("%j passes", (header) => {
  expect(verdictOn(header)).toBe("0");
});

test.each([
  ["no header", [undefined], /front ?matter/],
  ["an unknown package", ["lowr: patch"], /lowr/],
  ["an unknown kind of release", ["lower: small"], /small/],
  ["a private package", ["demo: patch"], /demo, which is not published/],
  ["no package", [""], /names no package/],
  ["no summary", ["lower: patch", ""], /does not say what changed/],
  ["the wrong ending", ["lower: patch", "A change.", "change.txt"], /must end in \.md/],
  ["a patch that would need a second copy of a package", ["lower: minor"], /upper needs a minor changeset/],
])("a changeset with %s fails", (_, args, reason) => {
  const verdict = verdictOn(...args);
  expect(verdict).toMatch(/^1 \.changeset: /);
  expect(verdict).toMatch(reason);
});
