import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

export const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

/** Every published package: its folder's name and path, its manifest, and its modules by subpath. */
export const PACKAGES = readdirSync(join(ROOT, "packages")).map((name) => {
  const folder = join(ROOT, "packages", name);
  const manifest = manifestIn(folder);
  return { name, folder, manifest, modules: Object.entries(manifest.exports ?? {}).filter(([, entry]) => entry.types) };
});
