import { readFileSync, statSync } from "node:fs";
import { ValueError } from "@tensorloom/ir/internal";

/** The contents of a regular file. A pipe or a device might never end. */
export function readFile(path: string): Uint8Array {
  try {
    if (!statSync(path).isFile()) throw new Error("it is not a file");
    return readFileSync(path);
  } catch (cause) {
    throw new ValueError(`cannot read ${JSON.stringify(path)}: ${(cause as Error).message}`, { cause });
  }
}
