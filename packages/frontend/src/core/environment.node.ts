import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { resolve } from "node:path";
import { ValueError } from "@tensorloom/ir/internal";
import type { SettingsText } from "./environment.ts";

const RC_FILE = ".tensorloomrc";

/** Windows tools save UTF-16, with or without a byte-order mark. Settings are ASCII, so its zero bytes give it away. */
function decode(bytes: Buffer): string {
  const bigEndian = bytes[0] === 0xfe || bytes[0] === 0;
  const wide = (bigEndian || bytes[0] === 0xff || bytes[1] === 0) && bytes.length % 2 === 0;
  return wide ? (bigEndian ? bytes.swap16() : bytes).toString("utf16le") : bytes.toString("utf8");
}

function readRc(path: string): SettingsText {
  try {
    return { source: path, kind: "file", text: decode(readFileSync(path)) };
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
