// Makes the repository itself installable as one package, `tensorloom`: the front end at its root, every other public
// entry as a subpath, and the commands. The packages go whole into dist/node_modules, where they find one another.
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { manifestIn, PACKAGES, ROOT } from "./workspace.mjs";

/** Its optional `gl` is compiled from source on install, which only users of the GPU backend should have to sit through. */
const LEFT_TO_THE_USER = ["gpu.js"];

const FRONTEND = "@tensorloom/frontend";
const DEFAULTS = "@tensorloom/defaults";

/** Each way to the front end loads the defaults first. A program that only runs saved files stays without both. */
const compiles = ({ name, dependencies = {} }) => name !== DEFAULTS && (name === FRONTEND || FRONTEND in dependencies);

const expected = { exports: {}, bin: {}, dependencies: {}, peerDependencies: {} };

function write(path, text, mode) {
  mkdirSync(dirname(join(ROOT, path)), { recursive: true });
  writeFileSync(join(ROOT, path), text, { mode });
}

/** In the checkout `npx` picks the root's commands. They must then run the workspace's code, as the backends there do. */
const launcher = (inCheckout, installed) => `#!/usr/bin/env node
import { existsSync } from "node:fs";

await import(existsSync(new URL("${inCheckout}", import.meta.url)) ? "${inCheckout}" : "${installed}");
`;

rmSync(join(ROOT, "dist"), { recursive: true, force: true });
for (const { name, folder, manifest, publicModules } of PACKAGES) {
  const home = join(ROOT, "dist/node_modules", manifest.name);
  const excluded = manifest.files.filter((path) => path.startsWith("!")).map((path) => join(folder, path.slice(1)));
  for (const path of ["package.json", ...manifest.files.filter((each) => !each.startsWith("!"))]) {
    cpSync(join(folder, path), join(home, path), { recursive: true, filter: (source) => !excluded.includes(source) });
  }
  for (const [subpath, { types }] of publicModules) {
    const specifier = manifest.name + subpath.slice(1);
    const file = `./dist/${name}${subpath.slice(1)}`;
    const hasDefault = /^export default /m.test(readFileSync(join(folder, types), "utf8"));
    const source = `export * from "${specifier}";\n${hasDefault ? `export { default } from "${specifier}";\n` : ""}`;
    write(`${file}.js`, (compiles(manifest) ? `import "${DEFAULTS}";\n` : "") + source);
    write(`${file}.d.ts`, source);
  }
  for (const [command, path] of Object.entries(manifest.bin ?? {})) {
    expected.bin[command] = `dist/bin/${command}.js`;
    write(
      expected.bin[command],
      launcher(`../../packages/${name}/${path}`, `../node_modules/${manifest.name}/${path}`),
      0o755,
    );
  }
  for (const kind of ["dependencies", "peerDependencies"]) {
    for (const [dependency, range] of Object.entries(manifest[kind] ?? {})) {
      if (dependency.startsWith("@tensorloom/")) continue;
      expected[LEFT_TO_THE_USER.includes(dependency) ? "peerDependencies" : kind][dependency] = range;
    }
  }
}
expected.version = PACKAGES.find(({ name }) => name === "frontend").manifest.version;
expected.exports = {
  ".": { types: "./dist/frontend.d.ts", default: "./dist/frontend.js" },
  "./package.json": "./package.json",
  "./*": { types: "./dist/*.d.ts", default: "./dist/*.js" },
};
expected.peerDependenciesMeta = Object.fromEntries(
  Object.keys(expected.peerDependencies).map((name) => [name, { optional: true }]),
);

const root = manifestIn(ROOT);
if (process.argv.includes("--update")) {
  write("package.json", `${JSON.stringify({ ...root, ...expected }, null, 2)}\n`);
} else {
  for (const [field, value] of Object.entries(expected)) {
    if (isDeepStrictEqual(root[field], value)) continue;
    console.error(`"${field}" in package.json is behind the packages; run node scripts/assemble-root.mjs --update`);
    process.exitCode = 1;
  }
}
