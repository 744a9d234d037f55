// Joins the compiled modules of each package that asks for it into a few files under dist/node. Node spends about a
// millisecond on each module that it loads, and there are hundreds. Bundlers keep the separate ones, to drop the unused.
import { statSync } from "node:fs";
import { basename, join } from "node:path";
import { PACKAGES } from "./workspace.mjs";

/** One character beyond ASCII makes the engine hold and scan a whole file in two bytes a character. */
const asciiOnly = {
  name: "ascii-only",
  generateBundle(_, files) {
    const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
    for (const file of Object.values(files)) file.code = file.code.replace(/[\u0080-\uffff]/g, escaped);
  },
};

const wanted = process.argv.slice(2).map((folder) => basename(folder));
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

for (const { name, folder, modules } of PACKAGES) {
  const entries = modules.map(([, entry]) => entry).filter((entry) => entry.node?.startsWith("./dist/node/"));
  if (wanted.length > 0 && !wanted.includes(name)) continue;
  // The compiler rewrites its record whenever it writes a module.
  const sources = [join(folder, "dist/.tsbuildinfo"), join(folder, "package.json"), new URL(import.meta.url)];
  const lastChange = Math.max(...sources.map(changedAt));
  if (entries.every((entry) => changedAt(join(folder, entry.node)) > lastChange)) continue;
  const { build } = await import("rolldown");
  await build({
    cwd: folder,
    input: Object.fromEntries(entries.map((entry) => [entry.node.slice("./dist/node/".length, -3), entry.default])),
    platform: "node",
    resolve: { conditionNames: ["node", "default"] },
    plugins: [asciiOnly],
    external: /^(?![./#]|\w:)/,
    output: { dir: join(folder, "dist/node"), cleanDir: true, comments: { jsdoc: false }, minify: false },
  });
}
