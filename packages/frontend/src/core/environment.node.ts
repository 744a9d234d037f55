import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { resolve } from "node:path";
import { textEncodingOf, ValueError } from "@tensorloom/ir/internal";
import type { SettingsText } from "./environment.ts";

const RC_FILE = ".tensorloomrc";

function readRc(path: string): SettingsText {
  try {
    const bytes = readFileSync(path);
    return { source: path, kind: "file", text: new TextDecoder(textEncodingOf(bytes)).decode(bytes) };
  } catch (cause) {
    throw new ValueError(`cannot read the settings in ${path}: ${(cause as Error).message}`, { cause });
  }
}

function rcFilesIn(folder: () => string): string[] {
  try {
    return [resolve(folder(), RC_FILE)].filter(existsSync);
  } catch {
    // A sandboxed process may have no such folder, or no leave to look in it.
    return [];
  }
}

/** From the weakest to the strongest: the home folder's file, the working folder's, then the flags. */
export function outsideSettings(): SettingsText[] {
  const { TENSORLOOMRC: named, TENSORLOOM_FLAGS: flags = "" } = process.env;
  const files = named ? [named] : [homedir, process.cwd].flatMap(rcFilesIn);
  return [...files.map(readRc), { source: "TENSORLOOM_FLAGS", kind: "flags", text: flags }];
}

/** Runs `task` when the process ends. */
export function atExit(task: () => void): void {
  process.once("exit", task);
}
