import { spawnSync } from "node:child_process";
import { resolve } from "node:path";

/** Runs a built example. */
export function runExample(name, args = [], options = {}) {
  return spawnSync(process.execPath, [resolve(`examples/dist/${name}.js`), ...args], { encoding: "utf8", ...options });
}
