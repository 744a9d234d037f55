import { expect, test } from "vitest";
import { inputsOfTests } from "../scripts/test-inputs.mjs";

const packages = ["a", "b", "backend-x", "backend-y"].map((name) => ({
  name: `@tensorloom/${name}`,
  root: `packages/${name}`,
}));
const others = {
  "docs/page.md": "",
  "packages/a/test/slow.devices.ts": 'import "@tensorloom/backend-y";',
  "packages/b/src/index.ts": "",
  "packages/b/scripts/tool.mjs": 'import "@tensorloom/backend-y";',
  "test/support/one.ts": 'import "./two.ts";',
  "test/support/two.ts": 'import "./one.ts"; import "@tensorloom/backend-x";',
};

function inputsOf(text) {
  const texts = { ...others, "packages/a/test/a.test.ts": text };
  const found = inputsOfTests("packages/a/test", { files: Object.keys(texts), packages, read: (file) => texts[file] });
  return [...found.packages.map((name) => name.split("/")[1]), ...found.paths, ...found.variables].join(" ");
}

test.each([
  ['import "./own.ts"; check("plain", "/usr/bin", "text/html")', ""],
  ['import "@tensorloom/b/internal"', "b"],
  ['import "../../b/src/index.ts"', "b"],
  ['spawn("node", ["packages/b/dist/index.js"])', "b"],
  [`import(\`@tensorloom/backend-\${name}\`)`, "backend-x backend-y"],
  ['import * as tl from "tensorloom"', "a b backend-x backend-y packages"],
  ['import "../../../test/support/one.ts"', "backend-x test/support/one.ts test/support/two.ts"],
  ['spawn("node", ["./packages/b/scripts/tool.mjs"])', "backend-y packages/b/scripts/tool.mjs"],
  ['read("docs/page.md"); read("docs/deleted.md")', "docs/deleted.md docs/page.md"],
  [`read(\`docs/\${name}.md\`)`, "docs"],
  ['read(join("docs", name))', "docs"],
  ['read("packages/b/README.md")', "packages/b/README.md"],
  ["process.env.SEED ?? process.env.PATH", "SEED"],
])("a test that says %s depends on: %s", (text, expected) => {
  expect(inputsOf(text)).toBe(expected);
});
