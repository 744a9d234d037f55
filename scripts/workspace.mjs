import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

export const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

/** Every published package: its folder's name and path, its manifest, its modules by subpath, and those for users. */
export const PACKAGES = readdirSync(join(ROOT, "packages")).map((name) => {
  const folder = join(ROOT, "packages", name);
  const manifest = manifestIn(folder);
  const modules = Object.entries(manifest.exports ?? {}).filter(([, entry]) => entry.types);
  const isPublic = ([subpath]) => !subpath.endsWith("/internal");
  return { name, folder, manifest, modules, publicModules: modules.filter(isPublic) };
});
