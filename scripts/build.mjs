// Brings every dist folder up to date. It is quick when nothing has changed, so each npm script starts here.
// Given a package's folder, as by nx, it builds that one from nothing, so that no leftover file gets into the cache.
import { spawnSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { ROOT } from "./workspace.mjs";

const [only] = process.argv.slice(2);
const cwd = only ? resolve(only) : ROOT;

if (only && !existsSync(join(cwd, "tsconfig.json"))) throw new Error(`${only} is not a package's folder`);
if (only) rmSync(join(cwd, "dist"), { recursive: true, force: true });
const { status } = spawnSync(only ? "tsc" : "tsc -b", { cwd, shell: true, stdio: "inherit" });
if (status !== 0) process.exit(status ?? 1);
await import("./bundle.mjs");
