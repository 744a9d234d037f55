// Runs the `ts` blocks of each page as one module. A line `expression; // => value` is an assertion.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { pages } from "./support/pages.ts";

/** A statement, which may go on in lines that start with a dot, and the value shown after it. */
const ASSERTION = /^( *)([^\s.].*(?:\n +\..*)*?); +\/\/ => (.+)$/gm;

const codeOf = (page) =>
  [...readFileSync(page, "utf8").matchAll(/^```ts\n(.*?)^```$/gms)].map(([, code]) => code).join("\n");

test.each(pages.filter(codeOf))("the code in %s runs and gives what it shows", async (page) => {
  const code = codeOf(page).replace(ASSERTION, "$1expectShown($2, $3);");
  expect(code).toContain("expectShown(");
  const file = resolve("out/docs", `${page.replaceAll("/", "-")}.ts`);
  mkdirSync("out/docs", { recursive: true });
  writeFileSync(file, `import { expectShown } from "../../test/support/shown.ts";\n${code}`);
  await import(file);
});
