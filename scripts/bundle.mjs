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

/** The entry for our own packages may export more than it lists, so it can hold what it shares with the public one. */
const internalEntry = (id) => ({
  name: "internal-entry",
  buildStart() {
    this.emitFile({ type: "chunk", id, fileName: "internal.js", preserveSignature: "allow-extension" });
  },
});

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
  const { internal, ...input } = Object.fromEntries(
    entries.map((entry) => [entry.node.slice("./dist/node/".length, -3), entry.default]),
  );
  await build({
    cwd: folder,
    input,
    platform: "node",
    resolve: { conditionNames: ["node", "default"] },
    plugins: [asciiOnly, internal && internalEntry(join(folder, internal))],
    external: /^(?![./#]|\w:)/,
    output: {
      dir: join(folder, "dist/node"),
      cleanDir: true,
      comments: { jsdoc: false },
      // Short variable names are quicker to parse, and a `var` needs no check before each use. Functions, classes and
      // public methods keep their names and statements their lines, so a stack trace stays readable.
      minify: { compress: false, mangle: { keepNames: true }, codegen: { removeWhitespace: false } },
      topLevelVar: true,
      // Three entries or more would otherwise get a file for each subset of them that shares something.
      codeSplitting: entries.length > 2 ? { groups: [{ name: "shared", minShareCount: 2 }] } : undefined,
    },
  });
}
