// Brings every dist folder up to date. It takes about a second when nothing has changed, so each npm script starts here.
import { spawnSync } from "node:child_process";
import { ROOT } from "./workspace.mjs";

const { status } = spawnSync("tsc -b", { cwd: ROOT, shell: true, stdio: "inherit" });
if (status !== 0) process.exit(status ?? 1);
await import("./bundle.mjs");
