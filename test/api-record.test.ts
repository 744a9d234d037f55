import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Declarations } from "../scripts/api/declarations.mjs";
import { missingNames, namesOf, parseNames } from "../scripts/api/names.mjs";
import { pagesOf } from "../scripts/api/pages.mjs";
import { PACKAGES } from "../scripts/workspace.mjs";

const released = parseNames(readFileSync(new URL("../scripts/api/released.txt", import.meta.url), "utf8"));
const sound = new Declarations(PACKAGES);
const pages = pagesOf(sound);

test("no released name is gone", () => {
  expect(missingNames(released, namesOf(sound))).toEqual([]);
});

test("internal entries are not recorded", () => {
  expect([...pages.values()].join("")).not.toMatch(/^## .*\/internal/m);
});

test.each([
  ["a method of Variable", "as-methods.d.ts", /\bcumprod\b,?/, "frontend.md", "frontend Variable: cumprod"],
  ["a property of Variable", "methods.d.ts", /readonly mT: .*/, "frontend.md", "frontend Variable: mT"],
  ["a member that a tool adds", "test-values.d.ts", /[gs]et testValue.*/g, "frontend.md", "ir Variable: testValue"],
  ["a method of NDArray", "ndarray.d.ts", /copy\(\).*/, "ir.md", "ir NDArray: copy"],
  ["a sparse method", ".d.ts", /^ +toCsc\(\).*/m, "frontend.md", "frontend sparse.SparseVariable: toCsc"],
  ["a labeled method", ".d.ts", /^ +get sizes\(\).*/m, "frontend.md", "frontend labeled.LabeledVariable: sizes"],
  ["an option", ".d.ts", /readonly givens\?.*/, "frontend.md", "frontend compile: options.givens"],
  ["an export", "conformance/dist/index.d.ts", /casesOf,/, "conformance.md", "conformance casesOf"],
])("the loss of %s changes the record, and is an error whatever the record says", (_, file, text, page, name) => {
  const planted = new Declarations(PACKAGES, (path, source) =>
    path.endsWith(file) ? source?.replace(text, "") : source,
  );
  expect(pagesOf(planted).get(page)).not.toBe(pages.get(page));
  expect(missingNames(released, namesOf(planted))).toContain(`@tensorloom/${name}`);
});
