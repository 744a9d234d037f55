// Every relative link in a Markdown page leads to a file, and to a heading if it names one.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { pages } from "./support/pages.ts";

const proseOf = (page) => readFileSync(page, "utf8").replace(/^ *```.*?^ *```$/gms, "");

/** The anchors that GitHub gives a page's headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-"),
  );

const linksOf = (page) =>
  [
    ...proseOf(page)
      .replace(/`[^`]*`/g, "")
      .matchAll(/\]\((?!\w+:)([^)\s]+)\)/g),
  ].map(([, link]) => link);

function leadsSomewhere(page, link) {
  const [path, anchor] = link.split("#");
  const target = path ? join(dirname(page), path) : page;
  return existsSync(target) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

test("links between pages are sound", () => {
  const links = pages.flatMap((page) => linksOf(page).map((link) => [page, link]));
  expect(links).toContainEqual(["CONTRIBUTING.md", "docs/ir-format.md#versions"]);
  expect(links.filter(([page, link]) => !leadsSomewhere(page, link))).toEqual([]);
});

test("a missing file or heading is noticed", () => {
  const links = ["limits.md#files", "limits.md#absent", "absent.md", "#absent"];
  expect(links.map((link) => leadsSomewhere("docs/nn.md", link))).toEqual([true, false, false, false]);
});
