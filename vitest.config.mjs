import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const packages = fileURLToPath(new URL("packages/", import.meta.url)).replaceAll("\\", "/");

function sourceOf(name, table, key) {
  const entry = JSON.parse(readFileSync(`${packages}${name}/package.json`, "utf8"))[table]?.[key];
  const built = table === "imports" ? (entry?.node ?? entry?.default) : entry?.default;
  return built && `${packages}${name}/${built.replace("./dist/", "src/").replace(/\.js$/, ".ts")}`;
}

/** Sends imports of our packages to their sources, so that a test needs no build. */
const fromSource = {
  name: "tensorloom-from-source",
  enforce: "pre",
  resolveId(id, importer) {
    const [, name, subpath] = /^@tensorloom\/([^/]+)(.*)$/.exec(id) ?? [];
    if (name) return sourceOf(name, "exports", `.${subpath}`);
    if (id.startsWith("#") && importer?.startsWith(packages)) {
      return sourceOf(importer.slice(packages.length).split("/")[0], "imports", id);
    }
  },
};

export default defineConfig({
  plugins: [fromSource],
  test: {
    include: ["test/**/*.test.ts", "{packages/*,examples,bench}/test/**/*.test.ts"],
    isolate: false,
    maxWorkers: "100%",
    testTimeout: 180_000,
    hookTimeout: 180_000,
    execArgv: ["--expose-gc"],
  },
});
