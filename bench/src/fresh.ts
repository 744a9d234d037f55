import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

/** Runs a script of this folder in a new process, and gives the JSON that it prints. */
export function inFreshProcess<T>(script: string, ...args: string[]): T {
  const path = fileURLToPath(new URL(script, import.meta.url));
  return JSON.parse(execFileSync(process.execPath, ["--expose-gc", path, ...args], { encoding: "utf8" }));
}

/** The most memory that this process has held, in MB. */
export const peakMegabytes = (): number => (process.resourceUsage().maxRSS * 1024) / 1e6;
